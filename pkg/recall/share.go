package recall

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"example.org/itinera/pkg/internal/binomial"
)

// Share is a proportion of starts, with its uncertainty.
//
// Starts come in clusters, one an orbit. StdErr is that of a ratio over the
// clusters. The interval is Clopper and Pearson's for the number of independent
// starts that would give this error, with Student's correction for few clusters
// (Korn and Graubard, Survey Methodology 24, 1998). A share of 0 or 1 has no
// spread to measure, so it takes the smallest such number among the other
// shares of its bin. If all are 0 or 1, each orbit counts as one start.
type Share struct {
	Value float64
	// StdErr is NaN with fewer than two orbits.
	StdErr       float64
	Lower, Upper float64
	// Rough is true if the share, or the rest, comes from fewer than about ten
	// orbits, as one of 0 or 1 does. StdErr is then too small: use the interval.
	Rough bool
}

// clusterSums are sums over clusters of trials n and hits y.
type clusterSums struct{ clusters, n, y, nn, ny, yy float64 }

func (s clusterSums) plus(n, y float64) clusterSums {
	if n == 0 {
		return s
	}
	return clusterSums{s.clusters + 1, s.n + n, s.y + y, s.nn + float64(n*n), s.ny + float64(n*y), s.yy + float64(y*y)}
}

// variance is that of y/n.
func (s clusterSums) variance() float64 {
	if s.clusters < 2 {
		return math.NaN()
	}
	p := s.y / s.n
	scatter := s.yy - float64(2*p*s.ny) + float64(p*p*s.nn) // Σ(y − pn)²
	return max(0, scatter) * s.clusters / (s.clusters - 1) / (s.n * s.n)
}

// rough reports whether the hits or the misses have a small effective number of clusters.
func (s clusterSums) rough() bool {
	misses := s.n - s.y
	return !(s.y*s.y > fewParts*s.yy && misses*misses > fewParts*(s.nn-2*s.ny+s.yy))
}

// A clusterTally takes trials cluster by cluster, in constant memory.
type clusterTally struct {
	closed       clusterSums
	cluster      int
	trials, hits float64 // of that cluster
}

func (t *clusterTally) addTrial(cluster int) {
	if cluster != t.cluster {
		*t = clusterTally{closed: t.sums(), cluster: cluster}
	}
	t.trials++
}

func (t *clusterTally) addHits(hits float64) { t.hits += hits }

func (t *clusterTally) sums() clusterSums { return t.closed.plus(t.trials, t.hits) }

// clusterShares returns the shares of tallies that have the same trials.
func clusterShares(tallies []clusterTally, confidence float64) []Share {
	shares := make([]Share, len(tallies))
	sizes := make([]float64, len(tallies)) // effective; 0 where there is no spread
	smallest := math.Inf(1)
	for k := range tallies {
		sums := tallies[k].sums()
		p := sums.y / sums.n
		shares[k] = Share{Value: p, StdErr: math.Sqrt(sums.variance()), Upper: 1, Rough: sums.rough()}
		if p > 0 && p < 1 {
			sizes[k] = min(sums.n, p*(1-p)/sums.variance())
			smallest = min(smallest, sizes[k])
		}
	}
	all := tallies[0].sums()
	if all.clusters < 2 {
		return shares
	}
	if math.IsInf(smallest, 1) {
		smallest = all.n * all.n / all.nn // the clusters, allowing for unequal sizes
	}
	tail := (1 - confidence) / 2
	student := func(count float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(1 - tail) }
	shrink := student(all.n) / student(all.clusters)
	for k, size := range sizes {
		if size == 0 {
			size = smallest
		}
		shares[k].Lower, shares[k].Upper = binomial.Interval(shares[k].Value, size*shrink*shrink, tail)
	}
	return shares
}
