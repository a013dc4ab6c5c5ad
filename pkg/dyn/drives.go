package dyn

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/timing"
)

// The drives of this file have the same bits on every machine.

// Schedule is a [Drive] that sets a parameter to any function of time.
type Schedule struct {
	Param string
	// Value gives the parameter in the step from t to t+1.
	Value func(t int) float64
	// Period is the number of steps after which Value repeats, or 0 for never.
	Period int
}

// Bind implements [Drive].
func (s Schedule) Bind(target Target) (Action, error) {
	i, err := target.ParamIndex(s.Param)
	if err == nil && s.Value == nil {
		err = errors.New("dyn: Schedule.Value is nil")
	}
	return Action{Period: s.Period, Apply: func(t int, e *Effect) { e.Params[i] = s.Value(t) }}, err
}

// Ramp is a [Drive] that moves a parameter at a steady rate. The parameter is
// From until time At, and To from time At+Steps on.
type Ramp struct {
	Param    string
	From, To float64
	// Steps is at least 1.
	At, Steps int
}

// Bind implements [Drive].
func (r Ramp) Bind(target Target) (Action, error) {
	action, err := Schedule{r.Param, func(t int) float64 {
		if t-r.At >= r.Steps {
			return r.To
		}
		return math.FMA(r.To-r.From, float64(max(0, t-r.At))/float64(r.Steps), r.From)
	}, 1}.Bind(target)
	action.Transient = r.At + r.Steps
	return action, cmp.Or(err, check.First("dyn", check.Finite("Ramp.From", r.From), check.Finite("Ramp.To", r.To),
		check.NonNegative("Ramp.At", r.At), check.Positive("Ramp.Steps", r.Steps)))
}

// Decay is a [Drive] that lets a parameter relax. It is From until time At, and
// then To + (From−To)·Factor^(t−At). Once that power is below 2⁻⁶⁰ it is To.
type Decay struct {
	Param    string
	From, To float64
	// Factor is above 0 and below 1.
	Factor float64
	At     int
}

// Bind implements [Drive].
func (d Decay) Bind(target Target) (Action, error) {
	if !(d.Factor > 0 && d.Factor < 1) {
		return Action{}, fmt.Errorf("dyn: Decay.Factor is %v; it must be above 0 and below 1", d.Factor)
	}
	rate := kernel.Log(d.Factor)
	steps := int(math.Ceil(-60 * math.Ln2 / rate))
	action, err := Schedule{d.Param, func(t int) float64 {
		switch {
		case t <= d.At:
			return d.From
		case t-d.At >= steps:
			return d.To
		}
		return math.FMA(d.From-d.To, power(d.Factor, t-d.At), d.To)
	}, 1}.Bind(target)
	action.Transient = d.At + steps
	return action, cmp.Or(err, check.First("dyn", check.Finite("Decay.From", d.From), check.Finite("Decay.To", d.To),
		check.NonNegative("Decay.At", d.At)))
}

// power returns xⁿ by squaring, since math.Pow differs between machines.
func power(x float64, n int) float64 {
	product := 1.0
	for ; n > 0; x, n = x*x, n/2 {
		if n%2 == 1 {
			product *= x
		}
	}
	return product
}

// Forcing is a [Drive] that adds Amplitude·sin(2πt/Period + Phase).
type Forcing struct {
	// Param names the parameter that is added to. If it is empty, the state is
	// kicked instead, in the listed Coordinates or, with none, in all.
	Param       string
	Coordinates []int
	Amplitude   float64
	// Period is positive, and need not be whole. A ratio of whole numbers with a
	// denominator of up to 1000 repeats exactly. Any other is quasiperiodic.
	Period float64
	Phase  float64
}

// Bind implements [Drive].
func (f Forcing) Bind(target Target) (Action, error) {
	add, err := target.adder(f.Param, f.Coordinates)
	if err := cmp.Or(err, check.First("dyn", check.Finite("Forcing.Amplitude", f.Amplitude),
		check.Positive("Forcing.Period", f.Period), check.Finite("Forcing.Phase", f.Phase))); err != nil {
		return Action{}, err
	}
	period := 0
	for cycles := 1.0; cycles <= 1000 && period == 0; cycles++ {
		if steps := math.Round(cycles * f.Period); steps < 1<<53 && steps/cycles == f.Period {
			period = int(steps)
		}
	}
	return Action{Period: period, Apply: func(t int, e *Effect) {
		if period > 0 {
			t %= period
		}
		value := float64(f.Amplitude * sinTurns(float64(t)/f.Period+f.Phase/(2*math.Pi)))
		add(e, func(int) float64 { return value })
	}}, nil
}

// sinTurns returns sin 2πu by its series, since math.Sin differs between machines.
func sinTurns(u float64) float64 {
	u -= math.Round(u)
	if math.Abs(u) > 0.25 {
		u = math.Copysign(0.5, u) - u
	}
	x, sum := 2*math.Pi*u, 1.0
	for k := 22.0; k > 0; k -= 2 {
		sum = math.FMA(-x*x/(k*(k+1)), sum, 1)
	}
	return x * sum
}

// Pulse is a [Drive] that adds Size in the steps from time At to At+Steps.
type Pulse struct {
	// Param and Coordinates say what is added to, as in [Forcing].
	Param       string
	Coordinates []int
	Size        float64
	// Steps of 0 means 1. If Every is not 0, the pulse comes again at that interval.
	At, Steps, Every int
}

// Bind implements [Drive].
func (p Pulse) Bind(target Target) (Action, error) {
	add, err := target.adder(p.Param, p.Coordinates)
	window := timing.Window{At: p.At, Steps: cmp.Or(p.Steps, 1), Every: p.Every}
	action := Action{Apply: func(t int, e *Effect) {
		if window.Holds(t) {
			add(e, func(int) float64 { return p.Size })
		}
	}}
	action.Period, action.Transient = window.Clock()
	return action, cmp.Or(err, check.First("dyn", check.Finite("Pulse.Size", p.Size), window.Validate("Pulse")))
}

// Noise is a [Drive] that adds an independent Gaussian value at each step, and
// in each coordinate.
type Noise struct {
	// Param and Coordinates say what is added to, as in [Forcing].
	Param       string
	Coordinates []int
	// Sigma is the standard deviation.
	Sigma float64
	// Seed chooses the values. Each parameter and coordinate has a stream of its own.
	Seed uint64
}

// Bind implements [Drive].
func (n Noise) Bind(target Target) (Action, error) {
	add, err := target.adder(n.Param, n.Coordinates)
	action := Action{Apply: func(t int, e *Effect) {
		seed := rng.Derive(n.Seed, uint64(t))
		add(e, func(place int) float64 {
			source := rng.New(rng.Derive(seed, uint64(place)))
			return float64(n.Sigma * gaussian(&source))
		})
	}}
	if n.Sigma == 0 {
		action.Period = 1
	}
	return action, cmp.Or(err, check.First("dyn", check.NonNegative("Noise.Sigma", n.Sigma)))
}

// gaussian draws a standard normal value by Marsaglia's polar method.
func gaussian(source *rng.Source) float64 {
	for {
		u, v := source.Uniform(-1, 1), source.Uniform(-1, 1)
		if s := float64(u*u) + float64(v*v); s > 0 && s < 1 {
			return u * math.Sqrt(-2*kernel.Log(s)/s)
		}
	}
}

// adder returns a function that adds to the named parameter, or else to the kick
// of each listed coordinate. It gives value a number that tells those apart.
func (t Target) adder(param string, coordinates []int) (func(e *Effect, value func(place int) float64), error) {
	if param != "" {
		i, err := t.ParamIndex(param)
		if err == nil && coordinates != nil {
			err = errors.New("dyn: a drive takes Param or Coordinates, not both")
		}
		return func(e *Effect, value func(int) float64) { e.Params[i] += value(t.Dim + i) }, err
	}
	coordinates = slices.Clone(coordinates)
	if len(coordinates) == 0 {
		for i := range t.Dim {
			coordinates = append(coordinates, i)
		}
	}
	return func(e *Effect, value func(int) float64) {
		for _, i := range coordinates {
			e.Kick[i] += value(i)
		}
	}, checkCoordinates(coordinates, t.Dim)
}
