package capture

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/binomial"
)

// fewCaptures is the number below which a mean is too far from normal for its error.
const fewCaptures = 30

// Trial is what one controller did from one start.
type Trial struct {
	// Captured says that the orbit held the target to the end, and Escaped that
	// it became infinite or NaN.
	Captured, Escaped bool
	// Time is the number of controlled steps after which the orbit was on the
	// target and never left it. It is −1 unless Captured.
	Time int
	// Effort is the sum of the pushes in those steps, and Upkeep is the mean push
	// in the last Hold steps. Both are NaN unless Captured.
	Effort, Upkeep float64
}

// Mean is an average over the captured starts. Its Value is NaN if there are
// none, and its StdErr if there are fewer than two.
type Mean struct{ Value, StdErr float64 }

// Share is a proportion of the starts.
type Share struct {
	Value, StdErr float64
	// Lower and Upper are the ends of Clopper and Pearson's 95% interval. Near a
	// share of 0 or 1 StdErr is too small, and they are not.
	Lower, Upper float64
}

// Result is what one controller did.
type Result struct {
	Name string
	// Captured is the share of the starts that it captured.
	Captured Share
	// Time, Effort and Upkeep are the means of those of the captured Trials.
	Time, Effort, Upkeep Mean
	// Trials has one for each start. Trial k of every controller has the same start.
	Trials []Trial
	// Wait is the latest Time that counts as a capture: Steps − Hold + 1.
	Wait int
	// Warnings says why these may mislead, and what to change.
	Warnings []string
}

// Curve returns the share of the starts that were captured by each of the times at
// which one was, from time 0 to Wait.
func (r Result) Curve() (times, shares []float64) {
	times, shares = []float64{0}, []float64{0}
	captures := r.captured(func(t Trial) float64 { return float64(t.Time) })
	slices.Sort(captures)
	for k, time := range captures {
		if time > times[len(times)-1] {
			times, shares = append(times, time), append(shares, 0)
		}
		shares[len(shares)-1] = float64(k+1) / float64(len(r.Trials))
	}
	if end := float64(r.Wait); end > times[len(times)-1] {
		times, shares = append(times, end), append(shares, shares[len(shares)-1])
	}
	return times, shares
}

// captured returns a quantity of each captured trial.
func (r Result) captured(of func(Trial) float64) (values []float64) {
	for _, t := range r.Trials {
		if t.Captured {
			values = append(values, of(t))
		}
	}
	return values
}

func mean(values []float64) Mean {
	if len(values) < 2 {
		return Mean{stat.Mean(values, nil), math.NaN()}
	}
	value, deviation := stat.MeanStdDev(values, nil)
	return Mean{value, stat.StdErr(deviation, float64(len(values)))}
}

func (r *Result) summarize() {
	times := r.captured(func(t Trial) float64 { return float64(t.Time) })
	r.Time = mean(times)
	r.Effort = mean(r.captured(func(t Trial) float64 { return t.Effort }))
	r.Upkeep = mean(r.captured(func(t Trial) float64 { return t.Upkeep }))
	starts := float64(len(r.Trials))
	p := float64(len(times)) / starts
	r.Captured = Share{Value: p, StdErr: math.Sqrt(p * (1 - p) / starts)}
	r.Captured.Lower, r.Captured.Upper = binomial.Interval(p, starts, 0.025)

	escaped := 0
	for _, t := range r.Trials {
		if t.Escaped {
			escaped++
		}
	}
	warn := func(format string, count int) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, count)) }
	if escaped > 0 {
		warn("%d of the orbits escaped; limit the push", escaped)
	}
	if len(times) == 0 {
		return
	}
	if free := len(r.Trials) - len(times) - escaped; free > 0 && slices.Max(times) > float64(r.Wait)/2 {
		warn("captures went on into the second half of the wait, so some of the other %d starts may only need more time, and the means may be too low; raise Steps", free)
	}
	if len(times) < fewCaptures {
		warn("the means rest on only %d of the starts, so their errors may be too small; raise Starts", len(times))
	}
}
