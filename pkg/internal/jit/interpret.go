package jit

import (
	"math"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/kernel"
)

// assignRows gives each temporary a row of work space, and returns the number of
// rows. A constant is first spread over a row too.
func assignRows(plan []step, reserved int) ([]step, int) {
	lastRead := map[place]int{}
	for i := range plan {
		for _, arg := range plan[i].operands() {
			lastRead[arg] = i
		}
	}
	work, rows := workRows{end: reserved}, map[place]place{}
	var spreads, steps []step
	for i := range plan {
		for _, arg := range plan[i].operands() {
			if _, ok := rows[arg]; !ok && arg.kind == inConstant {
				rows[arg] = work.take()
				spreads = append(spreads, step{op: expr.Const, args: [4]place{arg}, result: rows[arg]})
			}
		}
	}
	for i, s := range plan {
		for k, arg := range plan[i].operands() {
			if arg.kind != inRow {
				s.args[k] = rows[arg]
			}
			if arg.kind == inTemporary && lastRead[arg] == i {
				work.release(rows[arg])
				lastRead[arg] = -1
			}
		}
		if s.op != store {
			rows[s.result] = work.take()
			s.result = rows[s.result]
		}
		steps = append(steps, s)
	}
	return append(spreads, steps...), max(work.end, 1)
}

func (k *Kernel) interpret(steps []step, rows []float64, lanes, repeats int) {
	row := func(at place) []float64 { return rows[at.index*k.stride:][:lanes] }
	for ; len(steps) > 0 && steps[0].op == expr.Const; steps = steps[1:] {
		dst := row(steps[0].result)
		for l := range dst {
			dst[l] = k.constants[steps[0].args[0].index*kernel.Block]
		}
	}
	for range repeats {
		for i := range steps {
			s := &steps[i]
			dst, a, b, c := row(s.result), row(s.args[0]), row(s.args[1]), row(s.args[2])
			// The commonest primitives have loops of their own, for speed.
			switch s.op {
			case store:
				copy(dst, a)
			case expr.Add:
				for l := range dst {
					dst[l] = a[l] + b[l]
				}
			case expr.Sub:
				for l := range dst {
					dst[l] = a[l] - b[l]
				}
			case expr.Mul:
				for l := range dst {
					dst[l] = a[l] * b[l]
				}
			case expr.MulAdd:
				for l := range dst {
					dst[l] = math.FMA(a[l], b[l], c[l])
				}
			default:
				for l, d := range row(s.args[3]) {
					dst[l] = expr.Apply(s.op, s.shift, a[l], b[l], c[l], d)
				}
			}
		}
	}
}
