package sweep

import (
	"math"
	"testing"
)

func TestRowsAreChosenByValue(t *testing.T) {
	rows := must(digits(t).Rows(At{"b": 1}))
	inf := math.Inf(1)
	wantEqual(t, rows.With("replicate", 2).Column("n"), []float64{112, 212})
	wantEqual(t, rows.With("n", math.Nextafter(111, inf)).Column("n"), []float64{111})
	wantEqual(t, rows.With("n", math.Nextafter(111, 0)).Column("n"), []float64{111})
	wantEqual(t, rows.Between("n", 111, 210).Column("n"), []float64{111, 112, 210})
	wantEqual(t, rows.Between("v[0]", -inf, -210).Column("n"), []float64{210, 212})
	for name, none := range map[string]Rows{
		"a value nearby":    rows.With("n", 111+1e-6),
		"NaN":               rows.With("n", math.NaN()),
		"infinity":          rows.With("n", inf),
		"negative infinity": rows.With("n", -inf),
		"a reversed range":  rows.Between("n", 210, 111),
	} {
		if len(none) > 0 {
			t.Errorf("%s finds %v", name, none.Column("n"))
		}
	}
}

func TestExtremesLeaveOutFailedRows(t *testing.T) {
	rows := must(digits(t).Rows(At{"b": 1}))
	wantEqual(t, []float64{rows.Min("n"), rows.Max("n")}, []float64{110, 212})
	wantEqual(t, []float64{rows[4:5].Min("n"), Rows{}.Max("n")}, []float64{math.NaN(), math.NaN()})
}
