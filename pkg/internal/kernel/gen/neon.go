package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"golang.org/x/arch/arm64/arm64asm"
)

// avo knows only x86. So the NEON kernels are described for 16-byte registers,
// avo allocates those, and each instruction is then rewritten for arm64.
// Registers keep their numbers, and the ones past them are ours.
const (
	loadRegister            = 31
	scratch                 = "R16"
	firstAddress, addresses = 19, 7 // R19 to R25
)

// vectorOpcodes holds what Go's assembler lacks. They take Vd, Vn and Vm at bits 0, 5 and 16.
var vectorOpcodes = map[string]uint32{
	"fadd": 0x4E60D400, "fsub": 0x4EE0D400, "fmul": 0x6E60DC00, "fdiv": 0x6E60FC00,
	"fmax": 0x4E60F400, "fmin": 0x4EE0F400, "fcmge": 0x6E60E400, "bic": 0x4E601C00,
}

// These differ from their x86 counterparts only in name and in taking no operand from memory.
var (
	vectorTwins = map[string]string{
		"VADDPD": "fadd", "VSUBPD": "fsub", "VMULPD": "fmul", "VDIVPD": "fdiv",
		"VMAXPD": "fmax", "VMINPD": "fmin", // which always keep NaN, as the description arranges on x86
	}
	bitwiseTwins = map[string]string{"VANDPD": "VAND", "VORPD": "VORR", "VXORPD": "VEOR"}
	scalarTwins  = map[string]string{"VADDSD": "FADDD", "VSUBSD": "FSUBD", "VMULSD": "FMULD", "VDIVSD": "FDIVD"}
	integerTwins = map[string]string{
		"ADDQ": "ADD", "SUBQ": "SUB", "IMULQ": "MUL", "ANDQ": "AND", "ORQ": "ORR", "XORQ": "EOR", "SHLQ": "LSL", "SHRQ": "LSR",
	}
	loadTwins   = map[string]string{"MOVLQSX": "MOVW", "MOVWQZX": "MOVHU"}
	branchTwins = map[string]string{
		"JMP": "B", "JE": "BEQ", "JG": "BGT", "JGE": "BGE", "JL": "BLT",
		"JCS": "BLT", // after a comparison of floats, both mean less or unordered
	}
)

// neon writes one function.
type neon struct {
	strings.Builder
	// known holds the sums that are in the address registers. arm64 cannot add
	// both an index and an offset to a base.
	known [addresses]Mem
	next  int
}

func neonAssembly(name string, fn *ir.Function) string {
	var n neon
	fmt.Fprintf(&n, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", name, fn.Signature, fn.ArgumentBytes())
	for _, node := range fn.Nodes {
		switch node := node.(type) {
		case ir.Label:
			n.known = [addresses]Mem{}
			fmt.Fprintf(&n, "\n%s:\n", node)
		case *ir.Instruction:
			n.rewrite(node.Opcode, node.Operands)
			for _, changed := range node.OutputRegisters() {
				same := func(r reg.Register) bool { return r != nil && r.ID() == changed.ID() }
				for i, m := range n.known {
					if same(m.Base) || same(m.Index) {
						n.known[i] = Mem{}
					}
				}
			}
		}
	}
	return n.String()
}

func (n *neon) emit(format string, args ...any) { fmt.Fprintf(n, "\t"+format+"\n", args...) }

func (n *neon) rewrite(opcode string, ops []Op) {
	switch {
	case vectorTwins[opcode] != "":
		n.word(vectorTwins[opcode], number(ops[2]), number(ops[1]), n.fetch("FMOVQ", ops[0]))
	case bitwiseTwins[opcode] != "":
		n.emit("%s V%d.B16, V%d.B16, V%d.B16", bitwiseTwins[opcode], number(ops[0]), number(ops[1]), number(ops[2]))
	case scalarTwins[opcode] != "":
		n.emit("%s F%d, F%d, F%d", scalarTwins[opcode], n.fetch("FMOVD", ops[0]), number(ops[1]), number(ops[2]))
	case integerTwins[opcode] != "":
		n.emit("%s %s, R%d", integerTwins[opcode], n.integer(ops[0]), number(ops[1]))
	case loadTwins[opcode] != "":
		n.emit("%s %s, R%d", loadTwins[opcode], n.place(ops[0]), number(ops[1]))
	case branchTwins[opcode] != "":
		n.emit("%s %s", branchTwins[opcode], ops[0].Asm())
	case strings.HasPrefix(opcode, "V"):
		n.rewriteVector(opcode, ops)
	default:
		n.rewriteInteger(opcode, ops)
	}
}

func (n *neon) rewriteInteger(opcode string, ops []Op) {
	switch opcode {
	case "RET":
		n.emit("RET")
	case "MOVQ":
		n.emit("MOVD %s, %s", n.place(ops[0]), n.place(ops[1]))
	case "CMPQ":
		n.emit("CMP %s, %s", n.place(ops[1]), n.integer(ops[0]))
	case "DECQ":
		n.emit("SUBS $1, R%d", number(ops[0]))
	case "NEGQ":
		n.emit("NEG R%d, R%[1]d", number(ops[0]))
	case "LEAQ":
		m, _ := ops[0].(Mem)
		n.emit("ADD %s, R%d, R%d", scaledIndex(m), number(m.Base), number(ops[1]))
	default:
		log.Fatalf("%s has no arm64 form", opcode)
	}
}

func (n *neon) rewriteVector(opcode string, ops []Op) {
	if opcode == "VZEROUPPER" {
		return
	}
	last := ops[len(ops)-1]
	switch opcode {
	case "VMOVUPD", "VMOVSD":
		move := map[string]string{"VMOVUPD": "FMOVQ", "VMOVSD": "FMOVD"}[opcode]
		n.emit("%s %s, %s", move, n.place(ops[0]), n.place(last))
	case "VMOVAPD":
		n.move(number(last), number(ops[0]))
	case "VMOVQ":
		n.emit("FMOVD F%d, R%d", number(ops[0]), number(last))
	case "VMOVDDUP":
		n.emit("VLD1R (%s), [V%d.D2]", n.pointer(ops[0]), number(last))
	case "VMOVHPD":
		if IsMem(last) {
			n.emit("VST1 V%d.D[1], (%s)", number(ops[0]), n.pointer(last))
			break
		}
		n.move(number(last), number(ops[1]))
		n.emit("VLD1 (%s), V%d.D[1]", n.pointer(ops[0]), number(last))
	case "VUNPCKLPD", "VUNPCKHPD":
		zip := map[string]string{"VUNPCKLPD": "VZIP1", "VUNPCKHPD": "VZIP2"}[opcode]
		n.emit("%s V%d.D2, V%d.D2, V%d.D2", zip, number(ops[0]), number(ops[1]), number(last))
	case "VFMADD231PD", "VFNMADD231PD":
		fused := map[string]string{"VFMADD231PD": "VFMLA", "VFNMADD231PD": "VFMLS"}[opcode]
		n.emit("%s V%d.D2, V%d.D2, V%d.D2", fused, n.fetch("FMOVQ", ops[0]), number(ops[1]), number(last))
	case "VFMADD231SD":
		n.emit("FMADDD F%d, F%d, F%d, F%[2]d", n.fetch("FMOVD", ops[0]), number(last), number(ops[1]))
	case "VFMADD213SD":
		n.emit("FMADDD F%d, F%d, F%d, F%[3]d", number(ops[1]), n.fetch("FMOVD", ops[0]), number(last))
	case "VANDNPD":
		n.word("bic", number(last), number(ops[0]), number(ops[1]))
	case "VPSLLQ", "VPSRLQ":
		shift := map[string]string{"VPSLLQ": "VSHL", "VPSRLQ": "VUSHR"}[opcode]
		n.emit("%s %s, V%d.D2, V%d.D2", shift, n.place(ops[0]), number(ops[1]), number(last))
	case "VCMPPD":
		n.compare(ops[0], number(last), number(ops[2]), n.fetch("FMOVQ", ops[1]))
	case "VBLENDVPD":
		n.move(number(last), number(ops[2]))
		n.emit("VBIT V%d.B16, V%d.B16, V%d.B16", number(ops[0]), number(ops[1]), number(last))
	case "VMOVMSKPD":
		n.emit("VMOV V%d.D[0], R%d", number(ops[0]), number(last))
		n.emit("VMOV V%d.D[1], %s", number(ops[0]), scratch)
		n.emit("AND $2, %s", scratch)
		n.emit("ORR R%d>>63, %s, R%[1]d", number(last), scratch)
	case "VUCOMISD":
		n.emit("FCMPD F%d, F%d", n.fetch("FMOVD", ops[0]), number(last))
	case "VCVTSI2SDQ":
		n.emit("SCVTFD R%d, F%d", number(ops[0]), number(last))
	default:
		log.Fatalf("%s has no NEON form", opcode)
	}
}

func (n *neon) compare(predicate Op, mask, a, b int) {
	if predicate == U8(lessOrEqual) {
		a, b = b, a
	}
	n.word("fcmge", mask, a, b)
}

func (n *neon) move(dst, from int) {
	if dst != from {
		n.emit("VMOV V%d.B16, V%d.B16", from, dst)
	}
}

// word encodes dst = a op b, and fails unless a disassembler reads that back.
func (n *neon) word(mnemonic string, dst, a, b int) {
	word := vectorOpcodes[mnemonic] | uint32(dst|a<<5|b<<16)
	want := fmt.Sprintf("%s v%d.2d, v%d.2d, v%d.2d", mnemonic, dst, a, b)
	if mnemonic == "bic" {
		want = strings.ReplaceAll(want, ".2d", ".16b")
	}
	if got, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, word)); err != nil || arm64asm.GNUSyntax(got) != want {
		log.Fatalf("%#x is %v (%v), not %s", word, got, err, want)
	}
	n.emit("WORD $%#x // %s", word, want)
}

func number(op Op) int {
	r, ok := op.(reg.Physical)
	if !ok || r.PhysicalIndex() == loadRegister {
		log.Fatalf("%s is no register that NEON can spare", op.Asm())
	}
	return int(r.PhysicalIndex())
}

// fetch returns the vector register that holds op, which it loads if it must.
func (n *neon) fetch(move string, op Op) int {
	if !IsMem(op) {
		return number(op)
	}
	n.emit("%s %s, F%d", move, n.place(op), loadRegister)
	return loadRegister
}

// integer is fetch for the other registers, and for constants.
func (n *neon) integer(op Op) string {
	if !IsMem(op) {
		return n.place(op)
	}
	n.emit("MOVD %s, %s", n.place(op), scratch)
	return scratch
}

// place writes an operand as arm64 takes it.
func (n *neon) place(op Op) string {
	switch op := op.(type) {
	case Constant:
		value, _ := strconv.ParseInt(op.Asm()[1:], 0, 64)
		return fmt.Sprint("$", value)
	case Mem:
		if op.Base == reg.FramePointer {
			return op.Asm()
		}
		return fmt.Sprintf("%d(%s)", op.Disp, n.base(op))
	case reg.Register:
		if op.Kind() == reg.KindVector {
			return fmt.Sprint("F", number(op))
		}
	}
	return fmt.Sprint("R", number(op))
}

// pointer returns a register that holds the whole address of op.
func (n *neon) pointer(op Op) string {
	m, _ := op.(Mem)
	if m.Base != reg.FramePointer && m.Disp == 0 {
		return n.base(m)
	}
	n.emit("MOVD $%s, %s", n.place(m), scratch)
	return scratch
}

// base returns a register that holds the address of m, less its offset.
func (n *neon) base(m Mem) string {
	if m.Disp = 0; m.Index == nil && m.Symbol.Name == "" {
		return n.place(m.Base)
	}
	i := slices.Index(n.known[:], m)
	if i < 0 {
		i, n.next = n.next, (n.next+1)%addresses
		if n.known[i] = m; m.Index == nil {
			n.emit("MOVD $%s(SB), R%d", m.Symbol, firstAddress+i)
		} else {
			n.emit("ADD %s, R%d, R%d", scaledIndex(m), number(m.Base), firstAddress+i)
		}
	}
	return fmt.Sprint("R", firstAddress+i)
}

func scaledIndex(m Mem) string {
	return fmt.Sprintf("R%d<<%d", number(m.Index), slices.Index([]uint8{1, 2, 4, 8}, m.Scale))
}
