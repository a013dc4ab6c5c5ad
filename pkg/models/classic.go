package models

import "example.org/itinera/pkg/dyn"

// Logistic returns the map x′ = r·x·(1−x).
func Logistic(r float64) dyn.Map { return logistic(r) }

var logistic = family(`x' = r*x*(1 - x)`, "r")

// Tent returns the map x′ = slope·min(x, 1−x). At the peak, its Jacobian is
// that of the left side. With a slope of exactly 2, each step drops one binary
// digit, so every computed orbit soon ends at 0.
func Tent(slope float64) dyn.Map { return tent(slope) }

var tent = family(`x' = slope*min(x, 1 - x)`, "slope")

// Henon returns the map
//
//	x′ = 1 − a·x² + y
//	y′ = b·x
//
// of M. Hénon, Commun. Math. Phys. 50, 69 (1976), who took a = 1.4 and b = 0.3.
func Henon(a, b float64) dyn.Map { return henon(a, b) }

var henon = family(`
	x' = 1 - a*x*x + y
	y' = b*x
`, "a", "b")

// Ikeda returns the map
//
//	x′ = 1 + u·(x·cos t − y·sin t)
//	y′ = u·(x·sin t + y·cos t)
//
// with t = 0.4 − 6/(1 + x² + y²). It is chaotic at u = 0.9.
func Ikeda(u float64) dyn.Map { return ikeda(u) }

var ikeda = family(`
	x' = 1 + u*(x*cos(t) - y*sin(t))
	y' = u*(x*sin(t) + y*cos(t))
	t  = 0.4 - 6/(1 + x^2 + y^2)
`, "u")

// Standard returns Chirikov's standard map of the point (q, p),
//
//	p′ = p + k·sin q
//	q′ = q + p′
//
// with both coordinates taken modulo 2π.
func Standard(k float64) dyn.Map { return standard(k) }

var standard = family(`
	q' = q + (p + k*sin(q)) mod 2*pi
	p' = p + k*sin(q) mod 2*pi
`, "k")

// Cat returns Arnold's cat map, (x, y) → (2x + y, x + y) modulo 1.
func Cat() dyn.Map { return cat() }

var cat = family(`
	x' = 2*x + y mod 1
	y' = x + y mod 1
`)

// Lozi returns the piecewise linear map
//
//	x′ = 1 − a·|x| + y
//	y′ = b·x
//
// of R. Lozi, J. Physique Colloq. 39, C5-9 (1978), who took a = 1.7 and b = 0.5.
func Lozi(a, b float64) dyn.Map { return lozi(a, b) }

var lozi = family(`
	x' = 1 - a*|x| + y
	y' = b*x
`, "a", "b")

// Circle returns the sine circle map
//
//	theta′ = theta + omega − k/(2π)·sin(2π·theta)  modulo 1
//
// of V. I. Arnold, Izv. Akad. Nauk SSSR Ser. Mat. 25, 21 (1961). It is invertible
// up to k = 1.
func Circle(omega, k float64) dyn.Map { return circle(omega, k) }

var circle = family(`theta' = theta + omega - k/(2*pi)*sin(2*pi*theta) mod 1`, "omega", "k")
