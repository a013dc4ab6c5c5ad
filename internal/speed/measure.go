package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/cpu"
)

// measurement is one program's result on one workload, as baselines.py prints it.
type measurement struct {
	Case     string  `json:"case"`
	Program  string  `json:"program"`
	Rate     float64 `json:"rate"`
	Checksum float64 `json:"checksum"`
}

// faster merges another round of the same measurements into all.
func faster(all, round []measurement) []measurement {
	if all == nil {
		return round
	}
	for i, m := range round {
		all[i].Rate = max(all[i].Rate, m.Rate)
	}
	return all
}

// cpuSeconds covers the whole process, so the garbage collector is counted.
func cpuSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return math.NaN()
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// bestRate returns steps per CPU second as baselines.py does: the best of five
// runs of at least a tenth of a second, set-up included.
func bestRate(ctx context.Context, r run, fewestSteps int) (float64, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	steps, best := max(fewestSteps, 1), math.Inf(1)
	for timed := -1; timed < 5; {
		start := cpuSeconds()
		if _, err := r(ctx, steps); err != nil {
			return 0, err
		}
		seconds := cpuSeconds() - start
		if timed < 0 && seconds < 0.1 {
			steps *= 2
			continue
		}
		if timed++; timed > 0 {
			best = min(best, seconds)
		}
	}
	return float64(steps) / best, nil
}

// instructionSets lists those that the library can use here, the fastest first.
func instructionSets() []string {
	sets := []string{"avx512", "avx2", "go"}
	switch {
	case runtime.GOARCH == "arm64":
		return []string{"neon", "go"}
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return sets[2:]
	case !cpu.X86.HasAVX512DQ:
		return sets[1:]
	}
	return sets
}

// measureOn runs the workload in a new process, since a process chooses its
// instruction set once.
func (w workload) measureOn(ctx context.Context, isa string) (m measurement, err error) {
	self, err := os.Executable()
	if err != nil {
		return m, err
	}
	command := exec.CommandContext(ctx, self, "-alone", w.name)
	command.Env, command.Stderr = append(os.Environ(), "ITINERA_ISA="+isa), os.Stderr
	out, err := command.Output()
	if err == nil {
		err = json.Unmarshal(out, &m)
	}
	m.Program = isa
	return m, err
}

// measureAlone is that process.
func measureAlone(ctx context.Context, name string, steps int) error {
	all := workloads()
	i := slices.IndexFunc(all, func(w workload) bool { return w.name == name })
	if i < 0 {
		return fmt.Errorf("there is no workload %q", name)
	}
	w := all[i]
	if steps > 0 {
		_, err := w.run(ctx, steps)
		return err
	}
	checksum, err := w.run(ctx, w.checkSteps)
	if err != nil {
		return err
	}
	rate, err := bestRate(ctx, w.run, w.fewestSteps)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(measurement{Case: name, Rate: rate * w.perStep, Checksum: checksum})
}
