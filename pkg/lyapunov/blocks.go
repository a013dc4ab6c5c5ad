package lyapunov

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A standard error from blocks holds if the blocks are many, alike and independent.
// This file tests that.
const (
	// With fewer blocks, three of Student's standard errors cover under 97%.
	fewestBlocks = 6
	// A standard error below this is rounding.
	negligibleError = 1e-11
	// A drift that can do less harm than this widens the error, and is not warned of.
	slightDrift = 1e-5
	// A change in an exponent counts if its two-sample t statistic passes changeT,
	// and it amounts to more than changeNats over the shorter part of the run.
	changeT, changeNats = 6, 20
	// An orbit has reached a cycle once a distance from it has shrunk by so many nats.
	settledNats = 10
	// Blocks are dependent if neighbours correlate by more than this, which
	// 32 independent ones do about once in 200 runs.
	dependentCorrelation = 0.4
)

// blockRates returns exponent j as measured in each block alone, or nil if it is not finite.
func (r Result) blockRates(j int) []float64 {
	if math.IsInf(r.Exponents[j], 0) {
		return nil
	}
	rates := make([]float64, len(r.HistorySteps))
	growth, done := 0.0, 0
	for b, steps := range r.HistorySteps {
		next := float64(r.History.At(b, j) * float64(steps))
		rates[b], growth, done = (next-growth)/float64(steps-done), next, steps
	}
	return rates
}

// lastRate returns the largest exponent, which must be finite, in the last block alone.
func (r Result) lastRate() float64 {
	rates := r.blockRates(0)
	return rates[len(rates)-1]
}

// reviewErrors returns the first reason to distrust the standard errors, or "".
// Where a drift is slight or has come to rest, it widens the error to cover
// it. The orbit is known to have become periodic if it recurs.
func (r Result) reviewErrors(transient int, recurs bool) string {
	blocks := len(r.HistorySteps)
	steps := float64(r.HistorySteps[blocks-1])
	if blocks < fewestBlocks {
		if r.StdErr[0] > negligibleError {
			return fmt.Sprintf("the standard errors rest on only %d blocks, and may be far too small; use at least %d", blocks, fewestBlocks)
		}
		return ""
	}
	for j, stdErr := range r.StdErr {
		if stdErr <= negligibleError {
			continue
		}
		rates := r.blockRates(j)
		// The exponents between these two would add false alarms, and little else.
		if j == 0 || j == len(r.StdErr)-1 {
			if b := changePoint(rates, steps/float64(blocks), recurs && j == 0); b > 0 {
				return fmt.Sprintf("the orbit changed near step %d, where exponent %d went from %.3g to %.3g, as when transient chaos ends; "+
					"the result mixes the two, so raise Transient past that step, or raise Steps if the orbit switches back and forth",
					transient+r.HistorySteps[b-1], j+1, stat.Mean(rates[:b], nil), stat.Mean(rates[b:], nil))
			}
		}
		// While an orbit closes in on a cycle, the exponent is off by a nat or two in
		// all, which the blocks of a slow approach hardly show.
		if total := -r.Exponents[0] * steps; j == 0 && -r.Exponents[0]*float64(transient) < settledNats && r.contractsSteadily() {
			if r.StdErr[0] = max(stdErr, 2/steps); total < 3*r.StdErr[0]*steps {
				return "the orbit is still closing in on its attractor, too slowly for the largest exponent to be told from zero; " +
					"raise Transient and Steps"
			}
		}
		if drifts(rates, r.Exponents[j], stdErr) {
			bias := math.Abs(r.Exponents[j] - rates[blocks-1])
			if 10*float64(blocks)*math.Abs(rates[blocks-1]-rates[blocks-2]) < bias {
				r.StdErr[j] = max(r.StdErr[j], bias)
				continue
			}
			// Two exponents a small gap apart drift by about gap²·steps as they part.
			drift := floats.Max(rates) - floats.Min(rates)
			if gap := max(drift, math.Sqrt(drift/steps)); gap < slightDrift {
				r.StdErr[j] = max(r.StdErr[j], gap)
				continue
			}
			return fmt.Sprintf("exponent %d is still drifting, by %.2g from the first block to the last, "+
				"so its standard error is too small; raise Transient and Steps", j+1, rates[blocks-1]-rates[0])
		}
		// A torus correlates the blocks too, but by a bounded swing, which the error covers.
		if j == 0 && stdErr*steps > 4*swing && blocks >= 16 && lagCorrelation(rates) > dependentCorrelation {
			return fmt.Sprintf("the orbit's correlations outlast a block of %.0f steps, so the standard errors are too small; raise Steps",
				steps/float64(blocks))
		}
	}
	return ""
}

// contractsSteadily reports whether the first vector shrank in every sixth of the run.
func (r Result) contractsSteadily() bool {
	last := 0.0
	for part := 1; part <= fewestBlocks; part++ {
		b := part*len(r.HistorySteps)/fewestBlocks - 1
		growth := r.History.At(b, 0) * float64(r.HistorySteps[b])
		if growth >= last {
			return false
		}
		last = growth
	}
	return true
}

// changePoint returns the first block after the rates changed for good, or 0.
func changePoint(rates []float64, blockSteps float64, recurs bool) int {
	n, mean := float64(len(rates)), stat.Mean(rates, nil)
	var squares, sum, headSquares, best float64
	for _, rate := range rates {
		squares += (rate - mean) * (rate - mean)
	}
	at := 0
	for b := 1; b < len(rates); b++ {
		sum += rates[b-1] - mean
		headSquares += (rates[b-1] - mean) * (rates[b-1] - mean)
		head, tail := float64(b), n-float64(b)
		jump := math.Abs(sum) * n / (head * tail)
		headScatter, tailScatter := max(headSquares-sum*sum/head, 0), max(squares-headSquares-sum*sum/tail, 0)
		t := jump / math.Sqrt((headScatter+tailScatter)/(n-2)*(1/head+1/tail))
		// A cycle hardly scatters, so a quiet tail needs less of a jump to stand out.
		quiet := tail >= 3 && tailScatter/(tail-1) < 1e-3*headScatter/head && jump > 3*math.Sqrt(headScatter)/head
		settled := recurs && mean > 0 && floats.Max(rates[b:]) < 0
		if (settled || (t > changeT || quiet) && jump*min(head, tail)*blockSteps > changeNats) && t > best {
			best, at = t, b
		}
	}
	return at
}

// drifts reports whether the rates follow a smooth curve with at most one turn, and
// not the scatter that a standard error assumes.
func drifts(rates []float64, mean, stdErr float64) bool {
	turns, direction := 0, 0.0
	for b := 1; b < len(rates); b++ {
		if change := rates[b] - rates[b-1]; math.Abs(change) > 1e-3*stdErr {
			if change*direction < 0 {
				turns++
			}
			direction = change
		}
	}
	return turns <= min(len(rates)/16, 1) && (math.Abs(mean-rates[len(rates)-1]) > 2*stdErr || lagCorrelation(rates) > 0.6)
}

// lagCorrelation returns the correlation of neighbouring values.
func lagCorrelation(values []float64) float64 {
	mean := stat.Mean(values, nil)
	var products, squares float64
	for k, v := range values {
		if squares += (v - mean) * (v - mean); k > 0 {
			products += (v - mean) * (values[k-1] - mean)
		}
	}
	return products / squares
}
