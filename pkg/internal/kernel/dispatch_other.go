//go:build !amd64 || purego

package kernel

func best() ISA { return Go }

// With no assembly, active is always Go, and nothing reaches these.

const noAssembly = "kernel: no assembly on this platform"

func project(_, _, _, _ *float64, _, _ int) { panic(noAssembly) }

func integrate(_ *Rule, _, _, _, _, _, _, _ *float64, _, _, _ int) { panic(noAssembly) }

func activate(_, _, _ *float64, _ float64, _ int) { panic(noAssembly) }

func updateLanes(_ *LaneRule, _, _, _, _, _, _, _, _ *float64, _ int, _ *int32, _ int) {
	panic(noAssembly)
}

func combine(_ *float64, _ float64, _ *float64, _ float64, _ *float64, _ int) { panic(noAssembly) }

func multiply(_ *float64, _ float64, _, _ *float64, _, _, _, _, _, _, _ int) { panic(noAssembly) }

func stripDots(_ *[Block]float64, _ *float64, _, _, _ int) { panic(noAssembly) }

func stripSquares(_ *[Block]float64, _ *float64, _, _, _ int) { panic(noAssembly) }

func stripAdd(_ *[Block]float64, _ *float64, _, _, _ int) { panic(noAssembly) }

func stripScale(_ *[Block]float64, _ *float64, _, _, _ int) { panic(noAssembly) }

func pushNeuron(_, _, _, _, _ *float64, _, _ int, _ *Rule, _ float64) { panic(noAssembly) }

func pushOutput(_, _, _, _, _, _ *float64, _, _ int, _ float64) { panic(noAssembly) }

func outside(_, _, _ *float64, _ int) uint64 { panic(noAssembly) }

func projectCoded(_, _ *float64, _ *uint16, _, _ *float64, _, _ int) { panic(noAssembly) }

func integrateCoded(_ *Rule, _, _, _, _, _ *float64, _ *uint16, _, _ *float64, _, _, _ int) {
	panic(noAssembly)
}

func updateAlone(_ *Rule, _, _, _, _, _, _, _, _, _ *float64, _ int, _ *int32, _ int) {
	panic(noAssembly)
}

func activateTanh(_, _, _ *float64, _ float64, _ int) { panic(noAssembly) }

func multiplyAdd(_, _, _, _ *float64, _ int) { panic(noAssembly) }

func sparseRow(_ *float64, _ float64, _ *float64, _ *int32, _ *float64, _, _, _ int) {
	panic(noAssembly)
}

func sparseProduct(_ *float64, _ float64, _ *float64, _ *int32, _ *float64, _, _ *int32, _ int) {
	panic(noAssembly)
}
