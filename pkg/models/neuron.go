package models

import "example.org/itinera/pkg/dyn"

// Neuron returns the chaotic neuron of K. Aihara, T. Takabe and M. Toyoda,
// Phys. Lett. A 144, 333 (1990), as a map of its internal state y:
//
//	y′ = k·y − alpha·f(y) + a
//
// where f(y) = 1/(1 + exp(−y/epsilon)) is the output. The refractoriness decays
// by k at each step and has the strength alpha, and a is the bias. The width
// epsilon must be positive.
func Neuron(k, alpha, a, epsilon float64) dyn.Map { return neuron(k, alpha, a, epsilon) }

var neuron = family(`y' = k*y - alpha*sigmoid(y/epsilon) + a`, "k", "alpha", "a", "epsilon")

// CoupledNeurons returns two of [Neuron], each fed by the other's output with the
// weight w:
//
//	x′ = k·x − alpha·f(x) + w·f(y) + a
//	y′ = k·y − alpha·f(y) + w·f(x) + a
//
// The map commutes exactly with exchanging x and y, so an orbit that starts on
// the line x = y never leaves it.
func CoupledNeurons(k, alpha, a, epsilon, w float64) dyn.Map {
	return coupledNeurons(k, alpha, a, epsilon, w)
}

var coupledNeurons = family(`
	x'   = k*x - alpha*f(x) + w*f(y) + a
	y'   = k*y - alpha*f(y) + w*f(x) + a
	f(u) = sigmoid(u/epsilon)
`, "k", "alpha", "a", "epsilon", "w")

// NagumoSato returns the neuron y′ = k·y − alpha·H(y) + a, where H is 1 from 0 on
// and 0 below, of J. Nagumo and S. Sato, Kybernetik 10, 155 (1972). It is the
// limit of [Neuron] as epsilon goes to 0, and its firing rate is a devil's staircase in a.
func NagumoSato(k, alpha, a float64) dyn.Map { return nagumoSato(k, alpha, a) }

var nagumoSato = family(`y' = k*y - alpha*step(y) + a`, "k", "alpha", "a")

// Rulkov returns the bursting neuron
//
//	x′ = alpha/(1 + x²) + y
//	y′ = y − sigma·x − beta
//
// of N. F. Rulkov, Phys. Rev. Lett. 86, 183 (2001). It bursts chaotically at
// alpha = 4.1 and sigma = beta = 0.001.
func Rulkov(alpha, sigma, beta float64) dyn.Map { return rulkov(alpha, sigma, beta) }

var rulkov = family(`
	x' = alpha/(1 + x^2) + y
	y' = y - sigma*x - beta
`, "alpha", "sigma", "beta")

// Chialvo returns the excitable neuron
//
//	x′ = x²·exp(y − x) + k
//	y′ = a·y − b·x + c
//
// of D. R. Chialvo, Chaos Solitons Fractals 5, 461 (1995). It is chaotic at
// a = 0.89, b = 0.18, c = 0.28 and k = 0.03.
func Chialvo(a, b, c, k float64) dyn.Map { return chialvo(a, b, c, k) }

var chialvo = family(`
	x' = x^2*exp(y - x) + k
	y' = a*y - b*x + c
`, "a", "b", "c", "k")
