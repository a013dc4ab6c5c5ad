//go:build (linux || darwin) && !purego

#include "textflag.h"

TEXT ·jump(SB), NOSPLIT, $0-40
	MOVQ entry+0(FP), AX
	MOVQ rows+8(FP), DI
	MOVQ constants+16(FP), SI
	MOVQ lanes+24(FP), DX
	MOVQ repeats+32(FP), CX
	JMP  AX
