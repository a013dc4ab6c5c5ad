package series

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
)

// FewFalse is the share of false neighbours below which [ChooseDim] takes a
// dimension to be enough.
const FewFalse = 0.01

// DimSettings says how [ChooseDim] looks for false neighbours.
type DimSettings struct {
	// Delay is in samples. 0 means that of [ChooseDelay].
	Delay int
	// MaxDim is the largest dimension to try, at most 32. 0 means up to 8, but
	// only two past the first that is enough.
	MaxDim int
	// Theiler is the number of samples on either side of a point that cannot be
	// its neighbours. 0 means the mean period of the series.
	Theiler int
	// Ratio is how many times their distance two neighbours must differ in the
	// next coordinate to be false. 0 means 15.
	Ratio float64
}

// DimChoice is a dimension for [Embed], with the curve that it was read from.
type DimChoice struct {
	// Dim is the least dimension with under 1% of false neighbours, and Unfolded
	// reports whether there is one. If not, Dim is the least that comes within
	// one percentage point of the lowest share.
	Dim      int
	Unfolded bool
	// False[i] is the share of false neighbours in dimension i+1.
	False []float64
	// Delay and Theiler are the settings that were used.
	Delay, Theiler int
	// Warnings tells of suspect values in the series, and of false neighbours that
	// remain in every dimension.
	Warnings []string
}

// ChooseDim returns the number of delay coordinates that unfolds the attractor of
// x, by the method of false nearest neighbours.
//
// A point's nearest neighbour is false if one more coordinate parts the two by
// over Ratio times their distance, or leaves them over two standard deviations
// of x apart. Up to 2,000 points are tested, against up to 32,768 that are spread
// over the series. Correlated noise also loses its false neighbours, so a low
// dimension is no proof of determinism.
//
// M. B. Kennel, R. Brown and H. D. I. Abarbanel, Determining embedding dimension
// for phase-space reconstruction using a geometrical construction, Physical
// Review A 45, 3403–3411 (1992).
func ChooseDim(ctx context.Context, x []float64, s DimSettings) (DimChoice, error) {
	data, err := embedding.New(x)
	if err := check.First("series", err, check.NonNegative("Delay", s.Delay), check.AtMost("Delay", s.Delay, len(x)/2),
		check.NonNegative("Theiler", s.Theiler), check.AtMost("Theiler", s.Theiler, len(x)/5),
		check.NonNegative("MaxDim", s.MaxDim), check.AtMost("MaxDim", s.MaxDim, 32), check.NonNegative("Ratio", s.Ratio)); err != nil {
		return DimChoice{}, err
	}
	c := DimChoice{Delay: s.Delay, Theiler: cmp.Or(s.Theiler, data.MeanPeriod()), Warnings: data.Warnings}
	if c.Delay == 0 {
		delay, err := ChooseDelay(ctx, x, DelaySettings{})
		if err != nil {
			return DimChoice{}, err
		}
		c.Delay, c.Warnings = delay.Delay, delay.Warnings
	}
	for dim := 1; dim <= min(cmp.Or(s.MaxDim, 8), len(x)/2/c.Delay); dim++ {
		space := &embedding.Space{Series: data, Dim: dim, Delay: c.Delay, Theiler: c.Theiler}
		share, err := falseShare(ctx, space, cmp.Or(s.Ratio, 15))
		if err != nil {
			return DimChoice{}, check.First("series", err)
		}
		if c.False = append(c.False, share); !c.Unfolded && share < FewFalse {
			c.Dim, c.Unfolded = dim, true
		}
		if c.Unfolded && s.MaxDim == 0 && dim == c.Dim+2 {
			break
		}
	}
	if !c.Unfolded {
		least := floats.Min(c.False)
		c.Dim = 1 + slices.IndexFunc(c.False, func(share float64) bool { return share < least+FewFalse })
		c.Warnings = append(c.Warnings, fmt.Sprintf("at least %.1f%% of the neighbours are false in every dimension up to %d, "+
			"so x is noisy, short or of a higher dimension; record for longer, or raise MaxDim", 100*least, len(c.False)))
	}
	return c, nil
}

func falseShare(ctx context.Context, space *embedding.Space, ratio float64) (float64, error) {
	const indexed, tested, farApart = 1 << 15, 2000, 2
	x, next := space.X, space.Dim*space.Delay
	if err := space.Index(ctx, embedding.Spread(len(x)-next, indexed)); err != nil {
		return 0, err
	}
	pairs, parted := 0, 0
	for _, t := range embedding.Spread(len(x)-next, tested) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		for _, n := range space.Nearest(int(t), 1, math.Inf(1)) {
			distance, gap := math.Sqrt(n.Squared), math.Abs(x[int(t)+next]-x[n.Label+next])
			if pairs++; gap > ratio*distance || math.Hypot(distance, gap) > farApart {
				parted++
			}
		}
	}
	return float64(parted) / float64(max(pairs, 1)), nil
}
