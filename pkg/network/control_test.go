package network_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
)

// echoing is a user's feeder, which is not linear, and reads its memory, the past,
// and what the controllers before it have left.
type echoing struct{}

func (echoing) Layout(int) (control.Layout, error) { return control.Layout{Memory: 1, Delay: 4}, nil }

func (echoing) Act(u *control.Update) {
	for i := u.First; i < u.End; i++ {
		u.Memory[0][i] = math.Sin(u.Zeta[i])
	}
}

func (echoing) Tangent(u *control.Update, d *control.Perturbation) {
	for i := u.First; i < u.End; i++ {
		floats.ScaleTo(d.Memory[0].RawRowView(i), math.Cos(u.Zeta[i]), d.Zeta.RawRowView(i))
	}
}

func (echoing) Feed(u *control.Update) {
	for j := u.First; j < u.End; j++ {
		u.Fed[j] = math.Sin(u.Fed[j]) + 0.2*u.Past(1)[j] - 0.3*u.Delayed[j] + 0.1*u.Memory[0][j]
	}
}

func (echoing) FeedTangent(u *control.Update, d *control.Perturbation) {
	for j := u.First; j < u.End; j++ {
		fed := d.Fed.RawRowView(j)
		floats.Scale(math.Cos(u.Fed[j]), fed)
		floats.AddScaled(fed, 0.2, d.Past(1).RawRowView(j))
		floats.AddScaled(fed, -0.3, d.Delayed.RawRowView(j))
		floats.AddScaled(fed, 0.1, d.Memory[0].RawRowView(j))
	}
}

func pinning(n int, neurons ...int) control.Pinning {
	return control.Pinning{Target: randomSet(n, 1, 7)[0].Outputs(), Gain: 0.7, Neurons: neurons}
}

// uncontrolled returns every kind of weights, neurons and order.
func uncontrolled() []specimen {
	free := slices.DeleteFunc(specimens(), func(s specimen) bool { return s.config.Control != nil || strings.HasPrefix(s.name, "mixture") })
	return append(free, variants([]control.Controller{nil})...)
}

// longChain chains a part of each kind, with three inputs and three delays.
func longChain(n int) control.Chain {
	return control.Chain{
		control.During{Control: control.DelayFeedback{Gain: 0.25, Decay: 0.6, Delay: 3}, At: 1, Steps: 2, Every: 4},
		control.Chain{adapting{}, control.Clamp{Limit: 0.8, Every: 2}, control.DelayFeedback{Gain: -0.1}},
		control.During{Control: pinning(n, 5, 0, 11), At: 2}, echoing{}, pinning(n, 5, 3),
	}
}

// plainPinned follows the printed equations under pinning, and returns η and ζ.
func (s specimen) plainPinned(p control.Pinning, steps int) []float64 {
	c, n := s.config, len(s.config.Start)
	eta, zeta, x := make([]float64, n), make([]float64, n), slices.Clone(c.Start)
	for t := range steps {
		before := slices.Clone(x)
		for k := range n {
			i, seen := k, before
			if s.picks != nil {
				i, seen = s.picks[(t*n+k)%len(s.picks)], x
			}
			fed := slices.Clone(seen)
			for j := range fed {
				if p.Neurons == nil || slices.Contains(p.Neurons, j) {
					fed[j] += p.Gain * (seen[j] + p.Target[j] - 1)
				}
			}
			eta[i] = valueOf(c.Kf, c.Kfs, i)*eta[i] + floats.Dot(s.weights.RawRowView(i), fed)
			zeta[i] = valueOf(c.Kr, c.Krs, i)*zeta[i] - valueOf(c.Alpha, c.Alphas, i)*seen[i] + c.Biases[i]
			x[i] = s.activate((eta[i] + zeta[i]) / valueOf(c.Epsilon, c.Epsilons, i))
		}
	}
	return append(eta, zeta...)
}

func TestPinningFollowsItsEquation(t *testing.T) {
	for _, s := range uncontrolled() {
		n := len(s.config.Start)
		for _, p := range []control.Pinning{pinning(n), pinning(n, 9, 2, 4)} {
			s.config.Control = p
			net := must(network.New(s.config))
			net.Advance(5)
			wantClose(t, s.name, net.State(), s.plainPinned(p, 5), 1e-9)
		}
	}
}

func TestTangentsOfFeedersAndChains(t *testing.T) {
	for _, s := range uncontrolled() {
		n := len(s.config.Start)
		for _, s.config.Control = range []control.Controller{pinning(n), pinning(n, 9, 2, 4), echoing{}, longChain(n)} {
			net := must(network.New(s.config))
			plain := net.Clone()
			for _, cols := range []int{1, 1, 2, 2, 9} {
				wantExactTangent(t, s.name, net, cols)
			}
			plain.Advance(5)
			wantSameBits(t, s.name+", with and without tangents", snapshot(net), snapshot(plain))
			clone := net.Clone()
			net.Advance(10)
			clone.Advance(10)
			wantSameBits(t, s.name+", cloned", snapshot(clone), snapshot(net))
		}
	}
}

func TestIdleControllersChangeNoBit(t *testing.T) {
	for _, s := range uncontrolled() {
		n, free := len(s.config.Start), must(network.New(s.config))
		s.config.Control = control.Chain{control.Pinning{Target: make([]float64, n)}, control.During{Control: longChain(n), At: 40}}
		net := must(network.New(s.config))
		free.Advance(40)
		if net.Advance(40); !slices.Equal(net.State()[:2*n], free.State()) {
			t.Errorf("%s: the orbits differ", s.name)
		}
	}
}

func TestDuringIsSetControlAtItsTimes(t *testing.T) {
	c := chaotic(30, 3)
	for _, controller := range []control.Controller{pinning(30), control.DelayFeedback{Gain: 0.1, Decay: 0.5, Delay: 2}, adapting{}} {
		byHand, timed := must(network.New(c)), must(network.New(c))
		must(0, timed.SetControl(control.During{Control: controller, At: 3, Steps: 4, Every: 9}))
		for time := range 30 {
			switch time % 9 {
			case 3:
				must(0, byHand.SetControl(controller))
			case 7:
				must(0, byHand.SetControl(nil))
			}
			byHand.Step()
			timed.Step()
			wantSameBits(t, "the outputs", timed.Output(), byHand.Output())
		}
	}
}

// Feedback is linear, so two with one decay and delay are one with the sum of their
// gains. A part must also get its own delay, and not the longest.
func TestTheInputsOfAChainAddUp(t *testing.T) {
	for _, order := range []network.Order{{}, network.RandomOrder(1)} {
		c := chaotic(30, 3)
		c.Order, c.Control = order, control.DelayFeedback{Gain: 0.3, Decay: 0.5, Delay: 1}
		one := must(network.New(c))
		c.Control = control.Chain{
			control.DelayFeedback{Gain: 0.1, Decay: 0.5, Delay: 1}, control.DelayFeedback{Delay: 5}, control.DelayFeedback{Gain: 0.2, Decay: 0.5, Delay: 1},
		}
		chained := must(network.New(c))
		one.Advance(6)
		chained.Advance(6)
		wantClose(t, "η, ζ and F", chained.State()[:90], one.State()[:90], 1e-9)
	}
}

func pinnedShapes(gain float64, every int) *network.Network {
	pin := control.Pinning{Target: shapes[0].Outputs(), Gain: gain}
	for j := 0; j < 100; j += every {
		pin.Neurons = append(pin.Neurons, j)
	}
	return must(network.New(network.Config{
		Weights: network.Hebbian(shapes, 0.25), Kf: 0.2, Kr: 0.9, Alpha: 10, Bias: 2, Epsilon: 0.015, Start: shapes[1].Outputs(), Control: pin,
	}))
}

// The values are from a separate program in C.
func TestTheLeastPinningThatHolds(t *testing.T) {
	holds := func(net *network.Network) bool {
		net.Advance(300)
		for range 300 {
			if net.Step(); must(shapes[0].Distance(net.Output())) > 0 {
				return false
			}
		}
		return true
	}
	for every, want := range map[int]float64{1: 2.75, 2: 4.70, 3: 11.80} {
		k := 0
		for k < 400 && !holds(pinnedShapes(0.05*float64(k), every)) {
			k++
		}
		if got := 0.05 * float64(k); math.Abs(got-want) > 0.01 {
			t.Errorf("with every %d pinned, the least gain is %v, want %v", every, got, want)
		}
	}
}

func TestPeriodsUnderPinning(t *testing.T) {
	net := pinnedShapes(5, 1)
	if period := must(dyn.Period(t.Context(), net, dyn.PeriodSettings{Transient: 500, Max: 10})); period != 1 {
		t.Errorf("the period is %d", period)
	}
	// Every neuron is saturated, so the slower decay is the largest exponent.
	if largest := must(lyapunov.Largest(t.Context(), net, lyapunov.Settings{Transient: 100, Steps: 1000})); math.Abs(largest.Value-math.Log(0.9)) > 1e-6 {
		t.Errorf("the largest exponent is %v", largest.Value)
	}
	pin := control.Pinning{Target: shapes[0].Outputs(), Gain: 5}
	must(0, net.SetControl(control.Chain{
		pin, control.During{Control: pin, Steps: 1, Every: 2}, control.During{Control: pin, At: net.Time() + 102, Steps: 1, Every: 3},
	}))
	if net.ClockPeriod() != 6 || net.ClockTransient() != 100 {
		t.Errorf("the clock has period %d after %d steps", net.ClockPeriod(), net.ClockTransient())
	}
	if period := must(dyn.Period(t.Context(), net, dyn.PeriodSettings{Transient: 500, Max: 20})); period != 6 {
		t.Errorf("the switched period is %d", period)
	}
}

func TestAFeederFollowsNewWeights(t *testing.T) {
	for _, order := range []network.Order{{}, network.RandomOrder(1)} {
		c := chaotic(30, 2)
		c.Order, c.Control = order, pinning(30)
		net := must(network.New(c))
		net.Advance(3)
		dense, weights := net.Clone(), network.Hebbian(randomSet(30, 5, 2), 0.01)
		must(0, net.SetWeights(weights))
		must(0, dense.SetWeights(network.Dense(must(weights.Matrix()))))
		wantExactTangent(t, "new weights", net, 2)
		dense.Step()
		wantClose(t, "new weights", net.State(), dense.State(), 1e-10)
	}
}

type opaqueFeeder struct{ control.Differentiable }

func (opaqueFeeder) Feed(*control.Update) {}

func TestAPartWithoutATangentIsRefused(t *testing.T) {
	for want, part := range map[string]control.Controller{
		"opaque has no Tangent": opaque{control.Clamp{}}, "opaqueFeeder has no FeedTangent": opaqueFeeder{control.Clamp{}},
	} {
		c := chaotic(4, 1)
		c.Control = &control.Chain{control.Clamp{}, control.During{Control: part}}
		if err := must(network.New(c)).StepTangent(mat.NewDense(8, 1, nil)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkPinned(b *testing.B) {
	net := pinnedShapes(1, 2)
	for b.Loop() {
		net.Step()
	}
}
