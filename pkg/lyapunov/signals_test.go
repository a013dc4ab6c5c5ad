package lyapunov_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
)

// signal is a source of series whose exponent is known.
type signal struct {
	name     string
	draw     func(r *rand.Rand, n int) []float64
	interval float64        // 0 for a map
	truth    func() float64 // nil if the signal is not chaotic
	spoilt   bool           // by noise, rounding or gaps
}

// ofMap observes the first coordinate of an orbit. Its exponent comes from the
// tangent method, which shares nothing with the methods for a series.
func ofMap(name string, step func(dst, x []float64), start ...float64) signal {
	m := dyn.Map{Dim: len(start), Func: func(dst, x, _ []float64) { step(dst, x) }}
	return signal{name: name,
		draw: func(r *rand.Rand, n int) []float64 {
			const transient = 5000
			state, next, x := slices.Clone(start), slices.Clone(start), make([]float64, transient+n)
			state[0] += 1e-3 * r.Float64()
			for t := range x {
				step(next, state)
				state, next, x[t] = next, state, next[0]
			}
			return x[transient:]
		},
		truth: sync.OnceValue(func() float64 {
			return must(lyapunov.Largest(context.Background(), must(m.Start(start)), lyapunov.Settings{Transient: 5000, Steps: 300000})).Value
		}),
	}
}

func ofLine(name string, f func(x float64) float64) signal {
	return ofMap(name, func(dst, x []float64) { dst[0] = f(x[0]) }, 0.3)
}

func ofPlane(name string, f func(x, y float64) (float64, float64), x, y float64) signal {
	return ofMap(name, func(dst, x []float64) { dst[0], dst[1] = f(x[0], x[1]) }, x, y)
}

type field func(x, y, z float64) (dx, dy, dz float64)

// ofFlow samples a flow, which takes that many Runge–Kutta steps in each interval.
func ofFlow(name string, f field, interval float64, steps int, start ...float64) signal {
	h := interval / float64(steps)
	s := ofMap(name, func(dst, from []float64) {
		x, y, z := from[0], from[1], from[2]
		for range steps {
			x1, y1, z1 := f(x, y, z)
			x2, y2, z2 := f(x+h/2*x1, y+h/2*y1, z+h/2*z1)
			x3, y3, z3 := f(x+h/2*x2, y+h/2*y2, z+h/2*z2)
			x4, y4, z4 := f(x+h*x3, y+h*y3, z+h*z3)
			x, y, z = x+h/6*(x1+2*x2+2*x3+x4), y+h/6*(y1+2*y2+2*y3+y4), z+h/6*(z1+2*z2+2*z3+z4)
		}
		dst[0], dst[1], dst[2] = x, y, z
	}, start...)
	perSample := s.truth
	s.interval, s.truth = interval, func() float64 { return perSample() / interval }
	return s
}

func (s signal) exactly(exponent float64) signal {
	s.truth = func() float64 { return exponent }
	return s
}

func (s signal) regular() signal {
	s.truth = nil
	return s
}

// through passes the signal through an imperfect recorder.
func (s signal) through(name string, spoil func(r *rand.Rand, x []float64, deviation float64)) signal {
	draw := s.draw
	s.name, s.spoilt = s.name+", "+name, true
	s.draw = func(r *rand.Rand, n int) []float64 {
		x := draw(r, n)
		spoil(r, x, stat.StdDev(x, nil))
		return x
	}
	return s
}

func (s signal) noisy(share float64) signal {
	return s.through(fmt.Sprintf("noise %g", share), func(r *rand.Rand, x []float64, deviation float64) {
		for t := range x {
			x[t] += share * deviation * r.NormFloat64()
		}
	})
}

func (s signal) rounded(bits int) signal {
	return s.through(fmt.Sprint(bits, " bits"), func(_ *rand.Rand, x []float64, _ float64) {
		step := math.Ldexp(floats.Max(x)-floats.Min(x), -bits)
		for t := range x {
			x[t] = step * math.Round(x[t]/step)
		}
	})
}

// filled replaces a share of the samples by what fill makes of the one before.
func (s signal) filled(name string, share float64, fill func(previous float64) float64) signal {
	return s.through(name, func(r *rand.Rand, x []float64, _ float64) {
		for t := 1; t < len(x); t++ {
			if r.Float64() < share {
				x[t] = fill(x[t-1])
			}
		}
	})
}

func (s signal) pasted(copies int) signal {
	return s.through(fmt.Sprint(copies, " copies"), func(_ *rand.Rand, x []float64, _ float64) {
		for t := range x {
			x[t] = x[t%(len(x)/copies)]
		}
	})
}

// tones adds sines of random phases, whose periods are near the given ones.
func tones(name string, periods ...float64) signal {
	return signal{name: name, draw: func(r *rand.Rand, n int) []float64 {
		x := make([]float64, n)
		for i, period := range periods {
			phase, frequency := r.Float64(), (1+0.2*r.Float64())/period
			for t := range x {
				x[t] += math.Sin(2*math.Pi*(phase+frequency*float64(t))) / float64(1+i)
			}
		}
		return x
	}}
}

// modulated is a torus on which neighbours part for a long time before they return.
func modulated(period, modulation, depth float64) signal {
	return signal{name: "frequency modulation", draw: func(r *rand.Rand, n int) []float64 {
		x, phase, frequency := make([]float64, n), 2*math.Pi*r.Float64(), 2*math.Pi*(1+0.1*r.Float64())/period
		for t := range x {
			x[t] = math.Sin(frequency*float64(t) + depth*math.Sin(phase+2*math.Pi*float64(t)/modulation))
		}
		return x
	}}
}

// autoregressive passes Gaussian noise through x[t] += Σ a[k]·x[t−1−k].
func autoregressive(name string, a ...float64) signal {
	return signal{name: name, draw: func(r *rand.Rand, n int) []float64 {
		x := make([]float64, 2000+n)
		for t := len(a); t < len(x); t++ {
			x[t] = r.NormFloat64()
			for k, weight := range a {
				x[t] += weight * x[t-1-k]
			}
		}
		return x[2000:]
	}}
}

// wandering is a limit cycle whose phase diffuses.
func wandering(name string, period, jitter float64) signal {
	return signal{name: name, draw: func(r *rand.Rand, n int) []float64 {
		x, phase := make([]float64, n), 0.0
		for t := range x {
			phase += 2*math.Pi/period + jitter*r.NormFloat64()
			x[t] = math.Sin(phase) + 0.3*math.Cos(2*phase)
		}
		return x
	}}
}

func logisticSignal(r float64) signal {
	return ofLine(fmt.Sprint("logistic ", r), func(x float64) float64 { return r * x * (1 - x) })
}

func henonSignal(a float64) signal {
	return ofPlane(fmt.Sprint("Hénon ", a), func(x, y float64) (float64, float64) { return 1 - a*x*x + y, 0.3 * x }, 0.1, 0.1)
}

func lorenzSignal(rho, interval float64) signal {
	return ofFlow(fmt.Sprintf("Lorenz %g every %g", rho, interval), func(x, y, z float64) (float64, float64, float64) {
		return 10 * (y - x), x*(rho-z) - y, x*y - 8*z/3
	}, interval, int(math.Ceil(interval/0.01)), 1, 1, 20)
}

func rosslerSignal(c, interval float64) signal {
	return ofFlow(fmt.Sprintf("Rössler %g every %g", c, interval), func(x, y, z float64) (float64, float64, float64) {
		return -y - z, x + 0.2*y, 0.2 + z*(x-c)
	}, interval, int(math.Ceil(interval/0.05)), 1, 1, 0)
}

func vanDerPol(mu float64) signal {
	return ofFlow(fmt.Sprint("van der Pol ", mu), func(x, y, _ float64) (float64, float64, float64) {
		return y, mu*(1-x*x)*y - x, 0
	}, 0.1, 4, 1, 0, 0).regular()
}

// The exponents of Hénon's and Lorenz's attractors are the published ones.
var (
	henonX    = henonSignal(1.4).exactly(0.419)
	logisticX = logisticSignal(4).exactly(math.Ln2)
	lorenzX   = lorenzSignal(28, 0.01).exactly(0.906)
)

func held(previous float64) float64 { return previous }

// developmentSignals are those on which the rules of the fit were chosen.
func developmentSignals() []signal {
	lorenz := func(interval float64) signal { return lorenzSignal(28, interval).exactly(0.906) }
	return []signal{
		henonX, logisticX, lorenzX, lorenz(0.02), lorenz(0.05), lorenz(0.1), rosslerSignal(5.7, 0.2), logisticSignal(3.7),
		ofLine("skew tent", func(x float64) float64 { return skewTent(x, 0.85) }).exactly(shannon(0.85)),
		ofPlane("Ikeda", func(x, y float64) (float64, float64) {
			sin, cos := math.Sincos(0.4 - 6/(1+x*x+y*y))
			return 1 + 0.9*(x*cos-y*sin), 0.9 * (x*sin + y*cos)
		}, 0.1, 0.1),
		henonX.noisy(0.002), henonX.noisy(0.02), logisticX.noisy(0.01), lorenz(0.02).noisy(0.01), lorenz(0.05).noisy(0.05),
		henonX.rounded(8), logisticX.rounded(10), logisticX.rounded(5), lorenz(0.02).rounded(8), henonX.pasted(2),
		henonX.filled("held", 0.02, held), henonX.filled("zeros", 0.02, func(float64) float64 { return 0 }),
		tones("sine", 40), tones("sine", 40).noisy(0.05), tones("sine", 9).rounded(8), tones("torus", 30, 17), tones("torus", 30, 17).noisy(0.01),
		tones("3-torus", 50, 21, 8), vanDerPol(2), vanDerPol(2).noisy(0.02), logisticSignal(3.5).regular().noisy(0.01),
		rosslerSignal(3.5, 0.2).regular(), wandering("wandering cycle", 25, 0.01), modulated(14.8, 336, 1),
		autoregressive("white noise"), autoregressive("AR(1) 0.7", 0.7), autoregressive("AR(1) 0.99", 0.99),
		autoregressive("random walk", 1), autoregressive("AR(2) resonant", 1.95, -0.995), autoregressive("AR(3) smooth", 2.7, -2.43, 0.729),
	}
}

// heldOutSignals played no part in choosing the rules.
func heldOutSignals() []signal {
	lozi := ofPlane("Lozi", func(x, y float64) (float64, float64) { return 1 - 1.7*math.Abs(x) + y, 0.5 * x }, 0.1, 0.1)
	ricker := ofLine("Ricker", func(x float64) float64 { return 20 * x * math.Exp(-x) })
	chen := ofFlow("Chen", func(x, y, z float64) (float64, float64, float64) {
		return 35 * (y - x), -7*x - x*z + 28*y, x*y - 3*z
	}, 0.02, 8, -10, 0, 37)
	lorenz := lorenzSignal(45, 0.03)
	cycle := lorenzSignal(350, 0.01).regular()
	return []signal{
		lozi, ricker, chen, lorenz, rosslerSignal(9, 0.3), henonSignal(1.2), logisticSignal(3.9),
		ofLine("cubic", func(x float64) float64 { return 2.8 * x * (1 - x*x) }),
		ofLine("Aihara neuron", func(y float64) float64 { return 0.7*y - 1/(1+math.Exp(-y/0.02)) + 0.35 }).orRegular(),
		ofPlane("Tinkerbell", func(x, y float64) (float64, float64) { return x*x - y*y + 0.9*x - 0.6013*y, 2*x*y + 2*x + 0.5*y }, -0.72, -0.64),
		ofPlane("Holmes", func(x, y float64) (float64, float64) { return y, -0.2*x + 2.77*y - y*y*y }, 0.1, 0.2),
		ofFlow("Halvorsen", func(x, y, z float64) (float64, float64, float64) {
			return -1.27*x - 4*y - 4*z - y*y, -1.27*y - 4*z - 4*x - z*z, -1.27*z - 4*x - 4*y - x*x
		}, 0.05, 5, -5, 0, 0),
		lozi.noisy(0.005), ricker.noisy(0.001), lozi.noisy(0.05), chen.noisy(0.02), lorenz.noisy(0.003),
		lozi.rounded(7), ricker.rounded(12), lorenz.rounded(10), chen.rounded(6), lozi.pasted(3), lorenz.pasted(2),
		lozi.filled("held", 0.05, held), lorenz.filled("marked", 0.002, func(float64) float64 { return -999 }),
		tones("sine", 130), tones("sine", 5.5), tones("sine", 70).noisy(0.2), tones("sine", 20).noisy(0.001), tones("sine", 300).rounded(10),
		tones("torus", 90, 13), tones("torus", 7, 4), tones("torus", 45, 33).noisy(0.05), tones("4-torus", 60, 37, 19, 11),
		vanDerPol(0.5), vanDerPol(6), vanDerPol(6).noisy(0.005), cycle, cycle.noisy(0.03), henonSignal(1).regular().noisy(0.003),
		wandering("wandering cycle", 60, 0.003), wandering("wandering cycle", 12, 0.05), modulated(22, 251, 2),
		autoregressive("white noise").rounded(6), autoregressive("AR(1) −0.8", -0.8), autoregressive("AR(1) 0.3", 0.3),
		autoregressive("AR(1) 0.9", 0.9), autoregressive("AR(1) 0.998", 0.998), autoregressive("AR(2) resonant", 1.6, -0.98),
	}
}

// orRegular leaves it to the tangent method whether the signal is chaotic.
func (s signal) orRegular() signal {
	if s.truth() <= 0 {
		return s.regular()
	}
	return s
}
