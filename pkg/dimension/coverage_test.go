package dimension_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dimension"
)

var study = flag.String("study", "", "run a whole study of the error bars: development or held-out")

// score counts how an estimator fared.
type score struct {
	cases, warned, missed int // a miss is over three errors from the truth, with no warning
	clean, cleanWarned    int
	errs, stdErrs         []float64 // of the clean cases without a warning, relative to the truth
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(whole) }

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func (s score) String() string {
	return fmt.Sprintf("%d cases, %.1f%% covered or warned; %d unwarned, %.1f%% covered; %d clean, %.1f%% warned, median error %.1f%% and StdErr %.1f%%",
		s.cases, 100-percent(s.missed, s.cases), s.cases-s.warned, 100-percent(s.missed, s.cases-s.warned),
		s.clean, percent(s.cleanWarned, s.clean), 100*median(s.errs), 100*median(s.stdErrs))
}

func (s *score) add(r dimension.Result, want float64, clean bool) (missed bool) {
	s.cases++
	if clean {
		s.clean++
	}
	if len(r.Warnings) > 0 {
		if s.warned++; clean {
			s.cleanWarned++
		}
		return false
	}
	miss := math.Abs(r.Value - want)
	if clean {
		s.errs, s.stdErrs = append(s.errs, miss/want), append(s.stdErrs, r.StdErr/want)
	}
	if missed = !(miss <= 3*r.StdErr+1e-12); missed {
		s.missed++
	}
	return missed
}

func secondOrder(ctx context.Context, points mat.Matrix, s dimension.Settings) (dimension.Result, error) {
	return dimension.Generalized(ctx, points, 2, s)
}

// scores runs Box, Information, Correlation, and Generalized of order 2.
func scores(t *testing.T, trials []trial) (all [4]score) {
	t.Helper()
	var lines []string
	names := [4]string{"Box", "Information", "Correlation", "Generalized(2)"}
	for _, c := range trials {
		points := c.points()
		for k, f := range append(estimators[:], secondOrder) {
			want := c.want[min(k, 2)]
			if math.IsNaN(want) || k == 3 && c.settings.Theiler > 0 { // boxes have no window
				continue
			}
			if r := run(t, f, points, c.settings); all[k].add(r, want, c.clean) {
				lines = append(lines, fmt.Sprintf("%s of %s: %.3f ± %.3f, want %.3f", names[k], c.name, r.Value, r.StdErr, want))
			}
		}
	}
	for k, s := range all {
		if s.cases > 0 {
			lines = append(lines, fmt.Sprintf("%s: %v", names[k], s))
		}
	}
	t.Log("\n" + strings.Join(lines, "\n"))
	return all
}

// The truth must be within three errors, or a warning be given, in 95% of the
// cases. That must not be bought with warnings or huge errors on clean data.
func TestErrorsCoverTheTruth(t *testing.T) {
	skipIfShort(t)
	trials, known := map[string]func() []trial{"": quickTrials, "development": developmentTrials, "held-out": heldOutTrials}[*study]
	if !known {
		t.Fatalf("-study is %q; it must be development or held-out", *study)
	}
	for k, s := range scores(t, trials()) {
		if percent(s.missed, s.cases) > 5 || percent(s.cleanWarned, s.clean) > 33 || !(median(s.stdErrs) < 0.06) {
			t.Errorf("estimator %d: want 95%% covered or warned, at most a third of clean cases warned, and a median StdErr under 6%%", k)
		}
	}
}

// With many points, the correlation dimension is also close.
func TestCorrelationIsAccurate(t *testing.T) {
	skipIfShort(t)
	for _, set := range slices.Concat(knownSets, moreKnownSets) {
		r := run(t, dimension.Correlation, sample(200_000, set.dim, 7, set.next), dimension.Settings{References: 1000})
		near(t, set.name, r.Value, set.want[2], 0.025*set.want[2])
	}
}

func TestHardCasesAreCoveredOrWarned(t *testing.T) {
	skipIfShort(t)
	sets := named(slices.Concat(knownSets, hardSets), "twin dragon", "Cantor dust")
	trials := slices.Concat(exactTrials(sets, []int{50_000}, 1), exactTrials(sets, []int{200_000}, 7),
		exactTrials(named(hardSets, "strip of width 0.01"), []int{2000}, 1), exactTrials(named(hardSets, "strip of width 0.01"), []int{5000}, 1))
	for k, s := range scores(t, trials) {
		if s.missed > 0 {
			t.Errorf("estimator %d missed %d", k, s.missed)
		}
	}
}

func TestShortPiecesOfAFlow(t *testing.T) {
	if s := scores(t, lorenzPieces(40, 2000, 0, 5, 11, 1))[2]; s.missed > 2 {
		t.Errorf("%d of %d estimates without a warning miss; want at most 2", s.missed, s.cases-s.warned)
	}
}

func TestCoarseDataAreReported(t *testing.T) {
	exact := delayed(sample(20_000, 2, 1, henon), 0, 2, 1)
	for name, points := range map[string]*mat.Dense{
		"16 levels":               rounded(exact, 2, 16),
		"2 levels":                rounded(exact, 2, 2),
		"16 levels in one column": rounded(exact, 1, 16),
		"rows held":               mapped(exact, func(i, j int, _ float64) float64 { return exact.At(i/500, j) }),
		"rounded and rotated":     turned(rounded(exact, 2, 16), 1),
	} {
		for _, s := range []dimension.Settings{quick, {References: 500, Scales: octaves(-8, -11)}} {
			for q, f := range estimators {
				if r := run(t, f, points, s); !warns(r, "coarse") {
					t.Errorf("%s, scales %v: D%d = %v ± %v, warnings %q", name, s.Scales, q, r.Value, r.StdErr, r.Warnings)
				}
			}
		}
	}
}

func TestPeriodicOrbitsAreNotCoarse(t *testing.T) {
	for _, r := range []float64{2.8, 3.2, 3.555, 3.83} {
		for _, s := range []dimension.Settings{quick, {References: 500, Scales: octaves(-10, -14)}} {
			for q, f := range estimators {
				if d := run(t, f, sample(2000, 1, 1, logistic(r)), s); d.Value > 1e-12 || len(d.Warnings) > 0 {
					t.Errorf("r = %v, scales %v: D%d = %v, warnings %q", r, s.Scales, q, d.Value, d.Warnings)
				}
			}
		}
	}
}

func TestDoubtfulSlopesAreReported(t *testing.T) {
	points, noise := sample(10_000, 2, 1, henon), sample(10_000, 2, 2, gaussian)
	noisy := mapped(points, func(i, j int, v float64) float64 { return v + 0.01*noise.At(i, j) })
	if r := run(t, dimension.Correlation, noisy, dimension.Settings{}); !warns(r, "noise") {
		t.Errorf("a noisy attractor: %v, warnings %q", r.Value, r.Warnings)
	}
	noise.Scale(1e-16, noise)
	noise.SetCol(0, mat.Col(nil, 0, points))
	if r := run(t, dimension.Box, noise, dimension.Settings{}); !warns(r, "rounding noise") {
		t.Errorf("a column of rounding noise: %v, warnings %q", r.Value, r.Warnings)
	}
	if r, err := dimension.Generalized(t.Context(), points, -1, dimension.Settings{}); err != nil || !warns(r, "emptiest") {
		t.Errorf("order −1: %v, warnings %q", err, r.Warnings)
	}
}

func TestLocalSlopes(t *testing.T) {
	scales, slopes := dimension.Curve{Scales: []float64{1, 0.25, 0.01}, Entropies: []float64{0, math.Log(8), math.Inf(1)}}.Slopes()
	near(t, "the first scale", scales[0], 0.5, 1e-15)
	near(t, "the first slope", slopes[0], 1.5, 1e-15)
	if len(slopes) != 2 || !math.IsNaN(slopes[1]) {
		t.Errorf("slopes %v; want NaN where there is no pair", slopes)
	}
}
