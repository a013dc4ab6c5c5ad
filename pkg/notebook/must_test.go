package notebook

import (
	"context"
	"errors"
	"math"
	"regexp"
	"testing"

	"example.org/itinera/pkg/sweep"
)

func TestMustInASweepFailsOnlyItsPoint(t *testing.T) {
	root := func(x float64) (float64, error) {
		if x < 0 {
			return 0, errors.New("it is negative")
		}
		return math.Sqrt(x), nil
	}
	grid := sweep.Grid{sweep.List("x", 4, -1, 9)}
	result, err := sweep.RunBatch(t.Context(), grid, func(_ context.Context, points []sweep.Point) (rows [][]float64, _ error) {
		for _, p := range points {
			rows = append(rows, []float64{Must(root(p.Value("x")))})
		}
		return rows, nil
	}, sweep.Settings{Columns: []string{"root"}, Workers: 1})
	if _, ok := errors.AsType[*sweep.FailureError](err); !ok || len(result.Failures) != 1 {
		t.Fatalf("got %v, with the failures %v", err, result.Failures)
	}
	if got := result.Failures[0].Message; !regexp.MustCompile(`^it is negative\n\t.*must_test.go:23$`).MatchString(got) {
		t.Errorf("the message is %q", got)
	}
	if got := Must(result.Column("root", nil)); got[0] != 2 || !math.IsNaN(got[1]) || got[2] != 3 {
		t.Errorf("the roots are %v", got)
	}
}
