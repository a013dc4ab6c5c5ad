package network_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
)

// everything drives each parameter of a network of n neurons, and its state.
func everything(n int) dyn.Drive {
	return dyn.Drives{
		dyn.Ramp{Param: "kf", From: 0.1, To: 0.4, Steps: 7},
		dyn.Forcing{Param: "kr", Amplitude: 0.05, Period: 5},
		dyn.Decay{Param: "alpha", From: 2, To: 1, Factor: 0.8},
		dyn.Forcing{Param: "epsilon", Amplitude: 0.02, Period: 3},
		dyn.Forcing{Param: "scale", Amplitude: 0.01, Period: 4},
		dyn.Pulse{Param: "input", Size: 0.1, Every: 2},
		dyn.Noise{Sigma: 0.01, Seed: 1},
		network.Stimulus{Pattern: randomSet(n, 1, 2)[0], Strength: 0.2, Bipolar: true, At: 1, Steps: 3},
	}
}

func TestADrivenNetworkFollowsTheEquations(t *testing.T) {
	const n = 20
	set := randomSet(n, 3, 1)
	var w mat.Dense
	w.Mul(signs(set).T(), signs(set))
	x, eta, zeta := dyn.Uniform(n, 0, 1, 3), make([]float64, n), make([]float64, n)
	net := must(network.New(network.Config{
		Weights: network.Hebbian(set, 0.05), Kf: 0.3, Kr: 0.8, Alpha: 1, Bias: 0.4, Epsilon: 0.1, Start: x,
		Drive: dyn.Drives{
			dyn.Ramp{Param: "bias", From: 0, To: 1, Steps: 10}, dyn.Ramp{Param: "epsilon", From: 0.1, To: 0.2, Steps: 10},
			dyn.Decay{Param: "scale", From: 0.05, Factor: 0.9}, dyn.Pulse{Coordinates: []int{2, n + 5}, Size: 0.3, At: 4},
			network.Stimulus{Pattern: set[1], Strength: 0.2, At: 2, Steps: 3},
		},
	}))
	for step := range 8 {
		time := float64(step)
		for i := range n {
			eta[i] = 0.3*eta[i] + 0.05*math.Pow(0.9, time)*floats.Dot(w.RawRowView(i), x)
			if zeta[i] = 0.8*zeta[i] - x[i] + time/10; 2 <= step && step < 5 && set[1].Bits[i] {
				zeta[i] += 0.2
			}
		}
		if step == 4 {
			eta[2], zeta[5] = eta[2]+0.3, zeta[5]+0.3
		}
		for i := range x {
			x[i] = 1 / (1 + math.Exp(-(eta[i]+zeta[i])/(0.1+(time+1)/100)))
		}
	}
	net.Advance(8)
	wantClose(t, "the driven orbit", slices.Concat(net.State(), net.Output()), slices.Concat(eta, zeta, x), 1e-11)
}

func TestDrivenTangentsClonesAndRewinding(t *testing.T) {
	for _, s := range specimens() {
		s.config.Drive = everything(len(s.config.Start))
		if c := &s.config; c.Kfs != nil || c.Krs != nil || c.Alphas != nil || c.Epsilons != nil {
			c.Drive = dyn.Drives{dyn.Forcing{Param: "input", Amplitude: 0.1, Period: 5}, dyn.Noise{Sigma: 0.01}}
		}
		net := must(network.New(s.config))
		for _, cols := range []int{1, 8, 3} {
			wantExactTangent(t, s.name, net, cols)
		}
		clone, linear := net.Clone(), must(net.Linearize())
		v := mat.NewDense(linear.Dim(), 2, dyn.Uniform(2*linear.Dim(), -1, 1, 1))
		linear.Mark()
		linear.Advance(v, 5)
		linear.Rewind()
		linear.Advance(v, 30)
		clone.Advance(30)
		wantSameBits(t, s.name, snapshot(net), snapshot(clone))
	}
}

func TestADrivenDiffusiveNetwork(t *testing.T) {
	c := disordered()
	c.Drive = dyn.Drives{
		dyn.Forcing{Param: "alpha", Amplitude: 0.2, Period: 5}, dyn.Forcing{Param: "epsilon", Amplitude: c.Epsilon / 4, Period: 3},
		dyn.Ramp{Param: "k", From: 0.5, To: 0.7, Steps: 4}, dyn.Noise{Sigma: 0.01},
	}
	net := must(network.NewDiffusive(c))
	for range 4 {
		wantExactTangent(t, "driven", net, 3)
	}
	settings := lyapunov.Settings{Steps: 300}
	clone := net.Clone()
	must(lyapunov.Spectrum(t.Context(), net, settings))
	clone.Advance(settings.Steps)
	wantSameBits(t, "after a spectrum", net.State(), clone.State())

	c.Drive = dyn.Pulse{Coordinates: []int{1}, Size: 0.5}
	kicked, free := must(network.NewDiffusive(c)), must(network.NewDiffusive(disordered()))
	kicked.Step()
	free.Step()
	want := free.State()
	want[1] += 0.5
	wantSameBits(t, "a kick", kicked.State(), want)
}

func TestTakingADriveAwayRestoresTheNetwork(t *testing.T) {
	c := chaotic(40, 3)
	c.Epsilon = 0.1
	free := must(network.New(c))
	c.Drive = everything(40)
	net := must(network.New(c))
	if _, err := net.Map(); err == nil {
		t.Error("a driven network gave a map")
	}
	net.Advance(9)
	free.Advance(9)
	if err := net.SetDrive(nil); err != nil {
		t.Fatal(err)
	}
	if err := free.SetState(net.State()); err != nil {
		t.Fatal(err)
	}
	net.Advance(20)
	free.Advance(20)
	wantSameBits(t, "freed", snapshot(net), snapshot(free))
}

func TestADriveThatDoesNotFitIsRefused(t *testing.T) {
	for want, drive := range map[string]dyn.Drive{
		`no parameter "beta"`: dyn.Noise{Param: "beta"},
		"epsilon is -1":       dyn.Ramp{Param: "epsilon", From: 1, To: -1, Steps: 10},
		"7 pixels":            network.Stimulus{Pattern: randomSet(7, 1, 1)[0]},
		"Coordinates[0]":      dyn.Pulse{Coordinates: []int{80}},
	} {
		net := must(network.New(chaotic(40, 3)))
		if err := net.SetDrive(drive); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewWeightsLeaveTheStateAndTheClonesAlone(t *testing.T) {
	all := specimens()
	for _, s := range all {
		n := len(s.config.Start)
		net := must(network.New(s.config))
		net.Advance(3)
		clone, twin := net.Clone(), net.Clone()
		wantExactTangent(t, s.name, net, 2)
		kind := []string{"dense", "Hebbian"}[n%2]
		weights, matrix := drawWeights(kind, randomSet(n, 2, 9))
		if err := net.SetWeights(weights); err != nil {
			t.Fatal(err)
		}
		eta, x := net.State()[:n], net.Output()
		wantExactTangent(t, s.name+", with new weights", net, 2)
		if s.picks == nil && s.config.Control == nil && s.config.Kfs == nil {
			for i := range eta {
				eta[i] = s.config.Kf*eta[i] + floats.Dot(matrix.RawRowView(i), x)
			}
			wantClose(t, s.name, net.State()[:n], eta, 1e-12)
		}
		clone.Advance(5)
		alone := must(network.New(s.config))
		alone.Advance(8)
		wantSameBits(t, s.name+", the clone", snapshot(clone), snapshot(alone))
		if twin.SetWeights(network.Hebbian(randomSet(n+1, 2, 1), 1)) == nil {
			t.Error("weights of another size were taken")
		}
	}
}

func TestNetworksJoinAnEnsembleMidOrbit(t *testing.T) {
	var nets, alone []*network.Network
	for lane := range 9 {
		c := asynchronous(0.1 * float64(lane+1))
		if lane == 7 {
			c.Drive = dyn.Noise{Sigma: 0.1}
		}
		net := must(network.New(c))
		net.Advance(250 + lane/8) // the last is a step ahead, and so runs alone
		nets, alone = append(nets, net), append(alone, net.Clone())
	}
	ensemble := must(dyn.Together(nets))
	if _, ok := ensemble.(*network.Batch); !ok {
		t.Fatalf("the ensemble is a %T", ensemble)
	}
	must(dyn.AdvanceAll(t.Context(), ensemble, 40))
	state := make([]float64, ensemble.Dim())
	for lane, net := range alone {
		net.Advance(40)
		ensemble.StateTo(state, lane)
		wantSameBits(t, "a lane", state, net.State())
		wantSameBits(t, "a lane, taken out", ensemble.System(lane).State(), net.State())
	}
}

func TestProjectionsOnNoMemoriesFailLoudly(t *testing.T) {
	c := chaotic(4, 1)
	c.Weights = network.Dense(mat.NewDense(4, 4, nil))
	for _, project := range []func([]float64){
		must(network.New(c)).ProjectionsTo, must(network.NewBatch([]network.Config{c})).ProjectionsTo,
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Error("dst was left as it was, in silence")
				}
			}()
			project(make([]float64, 1))
		}()
	}
}
