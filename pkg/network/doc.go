// Package network simulates chaotic neural networks, after Aihara, Takabe and
// Toyoda, Phys. Lett. A 144 (1990) 333, and Adachi and Aihara, Neural Networks
// 10 (1997) 83.
//
// A [Network] has two internal states for each neuron, the feedback input η and
// the refractoriness ζ, and an output x:
//
//	η(t+1) = Kf·η(t) + W·x(t)
//	ζ(t+1) = Kr·ζ(t) - Alpha·x(t) + Bias
//	x(t+1) = f(η(t+1) + ζ(t+1)),  f(y) = 1/(1+exp(-y/Epsilon))
//
// The [Weights] may store patterns, follow a [Graph], or be composed of parts. Each
// neuron may have its own parameters, and f may be another [Activation].
//
// A [Batch] runs many of them together, and a [Diffusive] network has one state
// for each neuron.
//
// A step allocates nothing, and an orbit has the same bits on every machine,
// whether it is taken in single steps, in bulk, in a batch or by a clone.
// No network is safe for use by two goroutines at once; give each its own.
package network
