// Package rng draws the library's random numbers. The generator is SplitMix64
// (Steele, Lea and Flood, 2014), and every draw is integer or singly rounded
// arithmetic, so a seed gives the same values on every machine and Go release.
package rng

import "math/bits"

const gamma = 0x9E3779B97F4A7C15

// Source is a stream of random numbers. Copying it copies its position.
type Source struct{ state uint64 }

// New returns the SplitMix64 stream of seed.
func New(seed uint64) Source { return Source{seed} }

// Derive returns the seed of substream index of seed. Different indices give
// unrelated streams, so one seed can serve several purposes.
func Derive(seed, index uint64) uint64 { return mix(mix(seed+gamma) + (index+1)*gamma) }

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Uint64 returns the next 64 bits.
func (s *Source) Uint64() uint64 {
	s.state += gamma
	return mix(s.state)
}

// Skip passes over n draws.
func (s *Source) Skip(n int) { s.state += uint64(n) * gamma }

// Float64 returns a uniform draw from [0, 1).
func (s *Source) Float64() float64 { return float64(float64(s.Uint64()>>11) * 0x1p-53) }

// Uniform returns a uniform draw between lower and upper.
func (s *Source) Uniform(lower, upper float64) float64 {
	return lower + float64((upper-lower)*s.Float64())
}

// IntN returns a draw from 0 to n-1. Its bias, below n/2⁶⁴, is not corrected,
// so that each draw takes exactly one output of the stream.
func (s *Source) IntN(n int) int {
	hi, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(hi)
}

// Perm returns a random permutation of 0 to n-1.
func (s *Source) Perm(n int) []int {
	perm := make([]int, n)
	for i := range perm {
		j := s.IntN(i + 1)
		perm[i] = perm[j]
		perm[j] = i
	}
	return perm
}
