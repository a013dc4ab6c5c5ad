package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/stepping"
)

// Energy returns −½·xᵀWx − Σ aᵢxᵢ, for the outputs x and the biases a of the next
// step. It is the Hopfield network's energy, which a chaotic network does not
// descend; Adachi and Aihara call it the quasi-energy.
func (n *Network) Energy() float64 {
	if n.size == 0 {
		return 0
	}
	x, energy := n.outputs.at(0), 0.0
	for i, field := range n.wiring.apply(x) {
		energy = math.FMA(-x[i], math.FMA(n.rule.Scale/2, field, n.neurons.Bias[i]), energy)
	}
	return energy
}

// SyncError takes the network as that many copies of one size, laid end to end as
// in [Blocks], and returns the root mean square distance of a neuron's (η, ζ) from
// the mean over the copies. With 0 copies, each neuron is one. The result is 0
// just when all copies are in step, and NaN if their number does not divide N.
func (n *Network) SyncError(copies int) float64 {
	return syncError(copies, n.neurons.Eta[:n.size], n.neurons.Zeta[:n.size])
}

// Distinct returns the number of neurons that differ. Those whose η and whose ζ
// are within the tolerance, directly or through other neurons, count as one.
//
// Neurons with the same weights and parameters can merge, and rounding then keeps
// them merged, so that the network behaves as a smaller one.
func (n *Network) Distinct(tolerance float64) int {
	return distinct(tolerance, n.neurons.Eta[:n.size], n.neurons.Zeta[:n.size])
}

// SyncError is [Network.SyncError], for y.
func (d *Diffusive) SyncError(copies int) float64 { return syncError(copies, d.neurons.Eta[:d.size]) }

// Distinct is [Network.Distinct], for y.
func (d *Diffusive) Distinct(tolerance float64) int {
	return distinct(tolerance, d.neurons.Eta[:d.size])
}

func syncError(copies int, variables ...[]float64) float64 {
	n := len(variables[0])
	if copies = cmp.Or(copies, n); copies < 1 || n%copies != 0 {
		return math.NaN()
	}
	size, squares := n/copies, 0.0
	for _, v := range variables {
		for first := range size {
			// Measured from the first copy, equal values give exactly 0.
			mean := 0.0
			for i := first; i < n; i += size {
				mean += v[i] - v[first]
			}
			mean /= float64(copies)
			for i := first; i < n; i += size {
				deviation := v[i] - v[first] - mean
				squares = math.FMA(deviation, deviation, squares)
			}
		}
	}
	return math.Sqrt(squares / float64(n))
}

func distinct(tolerance float64, variables ...[]float64) int {
	neurons := make([]int, len(variables[0]))
	for i := range neurons {
		neurons[i] = i
	}
	return clusters(neurons, tolerance, variables)
}

// clusters splits the neurons at the gaps in each variable in turn.
func clusters(neurons []int, tolerance float64, variables [][]float64) (count int) {
	if len(neurons) <= 1 || len(variables) == 0 {
		return min(len(neurons), 1)
	}
	v, start := variables[0], 0
	slices.SortFunc(neurons, func(i, j int) int { return cmp.Compare(v[i], v[j]) })
	for end := 1; end <= len(neurons); end++ {
		if end == len(neurons) || !(v[neurons[end]]-v[neurons[end-1]] <= tolerance) {
			count, start = count+clusters(neurons[start:end], tolerance, variables[1:]), end
		}
	}
	return count
}

// Observable is a [Network] or a [Diffusive] network.
type Observable interface {
	dyn.System
	Size() int
	Time() int
	SyncError(copies int) float64
	Distinct(tolerance float64) int
}

// ObserveSettings says what [Observe] records.
type ObserveSettings struct {
	// Transient is the number of steps taken before the first sample.
	Transient int
	// Samples is their number, from 1 to 2²⁴.
	Samples int
	// Every is the number of steps between two. 0 means 1.
	Every int
	// Copies is the argument of [Network.SyncError], and Tolerance that of
	// [Network.Distinct]. Both may be 0.
	Copies    int
	Tolerance float64
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// Observations holds the measures of a whole network, with an element for each sample.
type Observations struct {
	// Times are on the network's clock.
	Times []float64
	// Energy is nil for a diffusive network.
	Energy, SyncError, Distinct []float64
}

// Observe runs a network, and records its energy, its synchronisation error and
// its number of distinct neurons against time.
func Observe(ctx context.Context, net Observable, s ObserveSettings) (Observations, error) {
	if check.IsNil(net) || net.Size() == 0 {
		return Observations{}, errors.New("network: Observe needs a network made by New or NewDiffusive")
	}
	if err := check.First("network", check.NonNegative("Transient", s.Transient), check.AtMost("Transient", s.Transient, math.MaxInt/2),
		check.Positive("Samples", s.Samples), check.AtMost("Samples", s.Samples, 1<<24), check.NonNegative("Every", s.Every),
		check.AtMost("Every", s.Every, math.MaxInt>>25), check.NonNegative("Copies", s.Copies), check.NonNegative("Tolerance", s.Tolerance)); err != nil {
		return Observations{}, err
	}
	if s.Copies > 0 && net.Size()%s.Copies != 0 {
		return Observations{}, fmt.Errorf("network: Copies is %d, which does not divide the %d neurons", s.Copies, net.Size())
	}
	loop, state, every := stepping.New(net, net.Dim()), make([]float64, net.Dim()), cmp.Or(s.Every, 1)
	loop.Total, loop.Progress = s.Transient+(s.Samples-1)*every, s.Progress
	var o Observations
	for steps := s.Transient; len(o.Times) < s.Samples; steps = every {
		if err := cmp.Or(loop.Skip(ctx, steps), ctx.Err()); err != nil {
			return Observations{}, err
		}
		dyn.StateTo(state, net)
		if i := check.FirstNotFinite(state); i >= 0 {
			return Observations{}, &dyn.DivergenceError{Step: loop.Taken, Coordinate: i, Value: state[i]}
		}
		o.Times = append(o.Times, float64(net.Time()))
		o.SyncError, o.Distinct = append(o.SyncError, net.SyncError(s.Copies)), append(o.Distinct, float64(net.Distinct(s.Tolerance)))
		if energetic, ok := net.(interface{ Energy() float64 }); ok {
			o.Energy = append(o.Energy, energetic.Energy())
		}
	}
	return o, nil
}
