// Package binomial bounds a probability, given a share of trials.
package binomial

import "gonum.org/v1/gonum/stat/distuv"

// Interval is Clopper and Pearson's, for the share p of that many independent
// trials. Each of its ends is wrong with a probability of at most tail.
func Interval(p, trials, tail float64) (lower, upper float64) {
	hits, misses := p*trials, (1-p)*trials
	lower, upper = 0, 1
	if hits > 0 {
		lower = distuv.Beta{Alpha: hits, Beta: misses + 1}.Quantile(tail)
	}
	if misses > 0 {
		upper = 1 - distuv.Beta{Alpha: misses, Beta: hits + 1}.Quantile(tail)
	}
	return lower, upper
}
