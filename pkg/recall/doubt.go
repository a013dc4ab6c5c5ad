package recall

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// fewSamples is the number below which a mean of times is too far from normal.
	fewSamples = 30
	// A sample keeps from mostBatches/2 to mostBatches sums of consecutive values.
	mostBatches = 32
	// fewParts is the effective number of parts of a run, or of orbits, on which a share must rest.
	fewParts = 10
)

// sample accumulates whole numbers, in constant memory.
type sample struct {
	count, sum     int
	squares, cubes float64
	// totals holds the sum after each batch of 2^doublings values.
	totals    []int
	doublings uint
}

func (s *sample) add(value int) {
	square := float64(float64(value) * float64(value))
	s.count, s.sum, s.squares, s.cubes = s.count+1, s.sum+value, s.squares+square, s.cubes+float64(square*float64(value))
	if s.count&(1<<s.doublings-1) == 0 {
		s.endBatch()
	}
}

func (s *sample) endBatch() {
	if s.totals = append(s.totals, s.sum); len(s.totals) < mostBatches {
		return
	}
	for k := range mostBatches / 2 {
		s.totals[k] = s.totals[2*k+1]
	}
	s.totals, s.doublings = s.totals[:mostBatches/2], s.doublings+1
}

// mean is NaN if there are no values.
func (s *sample) mean() float64 { return float64(s.sum) / float64(s.count) }

func (s *sample) scatter() float64 { return max(0, s.squares-float64(s.mean()*float64(s.sum))) }

// stdErr is that of the mean of independent values, and NaN for fewer than two.
func (s *sample) stdErr() float64 {
	if s.count < 2 {
		return math.NaN()
	}
	return math.Sqrt(s.scatter() / float64(s.count-1) / float64(s.count))
}

// shapeDoubt says why the mean is too far from normal for stdErr, or is empty.
func (s *sample) shapeDoubt() string {
	mean, scatter := s.mean(), s.scatter()
	third := s.cubes - 3*mean*s.squares + 2*mean*mean*float64(s.sum)
	switch {
	case s.count < fewSamples:
		return "too few"
	case scatter > 0 && 25*third*third > scatter*scatter*scatter:
		// Cochran's rule: the count must be over 25 times the squared skewness.
		return "too few for their long tail"
	}
	return ""
}

// doubt is shapeDoubt for values in a series, which may also be correlated.
func (s *sample) doubt() string {
	mean, scatter := s.mean(), s.scatter()
	if doubt := s.shapeDoubt(); doubt != "" || scatter == 0 {
		return doubt
	}
	// Batch means show a correlation as scatter that independent values would not
	// have, and a short spell of another kind as one outlier. Wilson and Hilferty's
	// cube root makes a mean of times nearly normal.
	size, variance := float64(int(1)<<s.doublings), scatter/float64(s.count-1)
	before, between, farthest := 0, 0.0, 0.0
	for _, total := range s.totals {
		batch := float64(total-before) / size
		before, between = total, between+(batch-mean)*(batch-mean)*size/float64(len(s.totals)-1)
		farthest = max(farthest, 3*mean*math.Abs(math.Cbrt(batch/mean)-1))
	}
	if between > 2*variance || farthest > 4*math.Sqrt(variance/size) {
		return "correlated"
	}
	return ""
}

// parts accumulates the share of each of the consecutive parts of a run.
type parts struct {
	count, sum, squares float64
	last, jumps         float64 // the sum of squared differences between neighbours
}

func (p *parts) add(share float64) {
	if p.count > 0 {
		p.jumps += (share - p.last) * (share - p.last)
	}
	p.count, p.sum, p.squares, p.last = p.count+1, p.sum+share, p.squares+share*share, share
}

// effective returns Kish's effective number of parts that hold the share, or
// that hold the rest, whichever is less.
func (p *parts) effective() float64 {
	rest := p.count - p.sum
	if p.sum == 0 || rest == 0 {
		return 0
	}
	return min(p.sum*p.sum/p.squares, rest*rest/(rest-p.sum+p.squares))
}

// doubt says why the scatter among longer parts cannot be trusted, or is empty.
func (p *parts) doubt() string {
	// By von Neumann's ratio. Independent parts have a correlation of 0 ± 0.1.
	scatter := p.squares - p.sum*p.sum/p.count
	switch {
	case p.effective() < 2*fewParts:
		return "too rare, or too rarely interrupted"
	case scatter > 1e-12 && 1-p.jumps/(2*scatter) > 0.35:
		return "correlated over a long time"
	}
	return ""
}

// gather words one warning for each reason that applies to any of n things. The
// format takes their list, and the reason.
func gather(n int, noun, format string, reason func(k int) string) (warnings []string) {
	var reasons []string
	lists := map[string][]string{}
	for k := range n {
		if why := reason(k); why != "" {
			if lists[why] = append(lists[why], strconv.Itoa(k)); !slices.Contains(reasons, why) {
				reasons = append(reasons, why)
			}
		}
	}
	for _, why := range reasons {
		const shown = 8
		list := lists[why]
		if len(list) > shown {
			list = append(list[:shown-1], fmt.Sprintf("%d more", len(list)-shown+1))
		}
		text := list[len(list)-1]
		if len(list) > 1 {
			text = strings.Join(list[:len(list)-1], ", ") + " and " + text
		}
		warnings = append(warnings, fmt.Sprintf(format, noun+" "+text, why))
	}
	return warnings
}
