package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"
)

// agreement is the relative difference allowed between checksums.
const agreement = 1e-6

// row holds all that was measured on one workload, with one instruction set.
type row struct {
	workload
	baselines []measurement
	ours      measurement
}

// check returns an error unless every baseline computed what Itinera did.
func (r row) check(ctx context.Context) error {
	if r.rate(r.printed) == 0 || r.rate(r.expert) == 0 {
		return fmt.Errorf("%s: baseline %s or %s is missing", r.name, r.printed, r.expert)
	}
	for _, baseline := range r.baselines {
		checksum := r.ours.Checksum
		if r.textbook != nil && baseline.Program != r.expert {
			var err error
			if checksum, err = r.textbook(ctx, r.checkSteps); err != nil {
				return err
			}
		}
		if !(math.Abs(checksum-baseline.Checksum) <= agreement*math.Abs(baseline.Checksum)) {
			return fmt.Errorf("%s: %s gives %.10g, but %s gives %.10g", r.name, r.ours.Program, checksum, baseline.Program, baseline.Checksum)
		}
	}
	return nil
}

// rate returns the best rate of the baselines whose names begin with prefix.
func (r row) rate(prefix string) (best float64) {
	for _, m := range r.baselines {
		if strings.HasPrefix(m.Program, prefix) {
			best = max(best, m.Rate)
		}
	}
	return best
}

const header = "| Workload | Set | NumPy | As printed | Best baseline | Itinera |\n|---|---|---|---|---|---|\n"

// print writes a Markdown row, and returns the targets that it misses.
func (r row) print(w io.Writer) (missed []string) {
	printed, best := r.rate(r.printed), r.rate("")
	ratios := []float64{r.ours.Rate / printed, r.ours.Rate / best}
	fmt.Fprintf(w, "| %s, %s | %s | %s | %s | %s | %s (%s×, %s×) |\n", r.name, r.unit, r.ours.Program,
		short(r.rate("numpy")), short(printed), short(best), short(r.ours.Rate), short(ratios[0]), short(ratios[1]))
	for i, target := range map[string][]float64{"avx512": r.targets[:2], "avx2": r.targets[2:]}[r.ours.Program] {
		if ratios[i] < target {
			missed = append(missed, fmt.Sprintf("%s on %s: %.3g× %s, against a target of %g×",
				r.name, r.ours.Program, ratios[i], []string{"as printed", "the best baseline"}[i], target))
		}
	}
	return missed
}

// short writes three digits of v, with k, M or G.
func short(v float64) string {
	if v == 0 {
		return "–"
	}
	suffixes := []string{"", "k", "M", "G"}
	for v >= 999.5 && len(suffixes) > 1 {
		v, suffixes = v/1000, suffixes[1:]
	}
	return fmt.Sprintf("%.3g%s", v, suffixes[0])
}
