package models

import "example.org/itinera/pkg/dyn"

// output is NaN unless epsilon is positive, so that a solver cannot wander past
// zero unnoticed.
const output = `g(s) = sigmoid(s/epsilon) if epsilon > 0`

// T1 returns the map of two chaotic neurons that inhibit each other:
//
//	x' = kr·x − alpha·g(x+z) + a
//	y' = kr·y − alpha·g(y−z) + a
//	z' = kf·z + (g(x+z) − g(y−z))/2,   g(u) = 1/(1+exp(−u/epsilon)).
//
// x and y are the refractory states, and z and −z the feedback states. The
// parameters are named as the arguments are; epsilon must be positive.
//
// The map commutes with (x, y, z) → (y, x, −z) exactly, in floating point too,
// so an orbit that starts on the line x = y, z = 0 never leaves it.
//
// See Kitajima, Yoshinaga, Aihara and Kawakami, Chaos 13, 1122 (2003), Eq. 8.
func T1(kf, kr, alpha, a, epsilon float64) dyn.Map { return t1(kf, kr, alpha, a, epsilon) }

var t1 = family(`
	x' = kr*x - alpha*g(x + z) + a
	y' = kr*y - alpha*g(y - z) + a
	z' = kf*z + (g(x + z) - g(y - z))/2
`+output, "kf", "kr", "alpha", "a", "epsilon")

// T2 returns two copies of [T1], in (x, y, z) and (u, v, w), joined by adding
// d·(g(u+w) − g(v−w))/2 to z' and d·(g(x+z) − g(y−z))/2 to w'.
//
// It is the network of four chaotic neurons that stores (1,0,1,0) with strength
// 1−d and (1,1,0,0) with strength 1+d, on the subspace η = (z, w, −w, −z) that
// attracts every orbit when |kf| < 1. There ζ = (x, u, v, y).
//
// The map commutes exactly with the mirror of T1 applied to both copies, and
// with exchanging the copies.
//
// See Kitajima, Yoshinaga, Aihara and Kawakami, Chaos 13, 1122 (2003), Eq. 7.
func T2(kf, kr, alpha, a, epsilon, d float64) dyn.Map { return t2(kf, kr, alpha, a, epsilon, d) }

var t2 = family(`
	x' = kr*x - alpha*g(x + z) + a
	y' = kr*y - alpha*g(y - z) + a
	z' = kf*z + h_1 + d*h_2
	u' = kr*u - alpha*g(u + w) + a
	v' = kr*v - alpha*g(v - w) + a
	w' = kf*w + h_2 + d*h_1
	h_1 = (g(x + z) - g(y - z))/2
	h_2 = (g(u + w) - g(v - w))/2
`+output, "kf", "kr", "alpha", "a", "epsilon", "d")
