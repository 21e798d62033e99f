//go:build !noasm

#include "textflag.h"

// func xorPlanesAVX2(bits []uint64, words int, xors []xor)
TEXT ·xorPlanesAVX2(SB), NOSPLIT, $0-56
	MOVQ bits_base+0(FP), DI
	MOVQ words+24(FP), R8
	MOVQ xors_base+32(FP), SI
	MOVQ xors_len+40(FP), CX
	SHLQ $3, R8              // bytes in a plane

next:
	MOVL  0(SI), DX          // dst
	MOVL  4(SI), AX          // a
	MOVL  8(SI), BX          // b
	IMULQ R8, DX
	IMULQ R8, AX
	IMULQ R8, BX
	MOVQ  DI, R9
	LEAQ  (DI)(R8*1), R10

line:
	VMOVDQU 0(R9)(AX*1), Y0
	VMOVDQU 32(R9)(AX*1), Y1
	VPXOR   0(R9)(BX*1), Y0, Y0
	VPXOR   32(R9)(BX*1), Y1, Y1
	VMOVDQU Y0, 0(R9)(DX*1)
	VMOVDQU Y1, 32(R9)(DX*1)
	ADDQ    $64, R9
	CMPQ    R9, R10
	JB      line

	ADDQ $12, SI
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET
