package dimension_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dimension"
	"example.org/itinera/pkg/internal/rng"
)

// trial is a sample of a set whose dimensions are known.
type trial struct {
	name     string
	points   func() *mat.Dense
	settings dimension.Settings
	want     [3]float64
	clean    bool // at least 20,000 exact points, with chosen scales
}

// similarities applies one of the maps z → factor·z + shift, all equally often.
func similarities(factorsAndShifts ...complex128) generator {
	return func(p []float64, source *rng.Source) {
		k := 2 * source.IntN(len(factorsAndShifts)/2)
		z := factorsAndShifts[k]*complex(p[0], p[1]) + factorsAndShifts[k+1]
		p[0], p[1] = real(z), imag(z)
	}
}

// tile is the set of the fractions in a complex base, with those digits.
func tile(base complex128, digits ...complex128) generator {
	var maps []complex128
	for _, digit := range digits {
		maps = append(maps, 1/base, digit)
	}
	return similarities(maps...)
}

var twinDragon = tile(-1+1i, 0, 1)

// strip is a slanted rectangle of length 1.
func strip(width float64) generator {
	return func(p []float64, source *rng.Source) {
		along, across := source.Float64(), width*source.Float64()
		p[0], p[1] = along-across, along+across
	}
}

// cells keeps those cells, given as digits in that base, of a square or a cube.
func cells(base int, kept ...int) generator {
	return func(p []float64, source *rng.Source) {
		cell := kept[source.IntN(len(kept))]
		for j := range p {
			p[j], cell = (p[j]+float64(cell%base))/float64(base), cell/base
		}
	}
}

func cantorSet(dim int, length, share float64) knownSet {
	var want [3]float64
	for q := range want {
		want[q] = float64(dim) * binomial(length, share, float64(q))
	}
	return knownSet{fmt.Sprintf("Cantor set (%d, %g, %g)", dim, length, share), dim, cantor(length, share), want}
}

func selfSimilar(name string, dim int, next generator, pieces, ratio float64) knownSet {
	return knownSet{name, dim, next, uniform(-math.Log(pieces) / math.Log(ratio))}
}

// hardSets have fractal edges, poles in their density, wide gaps or thin parts.
var hardSets = []knownSet{
	{"twin dragon", 2, twinDragon, uniform(2)},
	{"tile of base 2+i", 2, tile(2+1i, 0, 1, -1, 1i, -1i), uniform(2)},
	{"tile of base −2+i", 2, tile(-2+1i, 0, 1, 2, 3, 4), uniform(2)},
	{"Lévy curve", 2, similarities(0.5+0.5i, 0, 0.5-0.5i, 0.5+0.5i), uniform(2)},
	{"strip of width 0.01", 2, strip(0.01), uniform(2)},
	{"strip of width 0.1", 2, strip(0.1), uniform(2)},
	{"logistic map at 4", 1, logistic(4), uniform(1)},
	{"Gaussian in 3 columns", 3, gaussian, [3]float64{math.NaN(), 3, 3}},
	{"quasi-periodic circle", 2, func(p []float64, _ *rng.Source) { p[0], p[1] = 2.1*p[0]*(1-p[1]), p[0] }, uniform(1)},
	{"4-cube", 4, cube, uniform(4)},
	cantorSet(1, 0.2, 0.5), cantorSet(1, 0.45, 0.2), cantorSet(2, 0.4, 0.5), cantorSet(2, 0.15, 0.4), cantorSet(3, 0.3, 0.5),
}

// freshSets played no part in choosing the estimator's constants or warnings.
var freshSets = []knownSet{
	{"Heighway dragon", 2, similarities(0.5+0.5i, 0, -0.5+0.5i, 1), uniform(2)},
	{"terdragon", 2, similarities(terdragon, 0, terdragon*third, terdragon, terdragon, terdragon*(1+third)), uniform(2)},
	{"fudgeflake", 2, tile(1/terdragon, 1, third, third*third), uniform(2)},
	{"tame twin dragon", 2, tile(complex(0.5, math.Sqrt(7)/2), 0, 1), uniform(2)},
	{"strip of width 0.03", 2, strip(0.03), uniform(2)},
	{"triangle", 2, func(p []float64, source *rng.Source) {
		cube(p, source)
		slices.Sort(p)
	}, uniform(2)},
	{"ball", 3, func(p []float64, source *rng.Source) {
		sphere(p, source)
		r := math.Cbrt(source.Float64())
		p[0], p[1], p[2] = r*p[0], r*p[1], r*p[2]
	}, uniform(3)},
	{"Möbius band", 3, func(p []float64, source *rng.Source) {
		angle, across := source.Uniform(0, 2*math.Pi), source.Uniform(-0.4, 0.4)
		r := 1 + across*math.Cos(angle/2)
		p[0], p[1], p[2] = r*math.Cos(angle), r*math.Sin(angle), across*math.Sin(angle/2)
	}, uniform(2)},
	{"curve in 5 columns", 5, curve, uniform(1)},
	{"Gaussian in 1 column", 1, gaussian, [3]float64{math.NaN(), 1, 1}},
	{"cubic Chebyshev map", 1, func(p []float64, _ *rng.Source) { p[0] *= 4*p[0]*p[0] - 3 }, uniform(1)},
	{"trefoil knot", 3, func(p []float64, source *rng.Source) {
		t := source.Uniform(0, 2*math.Pi)
		p[0], p[1], p[2] = math.Sin(t)+2*math.Sin(2*t), math.Cos(t)-2*math.Cos(2*t), math.Sin(3*t)
	}, uniform(1)},
	{"Cantor set of circles", 2, func(p []float64, source *rng.Source) {
		r := 1 + 0.35*(math.Hypot(p[0], p[1])-1) + 0.65*float64(source.IntN(2))
		z := cmplx.Rect(r, source.Uniform(0, 2*math.Pi))
		p[0], p[1] = real(z), imag(z)
	}, uniform(1 - math.Ln2/math.Log(0.35))},
	selfSimilar("Vicsek cross", 2, cells(3, 1, 3, 4, 5, 7), 5, 1.0/3),
	selfSimilar("Pascal's triangle modulo 3", 2, cells(3, 0, 1, 2, 3, 4, 6), 6, 1.0/3),
	selfSimilar("three fifths", 1, cells(5, 0, 2, 4), 3, 0.2),
	selfSimilar("Menger sponge", 3, cells(3, 0, 1, 2, 3, 5, 6, 7, 8, 9, 11, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26), 20, 1.0/3),
	selfSimilar("heptagonal flake", 2, flake(7, 0.28), 7, 0.28),
	selfSimilar("triangular dust", 2, flake(3, 0.37), 3, 0.37),
	selfSimilar("spiral dust", 2, tile(cmplx.Rect(1/0.55, 1), -1, 1), 2, 0.55),
	cantorSet(1, 0.29, 0.5), cantorSet(1, 0.14, 0.35), cantorSet(1, 0.42, 0.6),
	cantorSet(2, 0.22, 0.5), cantorSet(2, 0.36, 0.4), cantorSet(3, 0.18, 0.5),
	// The information dimension is the Kaplan-Yorke dimension of the exponents 0.50752 and −0.71824.
	{"Ikeda attractor", 2, func(p []float64, _ *rng.Source) {
		z := 1 + complex(p[0], p[1])*cmplx.Rect(0.9, 0.4-6/(1+p[0]*p[0]+p[1]*p[1]))
		p[0], p[1] = real(z), imag(z)
	}, [3]float64{math.NaN(), 1.7066, math.NaN()}},
}

var third, terdragon = cmplx.Rect(1, 2*math.Pi/3), cmplx.Rect(1/math.Sqrt(3), -math.Pi/6)

// turned rotates the first two columns, so that each seed meets the mesh anew.
func turned(points *mat.Dense, angle float64) *mat.Dense {
	if rows, cols := points.Dims(); cols > 1 {
		sin, cos := math.Sincos(angle)
		for i := range rows {
			p := points.RawRowView(i)
			p[0], p[1] = cos*p[0]-sin*p[1], sin*p[0]+cos*p[1]
		}
	}
	return points
}

// exactTrials samples each set at each size. Every other sample is rotated.
func exactTrials(sets []knownSet, sizes []int, seed uint64) (trials []trial) {
	for _, set := range sets {
		for k, n := range sizes {
			points := func() *mat.Dense {
				return turned(sample(n, set.dim, seed+uint64(k), set.next), float64(k%2)*float64(seed+uint64(k)))
			}
			trials = append(trials, trial{name: fmt.Sprintf("%s, %d points", set.name, n), points: points, want: set.want, clean: n >= 20_000})
		}
	}
	return trials
}

// rounded rounds the first columns to that many levels.
func rounded(points *mat.Dense, columns int, levels float64) *mat.Dense {
	step := (mat.Max(points) - mat.Min(points)) / (levels - 1)
	return mapped(points, func(_, j int, v float64) float64 {
		if j >= columns {
			return v
		}
		return step * math.Round(v/step)
	})
}

// flawedTrials rounds, repeats and blurs n points of each set. It fits each on
// chosen scales, and on five given ones that start at 2^top of the extent.
func flawedTrials(sets []knownSet, n int, levels []float64, top int, seed uint64) (trials []trial) {
	for _, set := range sets {
		exact := sample(n, set.dim, seed, set.next)
		extent := mat.Max(exact) - mat.Min(exact)
		add := func(flaw string, points func() *mat.Dense) {
			scales := octaves(top, top-4)
			for k := range scales {
				scales[k] *= extent
			}
			trials = append(trials, trial{name: set.name + ", " + flaw, points: points, want: set.want},
				trial{name: set.name + ", " + flaw + ", given scales", points: points, want: set.want, settings: dimension.Settings{Scales: scales}})
		}
		for _, count := range levels {
			add(fmt.Sprint(count, " levels"), func() *mat.Dense { return rounded(exact, set.dim, count) })
			add(fmt.Sprint(count, " levels in one column"), func() *mat.Dense { return rounded(exact, 1, count) })
			add(fmt.Sprint("rows held for ", count), func() *mat.Dense {
				return mapped(exact, func(i, j int, _ float64) float64 { return exact.At(i/int(count), j) })
			})
			add(fmt.Sprint("noise of 0.1/", count), func() *mat.Dense {
				noise := sample(n, set.dim, seed+1, gaussian)
				return mapped(exact, func(i, j int, v float64) float64 { return v + 0.1*extent/count*noise.At(i, j) })
			})
		}
	}
	return trials
}

// delayed returns the delay vectors of one column.
func delayed(points *mat.Dense, col, dim, delay int) *mat.Dense {
	rows, _ := points.Dims()
	return mapped(mat.NewDense(rows-(dim-1)*delay, dim, nil), func(i, j int, _ float64) float64 { return points.At(i+j*delay, col) })
}

// lorenzPieces cuts one column of a Lorenz orbit, sampled every 0.01, into
// pieces of n samples, and embeds each.
func lorenzPieces(count, n, col, dim, delay int, seed uint64) (trials []trial) {
	const transient = 5000
	orbit := sample(transient+count*n, 3, seed, lorenz(2))
	for k := range count {
		piece := orbit.Slice(transient+k*n, transient+(k+1)*n, 0, 3).(*mat.Dense)
		trials = append(trials, trial{
			name: fmt.Sprintf("Lorenz, %d samples, piece %d", n, k), points: func() *mat.Dense { return delayed(piece, col, dim, delay) },
			settings: dimension.Settings{Theiler: 100}, want: [3]float64{math.NaN(), math.NaN(), 2.05},
		})
	}
	return trials
}

func named(sets []knownSet, names ...string) []knownSet {
	return slices.DeleteFunc(slices.Clone(sets), func(set knownSet) bool { return !slices.Contains(names, set.name) })
}

func developmentTrials() []trial {
	return slices.Concat(
		exactTrials(slices.Concat(knownSets, moreKnownSets, hardSets), []int{1000, 2000, 5000, 10_000, 20_000, 50_000, 200_000}, 1),
		flawedTrials(named(knownSets, "Hénon attractor", "disc", "Cantor set"), 10_000, []float64{8, 30, 100, 1000}, -4, 1),
		lorenzPieces(120, 2000, 0, 5, 11, 1), lorenzPieces(20, 1000, 0, 3, 11, 2), lorenzPieces(20, 6000, 0, 4, 15, 3))
}

func heldOutTrials() []trial {
	return slices.Concat(
		exactTrials(freshSets, []int{700, 1500, 3000, 8000, 25_000, 40_000, 100_000, 300_000}, 101),
		flawedTrials(named(freshSets, "Vicsek cross", "triangle", "three fifths"), 15_000, []float64{5, 16, 64, 256}, -3, 101),
		lorenzPieces(40, 2000, 0, 5, 11, 101), lorenzPieces(20, 3000, 1, 4, 9, 102), lorenzPieces(20, 1500, 0, 6, 8, 103))
}

// quickTrials is a small study of the same kinds, on seeds of its own.
func quickTrials() []trial {
	trials := slices.Concat(
		exactTrials(slices.Concat(knownSets, moreKnownSets, hardSets), []int{2000, 30_000}, 7),
		flawedTrials(named(knownSets, "Hénon attractor"), 5000, []float64{12, 200}, -4, 7))
	for i := range trials {
		trials[i].settings.References = 1000
	}
	return trials
}
