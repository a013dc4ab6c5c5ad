package jit

import (
	"encoding/binary"

	"example.org/itinera/pkg/internal/expr"
)

// x86 encodes for AVX2 with 1 or 4 lanes, and for AVX-512 with 8. A single lane
// is kept twice in the smallest register, so that the same opcodes serve.
//
// The function takes the rows in RDI, the constants in RSI, the number of lanes
// in RDX and the repeats in RCX. RAX runs along the rows, and R8 counts lanes.
type x86 struct {
	lanes int
	// base and offset locate the argument that is inMemory.
	base, offset int
}

const (
	rax, rsi = 0, 6
	// x86Mask holds a comparison: this vector register under AVX2, and else K1.
	x86Mask = 15
)

// opcode is an instruction with the prefix 66, in one of the three opcode maps.
type opcode struct {
	table, byte byte
	wide        bool // W, which AVX-512 sets in all of these
}

var (
	vmovupdLoad, vmovupdStore, vmovapd = opcode{1, 0x10, false}, opcode{1, 0x11, false}, opcode{1, 0x28, false}
	vmovlpdStore, vmovddup             = opcode{1, 0x13, false}, opcode{1, 0x12, false}
	vcmppd, vblendvpd, vblendmpd       = opcode{1, 0xC2, false}, opcode{3, 0x4B, false}, opcode{2, 0x65, false}
	vroundpd, vsqrtpd, vshiftq         = opcode{3, 0x09, false}, opcode{1, 0x51, false}, opcode{1, 0x73, false}

	x86Binary = map[expr.Op]byte{
		expr.Add: 0x58, expr.Mul: 0x59, expr.Sub: 0x5C, expr.Min: 0x5D, expr.Div: 0x5E, expr.Max: 0x5F,
		expr.And: 0x54, expr.Or: 0x56, expr.Xor: 0x57,
	}
)

func (m x86) width() int { return m.lanes }

func (m x86) registers() int {
	if m.lanes == 8 {
		return 32
	}
	return x86Mask
}

// prefix appends the VEX or EVEX prefix, and the opcode. The operands are, in
// Intel's terms, reg, vvvv and r/m.
func (m x86) prefix(code []byte, op opcode, reg, second, rm int) []byte {
	not := func(v, bit, to int) byte { return byte(^v>>bit&1) << to }
	pp := byte(1)
	if op == vmovddup {
		pp = 3
	}
	vvvv := byte(^second&15)<<3 | pp
	if m.lanes == 8 {
		last := 0x40 | not(second, 4, 3)
		if op == vblendmpd {
			last |= 1
		}
		return append(code, 0x62, not(reg, 3, 7)|not(rm, 4, 6)|not(rm, 3, 5)|not(reg, 4, 4)|op.table, 0x84|vvvv, last, op.byte)
	}
	if op.wide {
		vvvv |= 0x80
	}
	if m.lanes == 4 {
		vvvv |= 4
	}
	return append(code, 0xC4, not(reg, 3, 7)|0x40|not(rm, 3, 5)|op.table, vvvv, op.byte)
}

// direct appends an instruction whose r/m operand is a register, or inMemory.
func (m x86) direct(code []byte, op opcode, reg, second, rm int) []byte {
	if rm != inMemory {
		return append(m.prefix(code, op, reg, second, rm), 0xC0|byte(reg&7)<<3|byte(rm&7))
	}
	code = append(m.prefix(code, op, reg, second, m.base), 0x80|byte(reg&7)<<3|byte(m.base))
	return binary.LittleEndian.AppendUint32(code, uint32(m.offset))
}

func (m x86) at(offset int, constant bool) x86 {
	if constant {
		return x86{m.lanes, rsi, offset}
	}
	return x86{m.lanes, rax, offset}
}

func (m x86) load(code []byte, register, offset int, constant bool) []byte {
	if m.lanes == 1 && !constant {
		return m.at(offset, false).direct(code, vmovddup, register, 0, inMemory)
	}
	return m.at(offset, constant).direct(code, vmovupdLoad, register, 0, inMemory)
}

func (m x86) store(code []byte, register, offset int) []byte {
	if m.lanes == 1 {
		return m.at(offset, false).direct(code, vmovlpdStore, register, 0, inMemory)
	}
	return m.at(offset, false).direct(code, vmovupdStore, register, 0, inMemory)
}

func (m x86) reading(op expr.Op, arg, offset int, constant bool) machine {
	var can bool
	switch op {
	case expr.Add, expr.Mul, expr.And, expr.Or, expr.Xor, expr.MulAdd, expr.MulSub: // in which a and b commute
		can = true
	case expr.IfLess, expr.IfAtMost:
		can = arg == 1 || arg == 2
	default:
		can = arg == 1
	}
	if !can || (m.lanes == 1 && !constant) {
		return nil
	}
	return m.at(offset, constant)
}

func (m x86) apply(code []byte, op expr.Op, shift, dst int, args [4]int) []byte {
	a, b, c, d := args[0], args[1], args[2], args[3]
	if a == inMemory {
		a, b = b, a
	}
	switch op {
	case expr.Sqrt:
		return m.direct(code, vsqrtpd, dst, 0, a)
	case expr.Floor:
		return append(m.direct(code, vroundpd, dst, 0, a), 9) // down, with no exception
	case expr.ShiftLeft:
		return append(m.direct(code, vshiftq, 6, dst, a), byte(shift))
	case expr.ShiftRight:
		return append(m.direct(code, vshiftq, 2, dst, a), byte(shift))
	case expr.MulAdd, expr.MulSub:
		return m.multiplyAdd(code, op, dst, a, b, c)
	case expr.IfLess, expr.IfAtMost:
		predicate := byte(0x11) // ordered and quiet
		if op == expr.IfAtMost {
			predicate = 0x12
		}
		if m.lanes == 8 {
			return m.direct(append(m.direct(code, vcmppd, 1, a, b), predicate), vblendmpd, dst, d, c)
		}
		return append(m.direct(append(m.direct(code, vcmppd, x86Mask, a, b), predicate), vblendvpd, dst, d, c), x86Mask<<4)
	default:
		return m.direct(code, opcode{1, x86Binary[op], false}, dst, a, b)
	}
}

// multiplyAdd picks the form that overwrites dst. Only b or c may be inMemory.
func (m x86) multiplyAdd(code []byte, op expr.Op, dst, a, b, c int) []byte {
	form := func(byte byte) opcode {
		if op == expr.MulSub {
			byte += 4
		}
		return opcode{2, byte, true}
	}
	if dst == b {
		a, b = b, a
	}
	switch {
	case dst == c:
	case dst == a && b == inMemory:
		return m.direct(code, form(0x98), dst, c, b) // 132
	case dst == a:
		return m.direct(code, form(0xA8), dst, b, c) // 213
	default:
		code = m.direct(code, vmovapd, dst, 0, c)
	}
	return m.direct(code, form(0xB8), dst, a, b) // 231
}

func (m x86) loop(body []byte, group int) []byte {
	code := []byte{0x48, 0x89, 0xF8, 0x49, 0x89, 0xD0} // MOV RAX, RDI; MOV R8, RDX
	inner := len(code)
	with := func(value int, opcode ...byte) {
		code = binary.LittleEndian.AppendUint32(append(code, opcode...), uint32(value))
	}
	code = append(code, body...)
	with(8*group, 0x48, 0x05)             // ADD RAX
	with(group, 0x49, 0x81, 0xE8)         // SUB R8
	with(inner-len(code)-6, 0x0F, 0x8F)   // JG
	code = append(code, 0x48, 0xFF, 0xC9) // DEC RCX
	with(-len(code)-6, 0x0F, 0x8F)        // JG
	if m.lanes > 1 {
		code = append(code, 0xC5, 0xF8, 0x77) // VZEROUPPER
	}
	return append(code, 0xC3) // RET
}
