package main

import (
	"strings"
	"testing"
)

// The checksums are those that baselines.py prints for its expert programs.
func TestWorkloadsComputeWhatTheBaselinesDo(t *testing.T) {
	checksums := map[string]float64{
		"W1 N=100 P=4": 933.8238273, "W1 N=400 P=5": 3211.027247, "W1 N=10000 P=20": 72716.33958,
		"W2": 92.78205504, "W4": 1.21012665,
		"W6 Hénon": -0.275526804155, "W6 Ikeda": 0.027911076283, "W6 T1": 0.3071792463, "W8 Ikeda basins": 580945,
		"W7 ring": 37031.87119, "W7 random": 36985.33693,
	}
	for _, w := range workloads() {
		want, ok := checksums[w.name]
		if !ok {
			continue
		}
		delete(checksums, w.name)
		got, err := w.run(t.Context(), w.checkSteps)
		if err != nil {
			t.Fatal(err)
		}
		w.printed, w.textbook = w.expert, nil
		r := row{w, []measurement{{w.name, w.expert, 1, want}}, measurement{w.name, "go", 1, got}}
		if err := r.check(t.Context()); err != nil {
			t.Error(err)
		}
		if r.ours.Checksum *= 1.00001; r.check(t.Context()) == nil {
			t.Errorf("%s: a wrong checksum passed", w.name)
		}
	}
	if len(checksums) > 0 {
		t.Errorf("no workloads for %v", checksums)
	}
}

func TestMissedTargetsAreReported(t *testing.T) {
	r := row{
		workload:  workload{name: "W", unit: "steps/s", printed: "numba-dense", targets: [4]float64{12, 1.2, 7}},
		baselines: []measurement{{Program: "numba-dense", Rate: 1e3}, {Program: "numba-expert", Rate: 12e3}},
		ours:      measurement{Program: "avx512", Rate: 13e3},
	}
	var out strings.Builder
	missed := r.print(&out)
	if want := "| W, steps/s | avx512 | – | 1k | 12k | 13k (13×, 1.08×) |\n"; out.String() != want {
		t.Errorf("printed %q, want %q", out.String(), want)
	}
	if len(missed) != 1 || !strings.Contains(missed[0], "avx512: 1.08×") {
		t.Errorf("missed = %q", missed)
	}
}

func BenchmarkWorkloads(b *testing.B) {
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			start := cpuSeconds()
			if _, err := w.run(b.Context(), b.N); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.N)*w.perStep/(cpuSeconds()-start), w.unit)
		})
	}
}
