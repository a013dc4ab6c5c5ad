//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func best() ISA {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Go
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return AVX512
	}
	return AVX2
}

func project(sums, partial, panel, x *float64, rows, n int) {
	if active == AVX512 {
		projectAVX512(sums, partial, panel, x, rows, n)
	} else {
		projectAVX2(sums, partial, panel, x, rows, n)
	}
}

func integrate(rule *Rule, eta, zeta, bias, self, x, panel, sources *float64, rows, lo, hi int) {
	if active == AVX512 {
		integrateAVX512(&rule.Kf, eta, zeta, bias, self, x, panel, sources, rows, lo, hi)
	} else {
		integrateAVX2(&rule.Kf, eta, zeta, bias, self, x, panel, sources, rows, lo, hi)
	}
}

func activate(x, a, b *float64, gain float64, n int) {
	if active == AVX512 {
		activateAVX512(x, a, b, gain, n)
	} else {
		activateAVX2(x, a, b, gain, n)
	}
}

func updateLanes(rule *LaneRule, eta, zeta, bias, x, sources, write, read, self *float64, rows int, picks *int32, n int) {
	if active == AVX512 {
		updateLanesAVX512(&rule.Kf[0], eta, zeta, bias, x, sources, write, read, self, rows, picks, n)
	} else {
		updateLanesAVX2(&rule.Kf[0], eta, zeta, bias, x, sources, write, read, self, rows, picks, n)
	}
}

func combine(dst *float64, a float64, x *float64, b float64, y *float64, n int) {
	if active == AVX512 {
		combineAVX512(dst, a, x, b, y, n)
	} else {
		combineAVX2(dst, a, x, b, y, n)
	}
}

func multiply(c *float64, beta float64, a, b *float64, cStride, aRowStride, aColStride, bStride, rows, cols, depth int) {
	if active == AVX512 {
		multiplyAVX512(c, beta, a, b, cStride, aRowStride, aColStride, bStride, rows, cols, depth)
	} else {
		multiplyAVX2(c, beta, a, b, cStride, aRowStride, aColStride, bStride, rows, cols, depth)
	}
}

func stripDots(values *[Block]float64, strip *float64, k, stride, rows int) {
	if active == AVX512 {
		stripDotsAVX512(&values[0], strip, k, stride, rows)
	} else {
		stripDotsAVX2(&values[0], strip, k, stride, rows)
	}
}

func stripSquares(values *[Block]float64, strip *float64, k, stride, rows int) {
	if active == AVX512 {
		stripSquaresAVX512(&values[0], strip, k, stride, rows)
	} else {
		stripSquaresAVX2(&values[0], strip, k, stride, rows)
	}
}

func stripAdd(values *[Block]float64, strip *float64, k, stride, rows int) {
	if active == AVX512 {
		stripAddAVX512(&values[0], strip, k, stride, rows)
	} else {
		stripAddAVX2(&values[0], strip, k, stride, rows)
	}
}

func stripScale(values *[Block]float64, strip *float64, k, stride, rows int) {
	if active == AVX512 {
		stripScaleAVX512(&values[0], strip, k, stride, rows)
	} else {
		stripScaleAVX2(&values[0], strip, k, stride, rows)
	}
}

func pushNeuron(eta, zeta, dx, weights, sources *float64, rows, n int, rule *Rule, self float64) {
	if active == AVX512 {
		pushNeuronAVX512(eta, zeta, dx, weights, sources, rows, n, &rule.Kf, self)
	} else {
		pushNeuronAVX2(eta, zeta, dx, weights, sources, rows, n, &rule.Kf, self)
	}
}

func pushOutput(eta, zeta, input, dx, signs, sources *float64, rows, n int, slope float64) {
	if active == AVX512 {
		pushOutputAVX512(eta, zeta, input, dx, signs, sources, rows, n, slope)
	} else {
		pushOutputAVX2(eta, zeta, input, dx, signs, sources, rows, n, slope)
	}
}

func outside(values, lower, upper *float64, n int) uint64 {
	if active == AVX512 {
		return outsideAVX512(values, lower, upper, n)
	}
	return outsideAVX2(values, lower, upper, n)
}

func projectCoded(sums, partial *float64, panel *uint16, table, x *float64, rows, n int) {
	if active == AVX512 {
		projectCodedAVX512(sums, partial, panel, table, x, rows, n)
	} else {
		projectCodedAVX2(sums, partial, panel, table, x, rows, n)
	}
}

func integrateCoded(rule *Rule, eta, zeta, bias, self, x *float64, panel *uint16, table, sources *float64, rows, lo, hi int) {
	if active == AVX512 {
		integrateCodedAVX512(&rule.Kf, eta, zeta, bias, self, x, panel, table, sources, rows, lo, hi)
	} else {
		integrateCodedAVX2(&rule.Kf, eta, zeta, bias, self, x, panel, table, sources, rows, lo, hi)
	}
}

func updateAlone(rule *Rule, eta, zeta, bias, x, sources, write, read, self, slopes *float64, rows int, picks *int32, n int) {
	updateAloneAVX2(&rule.Kf, eta, zeta, bias, x, sources, write, read, self, slopes, rows, picks, n)
}

func activateTanh(x, a, b *float64, gain float64, n int) {
	if active == AVX512 {
		activateTanhAVX512(x, a, b, gain, n)
	} else {
		activateTanhAVX2(x, a, b, gain, n)
	}
}

func multiplyAdd(dst, a, x, y *float64, n int) {
	if active == AVX512 {
		multiplyAddAVX512(dst, a, x, y, n)
	} else {
		multiplyAddAVX2(dst, a, x, y, n)
	}
}

func sparseRow(dst *float64, scale float64, x *float64, cols *int32, values *float64, length, stride, n int) {
	if active == AVX512 {
		sparseRowAVX512(dst, scale, x, cols, values, length, stride, n)
	} else {
		sparseRowAVX2(dst, scale, x, cols, values, length, stride, n)
	}
}

func sparseProduct(dst *float64, scale float64, x *float64, cols *int32, values *float64, order, depths *int32, blocks int) {
	sparseProductAVX2(dst, scale, x, cols, values, order, depths, blocks)
}
