package dimension_test

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/rng"
)

// generator fills in the next point. It may keep its state in the point.
type generator func(p []float64, source *rng.Source)

// sample returns n points, after a transient.
func sample(n, dim int, seed uint64, next generator) *mat.Dense {
	const transient = 200
	points, p, source := mat.NewDense(n, dim, nil), make([]float64, dim), rng.New(seed)
	for j := range p {
		p[j] = source.Uniform(0.05, 0.15)
	}
	for i := -transient; i < n; i++ {
		if next(p, &source); i >= 0 {
			points.SetRow(i, p)
		}
	}
	return points
}

func cube(p []float64, source *rng.Source) {
	for j := range p {
		p[j] = source.Float64()
	}
}

func gaussian(p []float64, source *rng.Source) {
	for j := range p {
		p[j] = math.Sqrt(-2*math.Log(1-source.Float64())) * math.Cos(2*math.Pi*source.Float64())
	}
}

// curve is a closed curve that winds through every column.
func curve(p []float64, source *rng.Source) {
	angle := 2 * math.Pi * source.Float64()
	for j := range p {
		p[j] = math.Cos(float64(j/2%3+1)*angle + float64(j)*math.Pi/2 + float64(j/6))
	}
}

func disc(p []float64, source *rng.Source) {
	sin, cos := math.Sincos(2 * math.Pi * source.Float64())
	r := math.Sqrt(source.Float64())
	p[0], p[1] = r*cos, r*sin
}

func sphere(p []float64, source *rng.Source) {
	gaussian(p, source)
	norm := math.Sqrt(p[0]*p[0] + p[1]*p[1] + p[2]*p[2])
	p[0], p[1], p[2] = p[0]/norm, p[1]/norm, p[2]/norm
}

func torus(p []float64, source *rng.Source) {
	for j := 0; j < len(p); j += 2 {
		p[j], p[j+1] = math.Sincos(2 * math.Pi * source.Float64())
	}
}

// cantor keeps, in each column, two end pieces of that length, and gives the
// first one that share of the measure.
func cantor(length, share float64) generator {
	return func(p []float64, source *rng.Source) {
		for j := range p {
			if p[j] *= length; source.Float64() >= share {
				p[j] += 1 - length
			}
		}
	}
}

func gasket(p []float64, source *rng.Source) {
	sin, cos := math.Sincos(0.3 + 2*math.Pi*float64(source.IntN(3))/3)
	p[0], p[1] = p[0]/2+cos, p[1]/2+sin
}

func carpet(p []float64, source *rng.Source) {
	cell := (5 + source.IntN(8)) % 9
	p[0], p[1] = (p[0]+float64(cell%3))/3, (p[1]+float64(cell/3))/3
}

func koch(p []float64, source *rng.Source) {
	turn := complex(0.5, math.Sqrt(3)/2)
	z := complex(p[0], p[1])
	z = [4]complex128{z, 1 + z*turn, 1 + turn + z/turn, 2 + z}[source.IntN(4)] / 3
	p[0], p[1] = real(z), imag(z)
}

func henon(p []float64, _ *rng.Source) {
	p[0], p[1] = 1-float64(float64(1.4*p[0])*p[0])+p[1], float64(0.3*p[0])
}

func logistic(r float64) generator {
	return func(p []float64, _ *rng.Source) { p[0] = r * p[0] * (1 - p[0]) }
}

// lorenz takes that many midpoint steps of 0.005 along the Lorenz flow.
func lorenz(steps int) generator {
	const dt = 0.005
	flow := func(x, y, z float64) (float64, float64, float64) { return 10 * (y - x), x*(28-z) - y, x*y - 8*z/3 }
	return func(p []float64, _ *rng.Source) {
		for range steps {
			u, v, w := flow(p[0], p[1], p[2])
			u, v, w = flow(p[0]+dt/2*u, p[1]+dt/2*v, p[2]+dt/2*w)
			p[0], p[1], p[2] = p[0]+dt*u, p[1]+dt*v, p[2]+dt*w
		}
	}
}

// knownSet is a measure whose dimensions of order 0, 1 and 2 are known. NaN
// marks one that is not.
type knownSet struct {
	name string
	dim  int
	next generator
	want [3]float64
}

func uniform(d float64) [3]float64 { return [3]float64{d, d, d} }

func binomial(length, share, q float64) float64 {
	if q == 1 {
		return (share*math.Log(share) + (1-share)*math.Log(1-share)) / math.Log(length)
	}
	return math.Log(math.Pow(share, q)+math.Pow(1-share, q)) / (q - 1) / math.Log(length)
}

var knownSets = []knownSet{
	{"interval", 1, cube, uniform(1)},
	{"square", 2, cube, uniform(2)},
	{"cube", 3, cube, uniform(3)},
	{"circle", 2, curve, uniform(1)},
	{"curve in 12 columns", 12, curve, uniform(1)},
	{"disc", 2, disc, uniform(2)},
	{"sphere", 3, sphere, uniform(2)},
	{"2-torus", 4, torus, uniform(2)},
	{"Gaussian", 2, gaussian, [3]float64{math.NaN(), 2, 2}},
	{"Cantor set", 1, cantor(1.0/3, 0.5), uniform(math.Ln2 / math.Log(3))},
	{"thin Cantor set", 1, cantor(0.1, 0.5), uniform(math.Ln2 / math.Ln10)},
	{"Cantor dust", 2, cantor(1.0/3, 0.5), uniform(2 * math.Ln2 / math.Log(3))},
	{"weighted Cantor set", 1, cantor(1.0/3, 0.3), [3]float64{binomial(1.0/3, 0.3, 0), binomial(1.0/3, 0.3, 1), binomial(1.0/3, 0.3, 2)}},
	{"Sierpinski gasket", 2, gasket, uniform(math.Log2(3))},
	{"Sierpinski carpet", 2, carpet, uniform(math.Log(8) / math.Log(3))},
	{"Koch curve", 2, koch, uniform(math.Log(4) / math.Log(3))},
	// The values usually quoted; those of order 1 are Kaplan-Yorke dimensions, but for the first.
	{"Feigenbaum attractor", 1, logistic(3.5699456718709449), [3]float64{0.538, 0.517, 0.500}},
	{"Hénon attractor", 2, henon, [3]float64{1.261, 1.258, 1.22}},
	{"Lorenz attractor", 3, lorenz(50), [3]float64{math.NaN(), 2.06, 2.05}},
}

// flake shrinks by that ratio towards a corner of a regular polygon.
func flake(corners int, ratio float64) generator {
	return func(p []float64, source *rng.Source) {
		sin, cos := math.Sincos(0.1 + 2*math.Pi*float64(source.IntN(corners))/float64(corners))
		p[0], p[1] = ratio*p[0]+cos, ratio*p[1]+sin
	}
}

// tetrahedron is the gasket in three dimensions.
func tetrahedron(p []float64, source *rng.Source) {
	corner := [4][3]float64{{0, 0, 0}, {1, 0.2, 0}, {0.4, 1, 0.1}, {0.5, 0.3, 1}}[source.IntN(4)]
	for j := range p {
		p[j] = p[j]/2 + corner[j]
	}
}

// baker is a slanted product of an interval and a Cantor set.
func baker(p []float64, source *rng.Source) {
	y := 0.3*(p[1]-p[0]/2) + float64(source.IntN(2))
	p[0] = source.Float64()
	p[1] = y + p[0]/2
}

func helix(p []float64, source *rng.Source) {
	p[2] = 20 * source.Float64()
	p[0], p[1] = math.Sincos(p[2])
}

func swissRoll(p []float64, source *rng.Source) {
	angle := source.Uniform(3, 12)
	p[0], p[1], p[2] = angle*math.Cos(angle), angle*math.Sin(angle), source.Float64()
}

var moreKnownSets = []knownSet{
	{"pentagonal flake", 2, flake(5, 0.35), uniform(-math.Log(5) / math.Log(0.35))},
	{"hexagonal flake", 2, flake(6, 0.2), uniform(-math.Log(6) / math.Log(0.2))},
	{"slanted square", 2, flake(4, 0.5), uniform(2)},
	{"Sierpinski tetrahedron", 3, tetrahedron, uniform(2)},
	{"baker's attractor", 2, baker, uniform(1 - math.Ln2/math.Log(0.3))},
	{"helix", 3, helix, uniform(1)},
	{"Swiss roll", 3, swissRoll, uniform(2)},
}
