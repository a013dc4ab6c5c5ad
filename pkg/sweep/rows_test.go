package sweep

import (
	"context"
	"errors"
	"math"
	"testing"
)

// digits has the value 100a + 10b + replicate, and fails at 211.
func digits(t *testing.T) Result {
	t.Helper()
	return must(Run(t.Context(), Grid{Integers("a", 1, 2), Integers("b", 1, 3)}, func(_ context.Context, p Point) ([]float64, error) {
		n := 100*p.Value("a") + 10*p.Value("b") + float64(p.Replicate)
		if n == 211 {
			return nil, errors.New("unlucky")
		}
		return []float64{n, -n, 2 * n}, nil
	}, Settings{Columns: append([]string{"n"}, Numbered("v", 2)...), Replicates: 3, AllowFailures: true}))
}

func TestRowsAreFilteredGroupedAndSummedUp(t *testing.T) {
	rows := must(digits(t).Rows(At{"b": 1}))
	wantEqual(t, rows.Column("n"), []float64{110, 111, 112, 210, math.NaN(), 212})
	wantEqual(t, rows[2].Vector("v"), []float64{-112, 224})
	wantEqual(t, []int{rows[5].Int("a"), rows[5].Int("n"), rows[5].Replicate}, []int{2, 212, 2})
	wantEqual(t, rows.Where(func(r Row) bool { return r.Value("n") > 111 }).Column("a"), []float64{1, 2, 2})
	wantEqual(t, []float64{rows.Sum("n"), rows.Mean("n"), rows.Median("n")}, []float64{755, 151, 112})
	var means []float64
	for _, group := range must(digits(t).Rows(nil)).GroupBy("b", "a") {
		means = append(means, group.Mean("n"))
	}
	wantEqual(t, means, []float64{111, 121, 131, 211, 221, 231})
	wantEqual(t, []float64{Rows{}.Sum("n"), Rows{}.Mean("n"), Rows{}.Median("n")}, []float64{0, math.NaN(), math.NaN()})
}

func TestAMisspeltNameInARowIsLoud(t *testing.T) {
	defer func() {
		err, _ := recover().(error)
		wantError(t, err, `no column "m"`, `"n"`, `"a"`)
	}()
	must(digits(t).Rows(nil))[0].Value("m")
}

func TestASliceKeepsItsPointsAndFailures(t *testing.T) {
	whole := digits(t)
	at := At{"a": 2, "replicate": 1}
	part := must(whole.Slice(at))
	wantEqual(t, must(part.Curve("b", "n", nil)).Y, []float64{math.NaN(), 221, 231})
	wantEqual(t, part.Grid()[0].Values, []float64{2})
	wantEqual(t, part.Columns(), []string{"n", "v[0]", "v[1]"})
	wantEqual(t, len(part.Failures), 1)
	wantEqual(t, part.Failures[0].Point.Seed, must(whole.Rows(at))[0].Seed)
	wantError(t, errorOf(whole.Slice(At{"a": 3})), "no value 3")
	wantError(t, errorOf(Result{}.Rows(nil)), "empty")
}

func TestTooManyColumnsAreCalledThat(t *testing.T) {
	for _, n := range []int{maxColumns + 1, math.MaxInt} {
		wantError(t, errorOf(Run(t.Context(), nil, chaotic, Settings{Columns: Numbered("v", n)})), "too many Columns", "65536")
	}
}
