package dyn_test

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

// doubled overrides Step and State, and inherits Advance and StateTo.
type doubled struct{ *dyn.Orbit }

func (d doubled) Step()            { d.Advance(2) }
func (d doubled) State() []float64 { return []float64{d.Orbit.State()[0], 7} }

func TestAnOverridingMethodIsNeverBypassed(t *testing.T) {
	got := must(dyn.Record(t.Context(), doubled{start(t, counter, 0, 0)}, dyn.RecordSettings{Transient: 1000, Samples: 2, Every: 500}))
	if want := []float64{2000, 7, 3000, 7}; !slices.Equal(got.RawMatrix().Data, want) {
		t.Errorf("got %v, want %v", got.RawMatrix().Data, want)
	}
	ensemble, state := must(dyn.Together([]doubled{{start(t, counter, 0, 0)}})), make([]float64, 2)
	must(dyn.AdvanceAll(t.Context(), ensemble, 100))
	if ensemble.StateTo(state, 0); !slices.Equal(state, []float64{200, 7}) {
		t.Errorf("in an ensemble, got %v", state)
	}
}

func TestAnEnsembleNamesTheLanesThatDiverge(t *testing.T) {
	orbits := []*dyn.Orbit{start(t, models.Henon(1.4, 0.3), 0, 0), start(t, models.Henon(1.75, 0.3), 0, 0)}
	if diverged := must(dyn.AdvanceAll(t.Context(), must(dyn.Together(orbits)), 100)); !slices.Equal(diverged, []int{1}) {
		t.Errorf("got %v", diverged)
	}
	if _, err := dyn.Together(append(orbits, start(t, models.Logistic(3), 0.1))); err == nil {
		t.Error("systems of two sizes were joined")
	}
}

func TestFirstPassage(t *testing.T) {
	for level, want := range map[float64]dyn.Passage{0: {0, true}, 37: {37, true}, 50: {50, true}, 51: {50, false}} {
		orbit := start(t, counter, 0, 0)
		got := must(dyn.FirstPassage(t.Context(), orbit, func(x []float64) bool { return x[0] >= level }, 50))
		if got != want || orbit.Time() != want.Steps {
			t.Errorf("level %v: %+v at time %d, want %+v", level, got, orbit.Time(), want)
		}
	}
}

func TestRecordKeepsWhatItIsAskedTo(t *testing.T) {
	s := dyn.RecordSettings{Samples: 10, Coordinates: []int{1}, Keep: func(x []float64) bool { return int(x[0])%4 == 1 }}
	if got := mat.Col(nil, 0, must(dyn.Record(t.Context(), start(t, counter, 0, 0), s))); !slices.Equal(got, []float64{-1, -5, -9}) {
		t.Errorf("got %v", got)
	}
	s.Every = 2
	if _, err := dyn.Record(t.Context(), start(t, counter, 0, 0), s); err == nil {
		t.Error("an empty record gave no error")
	}
}

// The logistic map flips at r = 3 and at 1+√6, and the delayed one has a stable
// focus up to r = 2. Next to those, a period is right or is refused.
func TestPeriodIsNotFooledBySlowConvergence(t *testing.T) {
	period := func(m dyn.Map, transient int, x ...float64) (int, error) {
		return dyn.Period(t.Context(), start(t, m, x...), dyn.PeriodSettings{Transient: transient})
	}
	if p, err := period(models.Logistic(2.99), 1000, 0.3); p != 1 || err != nil {
		t.Errorf("r = 2.99: %d, %v", p, err)
	}
	if p, err := period(models.Logistic(3.01), 0, 1-1/3.01+1e-9); p != 2 || err != nil {
		t.Errorf("next to the unstable fixed point: %d, %v", p, err)
	}
	var unsettled *dyn.UnsettledError
	if p, err := period(models.Logistic(3), 1e5, 0.3); !errors.As(err, &unsettled) {
		t.Errorf("at the flip: %d, %v", p, err)
	}
	delayed := dyn.Map{Dim: 2, Params: []dyn.Param{{Name: "r"}}, Func: func(dst, x, p []float64) { dst[0], dst[1] = p[0]*x[0]*(1-x[1]), x[0] }}
	const second = 3.449489742783178
	decided := 0
	for _, transient := range []int{300, 1000, 3000, 10_000, 100_000} {
		for _, d := range []float64{3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5} {
			for _, c := range []struct {
				m    dyn.Map
				want int
			}{
				{models.Logistic(3 - d), 1}, {models.Logistic(3 + d), 2},
				{models.Logistic(second - d), 2}, {models.Logistic(second + d), 4}, {delayed.With("r", 2-d), 1},
			} {
				p, err := period(c.m, transient, []float64{0.3, 0.3}[:c.m.Dim]...)
				if p == c.want {
					decided++
				} else if p != 0 || (err != nil && !errors.As(err, &unsettled)) {
					t.Errorf("%v after %d steps: %d, %v; want %d", c.m.Params, transient, p, err, c.want)
				}
			}
		}
	}
	if decided < 5*7*5/3 {
		t.Errorf("only %d cases were decided", decided)
	}
}
