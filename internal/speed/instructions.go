package main

import (
	"bufio"
	"bytes"
	"context"
	"debug/elf"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// countedSteps is two rounds of the longest cycle in a counted workload, a QR at every eighth step.
const countedSteps = 16

// printInstructions compares NEON with AVX2 by the instructions that each
// executes under qemu, which can say nothing of their speed.
func printInstructions(ctx context.Context, w io.Writer) error {
	folder, err := os.MkdirTemp("", "itinera-speed-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // it is temporary
	names := []string{"W1 N=100 P=4", "W2", "W3 diffusive N=100", "W3 Hebbian N=100 P=4", "W9 asynchronous"}
	var counts [2][]float64
	for k, machine := range [][2]string{{"amd64", "qemu-x86_64"}, {"arm64", "qemu-aarch64"}} {
		program := filepath.Join(folder, machine[0])
		build := exec.CommandContext(ctx, "go", "build", "-o", program, "example.org/itinera/internal/speed")
		if build.Env, build.Stderr = append(os.Environ(), "GOARCH="+machine[0]), os.Stderr; build.Run() != nil {
			return fmt.Errorf("cannot build for %s", machine[0])
		}
		for _, name := range names {
			var totals [2]int // their difference leaves out the set-up
			for run := range totals {
				if totals[run], err = traced(ctx, machine[1], program, "-alone", name, "-steps", strconv.Itoa((run+1)*countedSteps)); err != nil {
					return fmt.Errorf("%s under %s: %w", name, machine[1], err)
				}
			}
			counts[k] = append(counts[k], float64(totals[1]-totals[0])/countedSteps)
		}
	}
	fmt.Fprint(w, "\n| Instructions a step | AVX2 | NEON | Ratio |\n|---|---|---|---|\n")
	for i, name := range names {
		fmt.Fprintf(w, "| %s | %s | %s | %.2f |\n", name, short(counts[0][i]), short(counts[1][i]), counts[1][i]/counts[0][i])
	}
	return nil
}

// kernels begins the name of every function that is counted. The rest of the
// library does more in a short run than in a long one, and would blur the count.
const kernels = "example.org/itinera/pkg/internal/kernel."

// kernelSpan returns the addresses between which a program holds the kernels.
// Tracing no others spares the millions of lines that the Go runtime would add.
func kernelSpan(program string) (string, error) {
	file, err := elf.Open(program)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it is only read
	symbols, err := file.Symbols()
	first, last := uint64(math.MaxUint64), uint64(0)
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_FUNC && strings.HasPrefix(s.Name, kernels) {
			first, last = min(first, s.Value), max(last, s.Value+s.Size)
		}
	}
	return fmt.Sprintf("%#x..%#x", first, last), err
}

// traced returns the number of instructions that a program executes in the kernels.
func traced(ctx context.Context, qemu string, program ...string) (count int, err error) {
	span, err := kernelSpan(program[0])
	if err != nil {
		return 0, err
	}
	command := exec.CommandContext(ctx, qemu, append([]string{"-cpu", "max", "-d", "exec,nochain", "-dfilter", span, "-D", "/dev/stdout"}, program...)...)
	// qemu renamed its switch for a line of trace for each instruction.
	command.Env = append(os.Environ(), "QEMU_SINGLESTEP=1", "QEMU_ONE_INSN_PER_TB=1", "ITINERA_ISA=avx2")
	trace, err := command.StdoutPipe()
	if err != nil {
		return 0, err
	}
	if err := command.Start(); err != nil {
		return 0, err
	}
	for lines := bufio.NewScanner(trace); lines.Scan(); {
		if bytes.Contains(lines.Bytes(), []byte(kernels)) {
			count++
		}
	}
	return count, command.Wait()
}
