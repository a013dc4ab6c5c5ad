package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// agreement is the relative difference allowed between checksums.
const agreement = 1e-6

// row holds all that was measured on one workload.
type row struct {
	workload
	baselines, ours []measurement
}

// check returns an error unless every baseline computed what Itinera did.
func (r row) check(ctx context.Context) error {
	if r.rate(r.printed) == 0 || r.rate(r.expert) == 0 {
		return fmt.Errorf("%s: baseline %s or %s is missing", r.name, r.printed, r.expert)
	}
	for _, ours := range r.ours {
		for _, baseline := range r.baselines {
			checksum := ours.Checksum
			if r.textbook != nil && baseline.Program != r.expert {
				var err error
				if checksum, err = r.textbook(ctx, r.checkSteps); err != nil {
					return err
				}
			}
			if !(math.Abs(checksum-baseline.Checksum) <= agreement*math.Abs(baseline.Checksum)) {
				return fmt.Errorf("%s: %s gives %.10g, but %s gives %.10g", r.name, ours.Program, checksum, baseline.Program, baseline.Checksum)
			}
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

func printHeader(w io.Writer, programs []string) {
	columns := slices.Concat([]string{"Workload", "NumPy", "As printed", "Best baseline"}, programs)
	fmt.Fprintf(w, "| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// print writes a Markdown row, and returns the targets that it misses.
func (r row) print(w io.Writer) (missed []string) {
	printed, best := r.rate(r.printed), r.rate("")
	cells := []string{r.name + ", " + r.unit, short(r.rate("numpy")), short(printed), short(best)}
	for _, m := range r.ours {
		ratios := []float64{m.Rate / printed, m.Rate / best}
		cells = append(cells, fmt.Sprintf("%s (%s×, %s×)", short(m.Rate), short(ratios[0]), short(ratios[1])))
		for i, target := range map[string][]float64{"avx512": r.targets[:2], "avx2": r.targets[2:]}[m.Program] {
			if ratios[i] < target {
				missed = append(missed, fmt.Sprintf("%s on %s: %.3g× %s, against a target of %g×",
					r.name, m.Program, ratios[i], []string{"as printed", "the best baseline"}[i], target))
			}
		}
	}
	fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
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
