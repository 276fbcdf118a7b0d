//go:build !purego

#include "textflag.h"

// Both kernels keep the four rows in R8 to R11, the column in AX, the number of
// columns in CX, and that number rounded down to whole vectors in DX.
#define FOUR_ROWS \
	LEAQ (R8)(BX*8), R9   \
	LEAQ (R9)(BX*8), R10  \
	LEAQ (R10)(BX*8), R11 \
	XORQ AX, AX           \
	MOVQ CX, DX           \
	ANDQ $-4, DX

// AHEAD points R12 one band of 16 rows past a row. A gradient runs both kernels on
// each band, and each fetches half of the next, so that memory is never idle.
#define AHEAD(row) \
	MOVQ BX, R12  \
	SHLQ $7, R12  \
	ADDQ row, R12

// func vectorDot4(dst *[4]float64, rows []float64, stride int, x []float64)
TEXT ·vectorDot4(SB), NOSPLIT, $0-64
	MOVQ dst+0(FP), DI
	MOVQ rows_base+8(FP), R8
	MOVQ stride+32(FP), BX
	MOVQ x_base+40(FP), SI
	MOVQ x_len+48(FP), CX
	FOUR_ROWS
	AHEAD(R8)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    vectorTest

vector:
	VMOVUPD     (SI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	PREFETCHT0  (R12)
	ADDQ        $64, R12
	ADDQ        $4, AX

vectorTest:
	CMPQ AX, DX
	JLT  vector

	// Lane i of Y0 becomes the sum of the lanes of Yi.
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $0x0c, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	JMP        scalarTest

scalar:
	VMOVSD       (R8)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X2
	VMOVHPD      (R11)(AX*8), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (SI)(AX*8), Y4
	VFMADD231PD  Y1, Y4, Y0
	INCQ         AX

scalarTest:
	CMPQ AX, CX
	JLT  scalar
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

// func vectorAxpy4(dst, rows []float64, stride int, weights *[4]float64)
TEXT ·vectorAxpy4(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ rows_base+24(FP), R8
	MOVQ stride+48(FP), BX
	MOVQ weights+56(FP), SI
	FOUR_ROWS
	AHEAD(R10)
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	JMP          vectorTest

vector:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	PREFETCHT0  (R12)
	ADDQ        $64, R12
	ADDQ        $4, AX

vectorTest:
	CMPQ AX, DX
	JLT  vector
	JMP  scalarTest

scalar:
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X0, X4
	VFMADD231SD (R9)(AX*8), X1, X4
	VFMADD231SD (R10)(AX*8), X2, X4
	VFMADD231SD (R11)(AX*8), X3, X4
	VMOVSD      X4, (DI)(AX*8)
	INCQ        AX

scalarTest:
	CMPQ AX, CX
	JLT  scalar
	VZEROUPPER
	RET
