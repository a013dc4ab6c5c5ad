package network_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func randomSet(n, p int, seed uint64) pattern.Set {
	source, set := rng.New(seed), make(pattern.Set, p)
	for q := range set {
		set[q] = pattern.Pattern{Rows: 1, Cols: n, Bits: make([]bool, n)}
		for i := range n {
			set[q].Bits[i] = source.IntN(2) == 0
		}
	}
	return set
}

func signs(set pattern.Set) *mat.Dense {
	s := mat.NewDense(len(set), set[0].Len(), nil)
	s.Apply(func(q, i int, _ float64) float64 { return 2*set[q].Outputs()[i] - 1 }, s)
	return s
}

// adapting is a user's controller that uses every part of the interface.
type adapting struct{}

func (adapting) Layout(int) (control.Layout, error) {
	return control.Layout{Input: true, Memory: 1, Delay: 2}, nil
}

func (adapting) Act(u *control.Update) {
	for i := u.First; i < u.End; i++ {
		u.Memory[0][i] = 0.5*u.Memory[0][i] + u.Output[i]
		u.Input[i] = 0.3 * u.Delayed[i]
		u.Eta[i] -= 0.1 * u.Memory[0][i]
	}
}

func (adapting) Tangent(u *control.Update, d *control.Perturbation) {
	for i := u.First; i < u.End; i++ {
		memory := d.Memory[0].RawRowView(i)
		floats.AddScaledTo(memory, d.Output.RawRowView(i), 0.5, memory)
		floats.ScaleTo(d.Input.RawRowView(i), 0.3, d.Delayed.RawRowView(i))
		floats.AddScaled(d.Eta.RawRowView(i), -0.1, memory)
	}
}

// specimen is a random network, with its weights written out.
type specimen struct {
	name    string
	config  network.Config
	weights *mat.Dense
	picks   []int                   // nil if it is synchronous
	output  func(u float64) float64 // nil if it is logistic
}

// specimens covers every mix of weights, order and controller, at random sizes.
// The sigmoid is soft enough for finite differences, but some neurons saturate.
func specimens() []specimen {
	controllers := []control.Controller{
		nil, control.Clamp{Limit: 0.8, Every: 2}, control.Clamp{Limit: 0.3, Variable: control.Eta},
		control.DelayFeedback{Gain: 0.25, Decay: 0.6, Delay: 3}, control.DelayFeedback{Gain: 0.25, Decay: 0.6}, adapting{},
	}
	var all []specimen
	source := rng.New(1)
	for _, kind := range []string{"Hebbian", "strengths", "pseudo-inverse", "dense"} {
		for variant := range 4 * len(controllers) {
			n, p := 12+source.IntN(30), 1+source.IntN(7)
			s := specimen{name: fmt.Sprintf("%s, variant %d, N=%d, P=%d", kind, variant, n, p), config: network.Config{
				Kf: 0.3, Kr: 0.8, Alpha: 1, Biases: dyn.Uniform(n, 0, 0.6, source.Uint64()), Epsilon: 0.1,
				Start: dyn.Uniform(n, 0, 1, source.Uint64()), Control: controllers[variant/4],
			}}
			s.config.Biases[0] = -3
			s.config.Weights, s.weights = drawWeights(kind, randomSet(n, p, source.Uint64()))
			if variant%2 == 1 {
				s.config.Weights = s.config.Weights.WithoutDiagonal()
				for i := range n {
					s.weights.Set(i, i, 0)
				}
			}
			if variant%4 >= 2 {
				for range 5*n + 3 {
					s.picks = append(s.picks, source.IntN(n))
				}
				s.config.Order = network.GivenOrder(s.picks)
			}
			all = append(all, s)
		}
	}
	return append(all, variants(controllers)...)
}

func drawWeights(kind string, set pattern.Set) (network.Weights, *mat.Dense) {
	n, s := set[0].Len(), signs(set)
	w, scale := mat.NewDense(n, n, nil), 1/float64(n)
	weights := network.Hebbian(set, scale)
	switch kind {
	case "Hebbian":
		w.Mul(s.T(), s)
	case "strengths":
		strengths := dyn.Uniform(len(set), 0.5, 1.5, 1)
		w.Product(s.T(), mat.NewDiagDense(len(set), strengths), s)
		weights = weights.WithStrengths(strengths)
	case "pseudo-inverse":
		var svd mat.SVD
		var basis mat.Dense
		svd.Factorize(s, mat.SVDThin)
		svd.VTo(&basis)
		w.Mul(&basis, basis.T())
		weights, scale = network.PseudoInverse(set, 0.9), 0.9
	default:
		w = mat.NewDense(n, n, dyn.Uniform(n*n, -0.2, 0.2, 2))
		return network.Dense(mat.DenseCopyOf(w)), w
	}
	w.Scale(scale, w)
	return weights, w
}

// plainOrbit follows the equations as they are printed, and returns η, ζ and x.
func (s specimen) plainOrbit(steps int) []float64 {
	c, n := s.config, len(s.config.Start)
	eta, zeta, signal, memory := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	xs := [][]float64{c.Start}
	for t := range steps {
		x := slices.Clone(xs[t])
		for k := range n {
			i, seen := k, xs[t]
			if s.picks != nil {
				i, seen = s.picks[(t*n+k)%len(s.picks)], x
			}
			of := func(shared float64, each []float64) float64 { return valueOf(shared, each, i) }
			eta[i] = of(c.Kf, c.Kfs)*eta[i] + floats.Dot(s.weights.RawRowView(i), seen)
			zeta[i] = of(c.Kr, c.Krs)*zeta[i] - of(c.Alpha, c.Alphas)*seen[i] + c.Biases[i]
			switch rule := c.Control.(type) {
			case control.Clamp:
				if v := [][]float64{control.Zeta: zeta, control.Eta: eta}[rule.Variable]; (t+1)%max(rule.Every, 1) == 0 {
					v[i] = math.Copysign(min(math.Abs(v[i]), rule.Limit), v[i])
				}
			case control.DelayFeedback:
				delayed := seen
				if rule.Delay > 0 {
					delayed = xs[max(t-rule.Delay, 0)]
				}
				signal[i] = rule.Decay*signal[i] + rule.Gain*delayed[i]
			case adapting:
				memory[i], signal[i] = 0.5*memory[i]+seen[i], 0.3*xs[max(t-2, 0)][i]
				eta[i] -= 0.1 * memory[i]
			}
			x[i] = s.activate((eta[i] + zeta[i] + signal[i]) / of(c.Epsilon, c.Epsilons))
		}
		xs = append(xs, x)
	}
	return slices.Concat(eta, zeta, xs[steps])
}

func valueOf(shared float64, each []float64, i int) float64 {
	if each != nil {
		return each[i]
	}
	return shared
}

func (s specimen) activate(u float64) float64 {
	if s.output != nil {
		return s.output(u)
	}
	return 1 / (1 + math.Exp(-u))
}

func snapshot(net *network.Network) []float64 {
	projections := make([]float64, len(net.Memories()))
	net.ProjectionsTo(projections)
	return slices.Concat(net.State(), net.Output(), projections, []float64{float64(net.Time())})
}

func wantSameBits(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) && !math.IsNaN(a) }) {
		t.Errorf("%s: the bits differ", what)
	}
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: off by %.3g, past %g", what, floats.Distance(got, want, math.Inf(1)), tolerance)
	}
}
