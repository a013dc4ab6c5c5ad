// Speed runs the workloads of docs/performance.md through the public API, beside
// their NumPy and Numba baselines, checks that the results agree, and prints the
// rates and ratios. It installs the baselines' packages if it must.
//
// Usage:
//
//	go run ./internal/speed [-isa avx512,avx2,go] [-rounds N] [-python PATH] [W1 W2 … | growth | instructions]
//
// It fails if results disagree. A missed target is only reported, since rates
// move with the load on the machine.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
)

// groups returns the first word of each workload's name, and "growth".
func groups() (all []string) {
	for _, w := range workloads() {
		all = append(all, strings.Fields(w.name)[0])
	}
	return append(slices.Compact(all), "growth")
}

func main() {
	available := instructionSets()
	alone := flag.String("alone", "", "measure only Itinera, on the workload of this name, and print JSON")
	steps := flag.Int("steps", 0, "with -alone, only run that many steps")
	isas := flag.String("isa", strings.Join(available, ","), "instruction sets to measure")
	python := flag.String("python", "", "a Python with Numba and SciPy (default: find or make one)")
	rounds := flag.Int("rounds", 3, "how often the baselines and Itinera take turns; each keeps its best rate")
	flag.Parse()
	wanted := flag.Args()
	if len(wanted) == 0 {
		wanted = groups()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := checkChoices(wanted, append(groups(), "instructions"))
	if err == nil {
		err = checkChoices(strings.Split(*isas, ","), available)
	}
	if *alone != "" {
		err, wanted = measureAlone(ctx, *alone, *steps), nil
	}
	if err == nil {
		err = compare(ctx, *python, strings.Split(*isas, ","), wanted, max(*rounds, 1))
	}
	if err == nil && slices.Contains(wanted, "growth") {
		err = printGrowth(ctx, os.Stdout)
	}
	if err == nil && slices.Contains(wanted, "instructions") {
		err = printInstructions(ctx, os.Stdout)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func checkChoices(chosen, available []string) error {
	for _, name := range chosen {
		if !slices.Contains(available, name) {
			return fmt.Errorf("%q is not one of %s", name, strings.Join(available, ", "))
		}
	}
	return nil
}

func compare(ctx context.Context, python string, isas, wanted []string, rounds int) (err error) {
	wanted = slices.DeleteFunc(slices.Clone(wanted), func(group string) bool { return group[0] != 'W' })
	if len(wanted) == 0 {
		return nil
	}
	if python == "" {
		if python, err = findPython(ctx); err != nil {
			return err
		}
	}
	packages, err := versions(ctx, python)
	if err != nil {
		return err
	}
	fmt.Printf("%s, %s. In brackets: the ratios to \"as printed\" and to the best baseline.\n\n", runtime.Version(), packages)
	fmt.Print(header)
	var missed []string
	for _, group := range wanted {
		for _, isa := range isas {
			rows, err := measureGroup(ctx, python, group, isa, rounds)
			if err != nil {
				return err
			}
			for _, r := range rows {
				missed = append(missed, r.print(os.Stdout)...)
			}
		}
	}
	fmt.Printf("\nAll results agree to %g. Targets missed: %d.\n", agreement, len(missed))
	for _, miss := range missed {
		fmt.Println("-", miss)
	}
	return nil
}

// measureGroup lets the two sides take turns, so that a spell of load on the
// machine does not fall on one alone.
func measureGroup(ctx context.Context, python, group, isa string, rounds int) ([]row, error) {
	var rows []row
	for _, w := range workloads() {
		if strings.HasPrefix(w.name+" ", group+" ") {
			rows = append(rows, row{workload: w})
		}
	}
	for range rounds {
		baselines, err := runBaselines(ctx, python, cmp.Or(rows[0].script, "baselines.py"), group, isa)
		if err != nil {
			return nil, err
		}
		for i, best := range rows {
			r := row{workload: best.workload}
			r.baselines = slices.DeleteFunc(slices.Clone(baselines), func(m measurement) bool { return m.Case != r.name })
			if r.ours, err = r.measureOn(ctx, isa); err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
			if err := r.check(ctx); err != nil {
				return nil, err
			}
			r.baselines, r.ours.Rate = faster(best.baselines, r.baselines), max(best.ours.Rate, r.ours.Rate)
			rows[i] = r
		}
	}
	return rows, nil
}
