//go:build (linux || darwin) && !purego

#include "textflag.h"

TEXT ·jump(SB), NOSPLIT|NOFRAME, $0-40
	MOVD entry+0(FP), R4
	MOVD rows+8(FP), R0
	MOVD constants+16(FP), R1
	MOVD lanes+24(FP), R2
	MOVD repeats+32(FP), R3
	JMP  (R4)
