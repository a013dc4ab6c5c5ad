package jit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
	"golang.org/x/arch/x86/x86asm"

	"example.org/itinera/pkg/internal/expr"
)

func disassemble(m machine, code []byte) string {
	var lines []string
	for len(code) > 0 {
		var text string
		length := 4
		if _, ok := m.(neon); ok {
			instruction, err := arm64asm.Decode(code)
			if err != nil {
				return err.Error()
			}
			text = arm64asm.GNUSyntax(instruction)
		} else {
			instruction, err := x86asm.Decode(code, 64)
			if err != nil {
				return err.Error()
			}
			text, length = x86asm.IntelSyntax(instruction, 0, nil), instruction.Len
		}
		lines, code = append(lines, strings.TrimSpace(text)), code[length:]
	}
	return strings.Join(lines, "; ")
}

// An encoder runs on any machine, so every one is read back here. D is the
// destination, A, B, C and E are the arguments, and M is the mask.
func TestEncodingsAgainstADisassembler(t *testing.T) {
	for op, want := range map[expr.Op]struct{ x86, neon string }{
		expr.Add: {"vaddpd D, A, B", "fadd D, A, B"}, expr.Sub: {"vsubpd D, A, B", "fsub D, A, B"},
		expr.Mul: {"vmulpd D, A, B", "fmul D, A, B"}, expr.Div: {"vdivpd D, A, B", "fdiv D, A, B"},
		expr.Sqrt: {"vsqrtpd D, A", "fsqrt D, A"}, expr.Floor: {"vroundpd D, A, 0x9", "frintm D, A"},
		expr.And: {"vandpd D, A, B", "and D, A, B"}, expr.Or: {"vorpd D, A, B", "orr D, A, B"}, expr.Xor: {"vxorpd D, A, B", "eor D, A, B"},
		expr.ShiftLeft: {"vpsllq D, A, 0x34", "shl D, A, #52"}, expr.ShiftRight: {"vpsrlq D, A, 0x34", "ushr D, A, #52"},
		expr.MulAdd:   {"vmovapd D, C; vfmadd231pd D, A, B", "mov D, C; fmla D, A, B"},
		expr.MulSub:   {"vmovapd D, C; vfnmadd231pd D, A, B", "mov D, C; fmls D, A, B"},
		expr.Min:      {"vminpd D, A, B", "fcmgt D, B, A; bsl D, A, B"},
		expr.Max:      {"vmaxpd D, A, B", "fcmgt D, A, B; bsl D, A, B"},
		expr.IfLess:   {"vcmppd M, A, B, 0x11; vblendvpd D, E, C, M", "fcmgt D, B, A; bsl D, C, E"},
		expr.IfAtMost: {"vcmppd M, A, B, 0x12; vblendvpd D, E, C, M", "fcmge D, B, A; bsl D, C, E"},
	} {
		for m, register := range map[machine]string{x86{lanes: 1}: "xmm", x86{lanes: 4}: "ymm", x86{lanes: 8}: "zmm", neon{2}: "v"} {
			for first := range m.registers() {
				r := func(k int) int { return (first + 3*k) % m.registers() }
				text, mask, args := want.x86, register+"15", [4]int{r(1), r(2), r(3), r(4)}
				switch register {
				case "zmm":
					text, mask = strings.NewReplacer("vblendvpd D, E, C, M", "vblendmpd D {k1}, E, C", "vround", "vrndscale").Replace(text), "k1"
				case "v":
					text = want.neon
				}
				if !strings.Contains(text, "B") {
					args[1] = 0
				}
				name := func(k int) string { return fmt.Sprint(register, r(k)) }
				text = strings.NewReplacer("D", name(0), "A", name(1), "B", name(2), "C", name(3), "E", name(4), "M", mask).Replace(text)
				if got := strings.NewReplacer(".2d", "", ".16b", "").Replace(disassemble(m, m.apply(nil, op, 52, r(0), args))); got != text {
					t.Errorf("got %q, want %q", got, text)
				}
			}
		}
	}
}

func TestLoadsStoresAndLoopsAgainstADisassembler(t *testing.T) {
	for m, want := range map[machine]string{
		x86{lanes: 1}: "vmovupd xmm9, xmmword ptr [rsi+0x40]; vmovddup xmm3, qword ptr [rax+0x340]; vmovlpd qword ptr [rax+0x100000], xmm10; add rax, 0x100; sub r8, 0x20",
		x86{lanes: 4}: "vmovupd ymm9, ymmword ptr [rsi+0x40]; vmovupd ymm3, ymmword ptr [rax+0x340]; vmovupd ymmword ptr [rax+0x100000], ymm10; add rax, 0x100; sub r8, 0x20",
		x86{lanes: 8}: "vmovupd zmm9, zmmword ptr [rsi+0x40]; vmovupd zmm3, zmmword ptr [rax+0x340]; vmovupd zmmword ptr [rax+0x100000], zmm10; add rax, 0x100; sub r8, 0x20",
		neon{1}:       "ldr d9, [x1,#64]; ldr d3, [x4,#832]; mov x6, #0x0; movk x6, #0x10, lsl #16; str d10, [x4,x6]; add x4, x4, #0x100; subs x5, x5, #0x20",
		neon{2}:       "ldr q9, [x1,#64]; ldr q3, [x4,#832]; mov x6, #0x0; movk x6, #0x10, lsl #16; str q10, [x4,x6]; add x4, x4, #0x100; subs x5, x5, #0x20",
	} {
		body := m.store(m.load(m.load(nil, 9, 64, true), 3, 832, false), 10, 1<<20)
		if got := disassemble(m, m.loop(body, 32)); !strings.Contains(got, want) {
			t.Errorf("got %q, want it to hold %q", got, want)
		}
	}
}

func TestOperandsInMemoryAgainstADisassembler(t *testing.T) {
	const operand = "ymmword ptr [rax+0x40]"
	for _, c := range []struct {
		op   expr.Op
		args [4]int
		want string
	}{
		{expr.Add, [4]int{inMemory, 2}, "vaddpd ymm1, ymm2, @"},
		{expr.MulAdd, [4]int{inMemory, 2, 1}, "vfmadd231pd ymm1, ymm2, @"},
		{expr.MulAdd, [4]int{inMemory, 1, 3}, "vfmadd132pd ymm1, ymm3, @"},
		{expr.MulSub, [4]int{2, 1, inMemory}, "vfnmadd213pd ymm1, ymm2, @"},
		{expr.IfLess, [4]int{2, 3, inMemory, 4}, "vcmppd ymm15, ymm2, ymm3, 0x11; vblendvpd ymm1, ymm4, @, ymm15"},
	} {
		m := x86{lanes: 4}.reading(c.op, slices.Index(c.args[:], inMemory), 64, false)
		if got := disassemble(m, m.apply(nil, c.op, 0, 1, c.args)); got != strings.Replace(c.want, "@", operand, 1) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
