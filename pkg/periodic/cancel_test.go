package periodic_test

import (
	"context"
	"errors"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/periodic"
)

// The map cancels the call itself, so the test counts work, and times nothing.
func TestTheMapIsLeftAloneOnceCancelled(t *testing.T) {
	for _, c := range []struct{ dim, period int }{{1, 3000}, {2, 500}, {120, 1}} {
		run := func(after int) (calls int, err error) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			m := dyn.Map{Dim: c.dim, Func: func(dst, x, _ []float64) {
				if calls++; calls == after {
					cancel()
				}
				for i := range dst {
					dst[i] = 1 + x[(i+1)%len(x)]/2
				}
			}}
			_, err = periodic.Find(ctx, m, make([]float64, c.dim), c.period, periodic.Settings{})
			return calls, err
		}
		total, err := run(-1)
		if err != nil {
			t.Fatal(err)
		}
		for _, after := range []int{1, total / 7, total / 2, total - 2, total} {
			if calls, err := run(after); !errors.Is(err, context.Canceled) || calls != after {
				t.Errorf("%+v, cancelled at call %d of %d: %d calls, and the error %v", c, after, total, calls, err)
			}
		}
	}
}
