package jit

import (
	"encoding/binary"

	"example.org/itinera/pkg/internal/expr"
)

// neon encodes for arm64, with 2 lanes, or with 1 in the low half of a register.
//
// The function takes the rows in X0, the constants in X1, the number of lanes in
// X2 and the repeats in X3. X4 runs along the rows, X5 counts lanes, and X6 holds
// an offset that is too large for an instruction.
type neon struct{ lanes int }

// neonSpare is the one vector register that the generator may not use.
const neonSpare = 31

// These take the registers Vd, Vn and Vm at bits 0, 5 and 16.
const (
	orr, bsl     = 0x4EA01C00, 0x6E601C00
	fmla, fmls   = 0x4E60CC00, 0x4EE0CC00
	fcmgt, fcmge = 0x6EE0E400, 0x6E60E400
	shl, ushr    = 0x4F005400, 0x6F000400
)

var neonPlain = map[expr.Op]uint32{
	expr.Add: 0x4E60D400, expr.Sub: 0x4EE0D400, expr.Mul: 0x6E60DC00, expr.Div: 0x6E60FC00,
	expr.Sqrt: 0x6EE1F800, expr.Floor: 0x4E619800, expr.And: 0x4E201C00, expr.Or: orr, expr.Xor: 0x6E201C00,
}

func (m neon) width() int     { return m.lanes }
func (m neon) registers() int { return neonSpare }

func (neon) reading(expr.Op, int, int, bool) machine { return nil }

func word(code []byte, opcode uint32, d, n, m int) []byte {
	return binary.LittleEndian.AppendUint32(code, opcode|uint32(d|n<<5|m<<16))
}

func move(code []byte, dst, from int) []byte {
	if dst == from {
		return code
	}
	return word(code, orr, dst, from, from)
}

func (m neon) load(code []byte, register, offset int, constant bool) []byte {
	if constant {
		return m.access(code, 1<<22, register, 1, offset)
	}
	return m.access(code, 1<<22, register, 4, offset)
}

func (m neon) store(code []byte, register, offset int) []byte {
	return m.access(code, 0, register, 4, offset)
}

// access appends an STR, or with the load bit an LDR, of a Q or a D register.
func (m neon) access(code []byte, loadBit uint32, register, base, offset int) []byte {
	opcode := loadBit | 0x3C800000
	if m.lanes == 1 {
		opcode = loadBit | 0xFC000000
	}
	if scaled := offset / (8 * m.lanes); scaled < 1<<12 {
		return word(code, opcode|1<<24|uint32(scaled)<<10, register, base, 0)
	}
	code = word(code, 0xD2800000, 6, offset&0xFFFF, 0) // MOVZ
	code = word(code, 0xF2A00000, 6, offset>>16, 0)    // MOVK, shifted by 16
	return word(code, opcode|0x00206800, register, base, 6)
}

func (m neon) apply(code []byte, op expr.Op, shift, dst int, args [4]int) []byte {
	a, b, c, d := args[0], args[1], args[2], args[3]
	// A multiply-add and a selection read their destination, so it must not
	// replace an argument that is still to be read.
	through := func(x, y int) int {
		if dst == x || dst == y {
			return neonSpare
		}
		return dst
	}
	selection := func(compare uint32, larger, smaller, yes, no int) []byte {
		mask := through(yes, no)
		return move(word(word(code, compare, mask, larger, smaller), bsl, mask, yes, no), dst, mask)
	}
	switch op {
	case expr.ShiftLeft:
		return word(code, shl, dst, a, 64+shift)
	case expr.ShiftRight:
		return word(code, ushr, dst, a, 128-shift)
	case expr.MulAdd, expr.MulSub:
		sum, opcode := through(a, b), uint32(fmla)
		if op == expr.MulSub {
			opcode = fmls
		}
		return move(word(move(code, sum, c), opcode, sum, a, b), dst, sum)
	case expr.Min: // FMIN and FMAX treat NaN in another way
		return selection(fcmgt, b, a, a, b)
	case expr.Max:
		return selection(fcmgt, a, b, a, b)
	case expr.IfLess:
		return selection(fcmgt, b, a, c, d)
	case expr.IfAtMost:
		return selection(fcmge, b, a, c, d)
	default: // b is 0 where there is none
		return word(code, neonPlain[op], dst, a, b)
	}
}

func (m neon) loop(body []byte, group int) []byte {
	code := word(word(nil, 0xAA0003E0, 4, 0, 0), 0xAA0003E0, 5, 0, 2) // MOV X4, X0; MOV X5, X2
	inner := len(code)
	// A conditional branch does not reach far enough, so it skips a plain one.
	whilePositive := func(counter, less, target int) {
		code = word(code, 0xF1000000|uint32(less)<<10, counter, counter, 0) // SUBS
		code = word(code, 0x5400004D, 0, 0, 0)                              // B.LE +8
		code = word(code, 0x14000000|uint32((target-len(code))/4)&(1<<26-1), 0, 0, 0)
	}
	code = word(append(code, body...), 0x91000000|uint32(8*group)<<10, 4, 4, 0) // ADD
	whilePositive(5, group, inner)
	whilePositive(3, 1, 0)
	return word(code, 0xD65F03C0, 0, 0, 0) // RET
}
