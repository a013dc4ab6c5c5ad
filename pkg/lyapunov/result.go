package lyapunov

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// swing is the most nats by which a vector that does not grow is taken to change.
const swing = 3

// Result is a measured spectrum.
type Result struct {
	// Exponents descend. A direction that the Jacobian destroys has -Inf.
	Exponents []float64
	// StdErr holds their standard errors, from the scatter between the blocks of
	// the run. With a single block they are NaN. They leave out rounding, and the
	// error of finite differences.
	StdErr []float64
	// Dim is the number of exponents that the system has in all.
	Dim int
	// Superstable is set if even the largest exponent is -Inf.
	Superstable bool
	// Row k of History holds the estimates after HistorySteps[k] measured steps.
	History      *mat.Dense
	HistorySteps []int
	Warnings     []string
}

// Estimate is a measured number with its standard error.
type Estimate struct {
	Value, StdErr float64
	Warnings      []string
}

// ShortSpectrumError reports that a quantity depends on exponents that were not
// measured.
type ShortSpectrumError struct {
	Quantity   string
	Count, Dim int
}

func (e *ShortSpectrumError) Error() string {
	return fmt.Sprintf("lyapunov: the %s needs more than the first %d of the %d exponents; raise Count", e.Quantity, e.Count, e.Dim)
}

// summarise fills in the result from the growth of each vector in each block,
// merging in the omitted exponents, and keeps the largest count of them all.
func (r *Result) summarise(growth *mat.Dense, omitted float64, omittedCount, count int) {
	blocks, vectors := growth.Dims()
	histories := make([][]float64, vectors)
	for j := range histories {
		histories[j] = make([]float64, blocks)
		sum := 0.0
		for b, steps := range r.HistorySteps {
			sum += growth.At(b, j)
			histories[j][b] = sum / float64(steps)
		}
	}
	constant := slices.Repeat([]float64{omitted}, blocks)
	histories = append(histories, slices.Repeat([][]float64{constant}, min(omittedCount, count))...)
	slices.SortStableFunc(histories, func(a, b []float64) int { return cmp.Compare(b[blocks-1], a[blocks-1]) })
	r.History = mat.NewDense(blocks, count, nil)
	for j, history := range histories[:count] {
		r.History.SetCol(j, history)
		r.Exponents = append(r.Exponents, history[blocks-1])
		r.StdErr = append(r.StdErr, r.stdErr(history))
	}
	r.Superstable = math.IsInf(r.Exponents[0], -1)
}

// stdErr returns the standard error of a running mean, by batch means.
func (r Result) stdErr(history []float64) float64 {
	blocks := len(history)
	if blocks < 2 {
		return math.NaN()
	}
	mean := history[blocks-1]
	if math.IsInf(mean, -1) {
		return 0
	}
	scatter, excess, done := 0.0, 0.0, 0
	for b, steps := range r.HistorySteps {
		next := float64((history[b] - mean) * float64(steps))
		scatter += (next - excess) * (next - excess) / float64(steps-done)
		excess, done = next, steps
	}
	return math.Sqrt(scatter / float64(blocks-1) / float64(done))
}

// combination returns the standard error of a weighted sum of leading exponents,
// with their correlations.
func (r Result) combination(weights []float64) float64 {
	if r.History == nil || r.History.RawMatrix().Rows != len(r.HistorySteps) || r.History.RawMatrix().Cols < len(weights) {
		return math.NaN()
	}
	history := make([]float64, len(r.HistorySteps))
	for b := range history {
		for j, weight := range weights {
			history[b] += float64(weight * r.History.At(b, j))
		}
	}
	return r.stdErr(history)
}

func (r Result) validate() error {
	if len(r.Exponents) == 0 {
		return errors.New("lyapunov: the Result has no exponents")
	}
	for j, exponent := range r.Exponents {
		if math.IsNaN(exponent) || math.IsInf(exponent, 1) || (j > 0 && exponent > r.Exponents[j-1]) {
			return fmt.Errorf("lyapunov: Exponents[%d] is %v; the exponents must be numbers in descending order", j, exponent)
		}
	}
	return nil
}

func (r Result) largest() Estimate {
	return Estimate{Value: r.Exponents[0], StdErr: r.StdErr[0], Warnings: r.Warnings}
}

// resolution returns how far exponent j must lie from zero for its sign to be known.
// Beside the standard error, that allows for the few nats by which a vector's length
// swings on a torus, which blocks that are in step with the rotation do not show.
func (r Result) resolution(j int) float64 {
	if j >= len(r.StdErr) || len(r.HistorySteps) == 0 || math.IsNaN(r.StdErr[j]) {
		return 0
	}
	steps := float64(r.HistorySteps[len(r.HistorySteps)-1])
	return max(3*r.StdErr[j], min(swing/steps, 1e-3))
}

// Entropy returns the Kolmogorov-Sinai entropy by Pesin's identity: the sum of
// the positive exponents, in nats per step. If the last of only some exponents
// is still positive, the error is a [*ShortSpectrumError].
func (r Result) Entropy() (Estimate, error) {
	if err := r.validate(); err != nil {
		return Estimate{}, err
	}
	entropy := Estimate{Warnings: r.Warnings}
	var weights []float64
	for _, exponent := range r.Exponents {
		if exponent > 0 {
			entropy.Value += exponent
			weights = append(weights, 1)
		}
	}
	if len(weights) == len(r.Exponents) && len(weights) < r.Dim {
		return Estimate{}, &ShortSpectrumError{"entropy", len(weights), r.Dim}
	}
	if entropy.StdErr = r.combination(weights); len(weights) == 0 && -r.Exponents[0] < r.resolution(0) {
		entropy.StdErr = r.StdErr[0] // the largest exponent may be positive after all
	}
	return entropy, nil
}
