package attractor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
)

// Entropy says how unsure the fate of a start is, in nats, if only its box is known.
type Entropy struct {
	// Basin is the mean entropy of the labels in a box, and Boundary the mean over the
	// boxes that hold more than one label. A Boundary above ln 2 is a sign of a fractal
	// boundary. The errors come from the scatter between the boxes.
	Basin, BasinStdErr       float64
	Boundary, BoundaryStdErr float64
	// Boxes and BoundaryBoxes count them.
	Boxes, BoundaryBoxes int
}

// Entropy returns the basin entropy of Daza, Wagemakers, Georgeot, Guéry-Odelin and
// Sanjuán, Scientific Reports 6 (2016) 31416, in boxes of side × side starts. They take
// a side of 5. Escape counts as a basin. Undecided starts are left out, and so are boxes
// that the edge cuts short.
func (r BasinResult) Entropy(side int) (Entropy, error) {
	if r.Labels == nil {
		return Entropy{}, errNoCensus
	}
	rows, cols := r.Labels.Dims()
	height := side
	if rows == 1 {
		height = 1
	}
	if side < 2 || side > cols || height > rows {
		return Entropy{}, fmt.Errorf("attractor: the side of a box is %d; it must be at least 2, and fit into the %d × %d starts", side, cols, rows)
	}
	var all, boundary, box []float64
	for top := 0; top+height <= rows; top += height {
		for left := 0; left+side <= cols; left += side {
			box = box[:0]
			for i := range height {
				box = append(box, r.Labels.RawRowView(top + i)[left:left+side]...)
			}
			if box = slices.DeleteFunc(box, func(label float64) bool { return label == Unknown }); len(box) == 0 {
				continue
			}
			h := entropyOf(box)
			if all = append(all, h); h > 0 {
				boundary = append(boundary, h)
			}
		}
	}
	if len(all) == 0 {
		return Entropy{}, errors.New("attractor: no start is decided, so there is no basin entropy")
	}
	e := Entropy{Boxes: len(all), BoundaryBoxes: len(boundary)}
	if e.Basin, e.BasinStdErr = meanAndError(all); len(boundary) > 0 {
		e.Boundary, e.BoundaryStdErr = meanAndError(boundary)
	}
	return e, nil
}

// entropyOf sorts the labels, and returns the entropy of their frequencies.
func entropyOf(labels []float64) (h float64) {
	slices.Sort(labels)
	for first, i := 0, 1; i <= len(labels); i++ {
		if i == len(labels) || labels[i] != labels[first] {
			p := float64(i-first) / float64(len(labels))
			h, first = h-p*math.Log(p), i
		}
	}
	return h
}

func meanAndError(values []float64) (mean, stdErr float64) {
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, stat.StdErr(deviation, float64(len(values)))
}

// UncertaintySettings says how [BasinResult.Uncertainty] measures.
type UncertaintySettings struct {
	// Pairs is the number of pairs of starts at each separation, up to 2²⁴. 0 means 50,000.
	Pairs int
	// Separations lists at least three, in units of the plane's sides, below 1. nil
	// means 2⁻⁷, 2⁻⁸ and so on, down to 2⁻³⁰ or until too few pairs are uncertain. If
	// that gives nine or more, the largest third are dropped, since the law holds in the limit.
	Separations []float64
	Seed        uint64
	// Progress, if set, is called now and then with a count of separations.
	Progress func(done, total int)
}

// Uncertainty says how the share of pairs of starts with different fates falls with
// their separation ε: as ε to the power Exponent.
type Uncertainty struct {
	// Exponent is 1 for a smooth boundary, less for a fractal one, and near 0 for
	// riddled basins.
	Exponent, StdErr float64
	// Dimension is that of the boundary within the plane: 2 − Exponent, or on a line 1 − Exponent.
	Dimension float64
	// Fractions has that share at each of the Separations that were fitted, and
	// FractionStdErr its error. The fit is ln fraction = Intercept + Exponent · ln ε.
	Separations, Fractions, FractionStdErr []float64
	Intercept                              float64
	Warnings                               []string
}

// Uncertainty returns the uncertainty exponent of Grebogi, McDonald, Ott and Yorke,
// Phys. Lett. A 99 (1983) 415. It follows new pairs of random starts within the
// plane, so it reaches far below the spacing of the grid. Escape counts as a basin.
func (r BasinResult) Uncertainty(ctx context.Context, s UncertaintySettings) (Uncertainty, error) {
	if r.catalog == nil || r.plane.base == nil {
		return Uncertainty{}, errNoCensus
	}
	automatic := s.Separations == nil
	if err := s.complete(); err != nil {
		return Uncertainty{}, err
	}
	const fewest = 20 // uncertain pairs, for a logarithm with little bias
	var u Uncertainty
	var weights []float64
	lost := 0
	for k, separation := range s.Separations {
		differ, decided, err := r.uncertainPairs(ctx, s.Pairs, separation, rng.Derive(s.Seed, uint64(k)))
		if err != nil {
			return Uncertainty{}, err
		}
		if lost = max(lost, s.Pairs-decided); differ < fewest && automatic {
			break
		} else if differ < fewest {
			u.Warnings = append(u.Warnings, fmt.Sprintf("the separation %v is left out, with only %d uncertain pairs; raise Pairs", separation, differ))
			continue
		}
		f := float64(differ) / float64(decided)
		u.Separations, u.Fractions = append(u.Separations, separation), append(u.Fractions, f)
		u.FractionStdErr, weights = append(u.FractionStdErr, math.Sqrt(f*(1-f)/float64(decided))), append(weights, float64(differ))
		if s.Progress != nil && k+1 < len(s.Separations) {
			s.Progress(k+1, len(s.Separations))
		}
	}
	if s.Progress != nil {
		s.Progress(len(s.Separations), len(s.Separations))
	}
	if len(weights) < 3 {
		return Uncertainty{}, errors.New("attractor: too few pairs of starts have different fates; choose a plane that a boundary crosses, or raise Pairs")
	}
	if lost > s.Pairs/100 {
		u.Warnings = append(u.Warnings, fmt.Sprintf("up to %d of %d pairs are left out as undecided; raise MaxSteps, or refine the plane", lost, s.Pairs))
	}
	if coarse := len(weights) / 3; automatic && coarse > 2 {
		u.Separations, u.Fractions = u.Separations[coarse:], u.Fractions[coarse:]
		u.FractionStdErr, weights = u.FractionStdErr[coarse:], weights[coarse:]
	}
	u.fit(weights)
	u.Dimension = float64(len(r.plane.coordinates)) - u.Exponent
	return u, nil
}

func (s *UncertaintySettings) complete() error {
	if s.Pairs = cmp.Or(s.Pairs, 50_000); s.Separations == nil {
		for k := 7; k <= 30; k++ {
			s.Separations = append(s.Separations, math.Ldexp(1, -k))
		}
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(s.Separations)))
	if len(distinct) < max(3, len(s.Separations)) || !(distinct[0] > 0 && distinct[len(distinct)-1] < 1) {
		return errors.New("attractor: Separations needs at least three values, all different, and between 0 and 1")
	}
	return check.First("attractor", check.Positive("Pairs", s.Pairs), check.AtMost("Pairs", s.Pairs, 1<<24))
}

// uncertainPairs counts the random pairs whose fates differ, and those whose fates are known.
func (r BasinResult) uncertainPairs(ctx context.Context, pairs int, separation float64, seed uint64) (differ, decided int, err error) {
	plane := r.plane
	var lower, side [2]float64
	for k, values := range [][]float64{r.X.Values, r.Y.Values}[:len(plane.coordinates)] {
		lower[k], side[k] = slices.Min(values), slices.Max(values)-slices.Min(values)
	}
	// Starts 2j and 2j+1 are a pair, at opposite ends of a random diameter.
	plane.at = func(i int) (x [2]float64) {
		source := rng.New(rng.Derive(seed, uint64(i/2)))
		direction := [2]float64{1, 0}
		if len(plane.coordinates) == 2 {
			direction = randomDirection(&source)
		}
		for k := range x {
			centre := source.Uniform(separation/2, 1-separation/2)
			x[k] = lower[k] + float64(side[k]*(centre+float64((float64(i%2)-0.5)*separation*direction[k])))
		}
		return x
	}
	labels := make([]int32, 2*pairs)
	if err := plane.follow(ctx, r.catalog, indices(2*pairs), r.catalog.maxSteps, labels, func(int) {}); err != nil {
		return 0, 0, err
	}
	for pair := range slices.Chunk(labels, 2) {
		if pair[0] != Unknown && pair[1] != Unknown {
			if decided++; pair[0] != pair[1] {
				differ++
			}
		}
	}
	return differ, decided, nil
}

// fit fits a power law by least squares. A count is the inverse variance of its
// logarithm, and the error is widened if the points scatter by more than that.
func (u *Uncertainty) fit(counts []float64) {
	xs, ys := make([]float64, len(counts)), make([]float64, len(counts))
	for k := range counts {
		xs[k], ys[k] = math.Log(u.Separations[k]), math.Log(u.Fractions[k])
	}
	u.Intercept, u.Exponent = stat.LinearRegression(xs, ys, counts, false)
	centre, spread, misfit := stat.Mean(xs, counts), 0.0, 0.0
	for k, count := range counts {
		residual := ys[k] - u.Intercept - u.Exponent*xs[k]
		spread += count * (xs[k] - centre) * (xs[k] - centre)
		misfit += count * residual * residual / float64(len(counts)-2)
	}
	if u.StdErr = math.Sqrt(max(1, misfit) / spread); misfit > 10 {
		u.Warnings = append(u.Warnings, "the fractions do not follow one power law; look at them, and choose Separations within a straight part")
	}
}

// randomDirection returns a uniform unit vector. It takes no sine, whose last bit differs
// between machines, and in a riddled basin decides the fate of a start.
func randomDirection(source *rng.Source) [2]float64 {
	for {
		x, y := source.Uniform(-1, 1), source.Uniform(-1, 1)
		if length := math.Sqrt(float64(x*x) + float64(y*y)); length > 0 && length <= 1 {
			return [2]float64{x / length, y / length}
		}
	}
}
