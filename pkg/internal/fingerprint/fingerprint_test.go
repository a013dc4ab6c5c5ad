package fingerprint

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

type gain struct{ factor float64 }

func (g gain) Apply(x float64) float64 { return g.factor * x }

type ring struct {
	next  *ring
	value float64
}

func scaled(a float64) func(float64) float64 { return func(x float64) float64 { return a * x } }

func holding[T any](v T) func() T { return func() T { return v } }

// Each case makes a function afresh from a number. The ID must follow the number.
func TestCapturedValuesCountByContent(t *testing.T) {
	for name, build := range map[string]func(a float64) any{
		"number": func(a float64) any { return scaled(a) },
		"by reference": func(a float64) any {
			b := 0.0
			f := func() float64 { return b }
			b = a
			return f
		},
		"closure":   func(a float64) any { return holding(scaled(a)) },
		"method":    func(a float64) any { return gain{a}.Apply },
		"interface": func(a float64) any { return holding[interface{ Apply(float64) float64 }](&gain{a}) },
		"slice":     func(a float64) any { return holding([][]float64{{1}, nil, {2, a}}) },
		"array":     func(a float64) any { return holding([40]float64{39: a}) },
		"map":       func(a float64) any { return holding(map[string]gain{"a": {1}, "b": {2}, "c": {a}, "d": {4}}) },
		"function":  func(a float64) any { return holding([]func(float64) float64{math.Sin, math.Cos}[int(a)-1]) },
		"literal":   func(a float64) any { return []func() int{func() int { return 5 }, func() int { return 6 }}[int(a)-1] },
		"cycle": func(a float64) any {
			r := &ring{next: &ring{value: a}}
			r.next.next = r
			return func() float64 { return r.value }
		},
		"beside machinery": func(a float64) any {
			var mu sync.Mutex
			var bits atomic.Uint64
			bits.Store(math.Float64bits(a))
			ctx, cancel := context.WithCancel(t.Context())
			done := make(chan int)
			return func() { mu.Lock(); cancel(); t.Log(ctx.Err(), bits.Load(), <-done); mu.Unlock() }
		},
	} {
		one, again, two := Of(t.Context(), build(1)), Of(t.Context(), build(1)), Of(t.Context(), build(2))
		if one.ID != again.ID || one.ID == two.ID || one.Doubt != "" {
			t.Errorf("%s: 1 gives %s and %s, and 2 gives %s; doubt: %s", name, one.ID, again.ID, two.ID, one.Doubt)
		}
	}
}

func TestConstantsThatACallerPassesCount(t *testing.T) {
	if Of(t.Context(), scaled(1)).ID == Of(t.Context(), scaled(2)).ID {
		t.Error("inlining hid a captured value")
	}
}

var (
	calls    = 0
	assigned = 0.0
	indexed  = []float64{0}
	shared   = []float64{0}
	filled   = []float64{0}
	printed  = []float64{0}
)

func TestWhatCannotBeKnownIsDoubted(t *testing.T) {
	assigned, indexed[0] = 1, 1
	alias := shared
	alias[0] = 1
	clear(filled)
	_ = fmt.Sprint(printed)
	name, generic := t.TempDir(), holding(&gain{1})
	calls = 0
	for want, f := range map[string]func(){
		"variable assigned": func() { _ = assigned },
		"variable indexed":  func() { _ = indexed },
		"variable shared":   func() { _ = shared },
		"variable filled":   func() { _ = filled },
		"type parameter":    func() { _ = generic() },
		"name is worked":    func() { _, _ = os.ReadFile(name) },
		"":                  func() { calls++; _ = printed },
	} {
		if got := Of(t.Context(), f).Doubt; !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("the doubt is %q, want %q", got, want)
		}
	}
}

func TestNamedInputsCountButAreReadOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	f := func() { _, _ = os.ReadFile("data.csv"); _ = os.Getenv("FINGERPRINT_TEST") }
	first := Of(t.Context(), f)
	if err := os.WriteFile("data.csv", []byte("1"), 0o600); err != nil {
		t.Fatal(err)
	}
	second := Of(t.Context(), f)
	t.Setenv("FINGERPRINT_TEST", "1")
	if third := Of(t.Context(), f); first.ID == second.ID || second.ID == third.ID || first.Retake(t.Context()).ID != first.ID {
		t.Errorf("the IDs are %s, %s and %s", first.ID, second.ID, third.ID)
	}
}
