//go:build !purego

#include "textflag.h"

// mulVector cuts c into strips of 12, 8 or 4 columns, and each strip into
// tiles of 4 rows, whose sums stay in Y0 to Y11. Rows left over go one by one.
// With AVX-512 it takes strips of 24 first, in Z0 to Z11. Each sum is formed in
// the same order either way, so the results are the same to the bit.
//
//	R8, R9    bytes from one row of a to the next, and from one column
//	R10, R11  bytes from one row of b to the next, and of c
//	R12       3·R8
//	R13       bytes from the start of a row to the strip
//	R14       rows left in the strip
//	SI, DI    the tile's first entry in a, and in c
//	AX, BX    the current term in a, and in b
//	CX        terms left
//	DX        the row of c being stored

#define ZERO1(p) VXORPD p, p, p
#define ZERO4(p, q, r, s) ZERO1(p); ZERO1(q); ZERO1(r); ZERO1(s)

#define LOAD1 VMOVUPD (BX), Y12
#define LOAD2 LOAD1; VMOVUPD 32(BX), Y13
#define LOAD3 LOAD2; VMOVUPD 64(BX), Y14

#define TERM1(at, p) VBROADCASTSD at, Y15; VFMADD231PD Y12, Y15, p
#define TERM2(at, p, q) TERM1(at, p); VFMADD231PD Y13, Y15, q
#define TERM3(at, p, q, r) TERM2(at, p, q); VFMADD231PD Y14, Y15, r

#define SET1(at, p) VMULPD Y15, p, p; VMOVUPD p, at(DX)
#define ADD1(at, p) VFMADD213PD at(DX), Y15, p; VMOVUPD p, at(DX)
#define ROW1(op, p) op(0, p); ADDQ R11, DX
#define ROW2(op, p, q) op(32, q); ROW1(op, p)
#define ROW3(op, p, q, r) op(64, r); ROW2(op, p, q)

#define WIDE_LOAD VMOVUPD (BX), Z12; VMOVUPD 64(BX), Z13; VMOVUPD 128(BX), Z14
#define WIDE_TERM(at, p, q, r) VBROADCASTSD at, Z15; VFMADD231PD Z12, Z15, p; VFMADD231PD Z13, Z15, q; VFMADD231PD Z14, Z15, r
#define WIDE_SET(at, p) VMULPD Z15, p, p; VMOVUPD p, at(DX)
#define WIDE_ADD(at, p) VFMADD213PD at(DX), Z15, p; VMOVUPD p, at(DX)
#define WIDE_ROW(op, p, q, r) op(128, r); op(64, q); ROW1(op, p)
#define WIDE_END(adding) VBROADCASTSD alpha+24(FP), Z15; MOVQ DI, DX; CMPB add+88(FP), $0; JNE adding

#define FETCH_ROW PREFETCHT0 (DX); PREFETCHT0 64(DX); PREFETCHT0 88(DX); ADDQ R11, DX
#define STEP12 LOAD3; TERM3((AX), Y0, Y1, Y2); TERM3((AX)(R8*1), Y3, Y4, Y5); TERM3((AX)(R8*2), Y6, Y7, Y8); TERM3((AX)(R12*1), Y9, Y10, Y11); ADDQ R9, AX; ADDQ R10, BX

#define BEGIN MOVQ SI, AX; MOVQ b+56(FP), BX; ADDQ R13, BX; MOVQ k+16(FP), CX
#define NEXT(loop) ADDQ R9, AX; ADDQ R10, BX; DECQ CX; JNZ loop
#define END(adding) VBROADCASTSD alpha+24(FP), Y15; MOVQ DI, DX; CMPB add+88(FP), $0; JNE adding
#define DOWN4(tile) LEAQ (SI)(R8*4), SI; MOVQ DX, DI; SUBQ $4, R14; JMP tile
#define DOWN1(tile) ADDQ R8, SI; MOVQ DX, DI; DECQ R14; JMP tile
#define RIGHT(bytes) ADDQ $bytes, R13; JMP strip

TEXT ·mulVector(SB), NOSPLIT, $0-89
	MOVQ down+40(FP), R8
	MOVQ across+48(FP), R9
	MOVQ bStride+64(FP), R10
	MOVQ cStride+80(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R8)(R8*2), R12
	XORQ R13, R13

strip:
	MOVQ m+0(FP), R14
	MOVQ a+32(FP), SI
	MOVQ c+72(FP), DI
	ADDQ R13, DI
	MOVQ n+8(FP), CX
	SHLQ $3, CX
	SUBQ R13, CX
	CMPQ CX, $192
	JLT  narrow
	CMPB ·wide(SB), $0
	JNE  tile24

narrow:
	CMPQ CX, $128
	JEQ  tile8 // 16 columns go faster as 8 + 8 than as 12 + 4
	CMPQ CX, $64
	JGT  tile12
	JEQ  tile8
	CMPQ CX, $32
	JEQ  tile4
	VZEROUPPER
	RET

tile24:
	CMPQ R14, $4
	JLT  line24
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	ZERO4(Y8, Y9, Y10, Y11)

sum24:
	WIDE_LOAD
	WIDE_TERM((AX), Z0, Z1, Z2)
	WIDE_TERM((AX)(R8*1), Z3, Z4, Z5)
	WIDE_TERM((AX)(R8*2), Z6, Z7, Z8)
	WIDE_TERM((AX)(R12*1), Z9, Z10, Z11)
	NEXT(sum24)
	WIDE_END(add24)
	WIDE_ROW(WIDE_SET, Z0, Z1, Z2)
	WIDE_ROW(WIDE_SET, Z3, Z4, Z5)
	WIDE_ROW(WIDE_SET, Z6, Z7, Z8)
	WIDE_ROW(WIDE_SET, Z9, Z10, Z11)
	DOWN4(tile24)

add24:
	WIDE_ROW(WIDE_ADD, Z0, Z1, Z2)
	WIDE_ROW(WIDE_ADD, Z3, Z4, Z5)
	WIDE_ROW(WIDE_ADD, Z6, Z7, Z8)
	WIDE_ROW(WIDE_ADD, Z9, Z10, Z11)
	DOWN4(tile24)

line24:
	TESTQ R14, R14
	JZ    done24
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)

lineSum24:
	WIDE_LOAD
	WIDE_TERM((AX), Z0, Z1, Z2)
	NEXT(lineSum24)
	WIDE_END(lineAdd24)
	WIDE_ROW(WIDE_SET, Z0, Z1, Z2)
	DOWN1(line24)

lineAdd24:
	WIDE_ROW(WIDE_ADD, Z0, Z1, Z2)
	DOWN1(line24)

done24:
	RIGHT(192)

tile12:
	CMPQ R14, $4
	JLT  line12
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	ZERO4(Y8, Y9, Y10, Y11)
	CMPQ CX, $32
	JLT  sum12
	MOVQ DI, DX
	FETCH_ROW
	FETCH_ROW
	FETCH_ROW
	FETCH_ROW

	// A long sum leaves time to fetch the tile of c, and is worth unrolling.
long12:
	STEP12
	STEP12
	STEP12
	STEP12
	SUBQ $4, CX
	CMPQ CX, $4
	JGT  long12

sum12:
	STEP12
	DECQ CX
	JNZ  sum12
	END(add12)
	ROW3(SET1, Y0, Y1, Y2)
	ROW3(SET1, Y3, Y4, Y5)
	ROW3(SET1, Y6, Y7, Y8)
	ROW3(SET1, Y9, Y10, Y11)
	DOWN4(tile12)

add12:
	ROW3(ADD1, Y0, Y1, Y2)
	ROW3(ADD1, Y3, Y4, Y5)
	ROW3(ADD1, Y6, Y7, Y8)
	ROW3(ADD1, Y9, Y10, Y11)
	DOWN4(tile12)

line12:
	TESTQ R14, R14
	JZ    done12
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)

lineSum12:
	LOAD3
	TERM3((AX), Y0, Y1, Y2)
	NEXT(lineSum12)
	END(lineAdd12)
	ROW3(SET1, Y0, Y1, Y2)
	DOWN1(line12)

lineAdd12:
	ROW3(ADD1, Y0, Y1, Y2)
	DOWN1(line12)

done12:
	RIGHT(96)

tile8:
	CMPQ R14, $4
	JLT  line8
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)

sum8:
	LOAD2
	TERM2((AX), Y0, Y1)
	TERM2((AX)(R8*1), Y2, Y3)
	TERM2((AX)(R8*2), Y4, Y5)
	TERM2((AX)(R12*1), Y6, Y7)
	NEXT(sum8)
	END(add8)
	ROW2(SET1, Y0, Y1)
	ROW2(SET1, Y2, Y3)
	ROW2(SET1, Y4, Y5)
	ROW2(SET1, Y6, Y7)
	DOWN4(tile8)

add8:
	ROW2(ADD1, Y0, Y1)
	ROW2(ADD1, Y2, Y3)
	ROW2(ADD1, Y4, Y5)
	ROW2(ADD1, Y6, Y7)
	DOWN4(tile8)

line8:
	TESTQ R14, R14
	JZ    done8
	BEGIN
	ZERO1(Y0)
	ZERO1(Y1)

lineSum8:
	LOAD2
	TERM2((AX), Y0, Y1)
	NEXT(lineSum8)
	END(lineAdd8)
	ROW2(SET1, Y0, Y1)
	DOWN1(line8)

lineAdd8:
	ROW2(ADD1, Y0, Y1)
	DOWN1(line8)

done8:
	RIGHT(64)

tile4:
	CMPQ R14, $4
	JLT  line4
	BEGIN
	ZERO4(Y0, Y1, Y2, Y3)

sum4:
	LOAD1
	TERM1((AX), Y0)
	TERM1((AX)(R8*1), Y1)
	TERM1((AX)(R8*2), Y2)
	TERM1((AX)(R12*1), Y3)
	NEXT(sum4)
	END(add4)
	ROW1(SET1, Y0)
	ROW1(SET1, Y1)
	ROW1(SET1, Y2)
	ROW1(SET1, Y3)
	DOWN4(tile4)

add4:
	ROW1(ADD1, Y0)
	ROW1(ADD1, Y1)
	ROW1(ADD1, Y2)
	ROW1(ADD1, Y3)
	DOWN4(tile4)

line4:
	TESTQ R14, R14
	JZ    done4
	BEGIN
	ZERO1(Y0)

lineSum4:
	LOAD1
	TERM1((AX), Y0)
	NEXT(lineSum4)
	END(lineAdd4)
	ROW1(SET1, Y0)
	DOWN1(line4)

lineAdd4:
	ROW1(ADD1, Y0)
	DOWN1(line4)

done4:
	RIGHT(32)

// AHEAD points R13 at a row 16 below the one given. A gradient runs mulVecVector and
// addFourRowsVector on each band of 16 rows, and each fetches half of the next band,
// so that memory is never idle.
#define AHEAD(row) MOVQ R8, R13; SHLQ $4, R13; ADDQ row, R13
#define FETCH PREFETCHT0 (R13); ADDQ $64, R13

// mulVecVector takes four rows at a time, and then one, for which n must be a
// multiple of 4.
TEXT ·mulVecVector(SB), NOSPLIT, $0-48
	MOVQ m+0(FP), R14
	MOVQ a+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ y+40(FP), DI
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R12

rows:
	MOVQ  SI, AX
	MOVQ  x+32(FP), BX
	MOVQ  n+8(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)
	CMPQ  R14, $4
	JGE   begin
	TESTQ R14, R14
	JNZ   one
	VZEROUPPER
	RET

begin:
	AHEAD(SI)
	SUBQ $4, CX
	JLT  fold

four:
	LOAD1
	VFMADD231PD (AX), Y12, Y0
	VFMADD231PD (AX)(R8*1), Y12, Y1
	VFMADD231PD (AX)(R8*2), Y12, Y2
	VFMADD231PD (AX)(R12*1), Y12, Y3
	FETCH
	ADDQ        $32, AX
	ADDQ        $32, BX
	SUBQ        $4, CX
	JGE         four

	// Lane i of Y0 becomes the sum of the lanes of Yi.
fold:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	ADDQ       $4, CX
	JZ         store

column:
	VMOVSD       (AX), X1
	VMOVHPD      (AX)(R8*1), X1, X1
	VMOVSD       (AX)(R8*2), X2
	VMOVHPD      (AX)(R12*1), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (BX), Y12
	VFMADD231PD  Y1, Y12, Y0
	ADDQ         $8, AX
	ADDQ         $8, BX
	DECQ         CX
	JNZ          column

store:
	VMOVUPD Y0, (DI)
	ADDQ    $32, DI
	LEAQ    (SI)(R8*4), SI
	SUBQ    $4, R14
	JMP     rows

one:
	LOAD1
	VFMADD231PD  (AX), Y12, Y0
	ADDQ         $32, AX
	ADDQ         $32, BX
	SUBQ         $4, CX
	JGT          one
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	ADDQ         R8, SI
	DECQ         R14
	JMP          rows

TEXT ·addFourRowsVector(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	MOVQ         a+8(FP), AX
	MOVQ         stride+16(FP), R8
	MOVQ         x+24(FP), SI
	MOVQ         y+32(FP), DI
	SHLQ         $3, R8
	LEAQ         (R8)(R8*2), R12
	LEAQ         (AX)(R8*2), BX
	AHEAD(BX)
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	SUBQ         $4, CX
	JLT          rest

four:
	VMOVUPD     (DI), Y4
	VFMADD231PD (AX), Y0, Y4
	VFMADD231PD (AX)(R8*1), Y1, Y4
	VFMADD231PD (AX)(R8*2), Y2, Y4
	VFMADD231PD (AX)(R12*1), Y3, Y4
	VMOVUPD     Y4, (DI)
	FETCH
	ADDQ        $32, AX
	ADDQ        $32, DI
	SUBQ        $4, CX
	JGE         four

rest:
	ADDQ $4, CX
	JZ   done

one:
	VMOVSD      (DI), X4
	VFMADD231SD (AX), X0, X4
	VFMADD231SD (AX)(R8*1), X1, X4
	VFMADD231SD (AX)(R8*2), X2, X4
	VFMADD231SD (AX)(R12*1), X3, X4
	VMOVSD      X4, (DI)
	ADDQ        $8, AX
	ADDQ        $8, DI
	DECQ        CX
	JNZ         one

done:
	VZEROUPPER
	RET

// addScaledVector and scaleVector need n ≥ 4.
TEXT ·addScaledVector(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD alpha+8(FP), Y15
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI
	XORQ         AX, AX
	LEAQ         -4(CX), DX

four:
	VMOVUPD     (SI)(AX*8), Y0
	VFMADD213PD (DI)(AX*8), Y15, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, DX
	JLE         four

one:
	CMPQ        AX, CX
	JGE         done
	VMOVSD      (SI)(AX*8), X0
	VFMADD213SD (DI)(AX*8), X15, X0
	VMOVSD      X0, (DI)(AX*8)
	INCQ        AX
	JMP         one

done:
	VZEROUPPER
	RET

TEXT ·scaleVector(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD alpha+8(FP), Y15
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI
	XORQ         AX, AX
	LEAQ         -4(CX), DX

four:
	VMULPD  (SI)(AX*8), Y15, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, DX
	JLE     four

one:
	CMPQ   AX, CX
	JGE    done
	VMULSD (SI)(AX*8), X15, X0
	VMOVSD X0, (DI)(AX*8)
	INCQ   AX
	JMP    one

done:
	VZEROUPPER
	RET

TEXT ·rotateVector(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	VBROADCASTSD c+8(FP), Y14
	VBROADCASTSD s+16(FP), Y15
	MOVQ         x+24(FP), SI
	MOVQ         y+32(FP), DI
	XORQ         AX, AX

four:
	VMOVUPD      (SI)(AX*8), Y0
	VMOVUPD      (DI)(AX*8), Y1
	VMULPD       Y0, Y14, Y2
	VMULPD       Y0, Y15, Y3
	VFNMADD231PD Y1, Y15, Y2
	VFMADD231PD  Y1, Y14, Y3
	VMOVUPD      Y2, (SI)(AX*8)
	VMOVUPD      Y3, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          four
	VZEROUPPER
	RET

// dotVector needs n to be a multiple of 16.
TEXT ·dotVector(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), AX
	MOVQ y+16(FP), BX
	ZERO4(Y0, Y1, Y2, Y3)

sixteen:
	LOAD3
	VMOVUPD      96(BX), Y15
	VFMADD231PD  (AX), Y12, Y0
	VFMADD231PD  32(AX), Y13, Y1
	VFMADD231PD  64(AX), Y14, Y2
	VFMADD231PD  96(AX), Y15, Y3
	ADDQ         $128, AX
	ADDQ         $128, BX
	SUBQ         $16, CX
	JGT          sixteen
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

// HALVES loads two entries of a row, and above them those two rows further down.
#define HALVES(low, high, x, y) VMOVUPD low, x; VINSERTF128 $1, high, y, y

// transposeVector goes down each four columns of a in tiles of order 4.
TEXT ·transposeVector(SB), NOSPLIT, $0-48
	MOVQ n+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ aStride+24(FP), R8
	MOVQ t+32(FP), DI
	MOVQ tStride+40(FP), R9
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11

columns:
	MOVQ m+0(FP), CX
	MOVQ SI, AX
	MOVQ DI, BX

tile:
	HALVES((AX), (AX)(R8*2), X0, Y0)
	HALVES((AX)(R8*1), (AX)(R10*1), X1, Y1)
	HALVES(16(AX), 16(AX)(R8*2), X2, Y2)
	HALVES(16(AX)(R8*1), 16(AX)(R10*1), X3, Y3)
	VUNPCKLPD Y1, Y0, Y4
	VUNPCKHPD Y1, Y0, Y5
	VUNPCKLPD Y3, Y2, Y6
	VUNPCKHPD Y3, Y2, Y7
	VMOVUPD   Y4, (BX)
	VMOVUPD   Y5, (BX)(R9*1)
	VMOVUPD   Y6, (BX)(R9*2)
	VMOVUPD   Y7, (BX)(R11*1)
	LEAQ      (AX)(R8*4), AX
	ADDQ      $32, BX
	SUBQ      $4, CX
	JGT       tile
	ADDQ      $32, SI
	LEAQ      (DI)(R9*4), DI
	SUBQ      $4, DX
	JGT       columns
	VZEROUPPER
	RET

// UPDATE subtracts from four columns of two rows, leaves them in Y8 and Y9, and
// adds their products with x to Y6 and Y7.
#define UPDATE \
	VMOVUPD      (R9)(AX*1), Y10  \
	VMOVUPD      (R10)(AX*1), Y11 \
	VMOVUPD      (R11)(AX*1), Y12 \
	VMOVUPD      (SI)(AX*1), Y8   \
	VMOVUPD      (DI)(AX*1), Y9   \
	VFNMADD231PD Y11, Y0, Y8      \
	VFNMADD231PD Y11, Y1, Y9      \
	VFNMADD231PD Y10, Y2, Y8      \
	VFNMADD231PD Y10, Y3, Y9      \
	VMOVUPD      Y8, (SI)(AX*1)   \
	VMOVUPD      Y9, (DI)(AX*1)   \
	VFMADD231PD  Y8, Y12, Y6      \
	VFMADD231PD  Y9, Y12, Y7

// updateVector takes two rows at a time, at SI and DI. BX is the first of them, and
// DX the start of their diagonal tile, both in bytes of a vector.
TEXT ·updateVector(SB), NOSPLIT, $0-56
	MOVQ n+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ v+24(FP), R9
	MOVQ p+32(FP), R10
	MOVQ x+40(FP), R11
	MOVQ y+48(FP), R12
	SHLQ $3, CX
	SHLQ $3, R8
	XORQ BX, BX

rows:
	LEAQ         (SI)(R8*1), DI
	VBROADCASTSD (R9)(BX*1), Y0
	VBROADCASTSD 8(R9)(BX*1), Y1
	VBROADCASTSD (R10)(BX*1), Y2
	VBROADCASTSD 8(R10)(BX*1), Y3
	VBROADCASTSD (R11)(BX*1), Y4
	VBROADCASTSD 8(R11)(BX*1), Y5
	ZERO1(Y6)
	ZERO1(Y7)
	XORQ         AX, AX
	MOVQ         BX, DX
	ANDQ         $-32, DX
	JZ           tile

columns:
	UPDATE
	VFMADD213PD (R12)(AX*1), Y4, Y8
	VFMADD231PD Y9, Y5, Y8
	VMOVUPD     Y8, (R12)(AX*1)
	ADDQ        $32, AX
	CMPQ        AX, DX
	JLT         columns

tile:
	UPDATE
	VHADDPD      Y7, Y6, Y6
	VEXTRACTF128 $1, Y6, X7
	VADDPD       X7, X6, X6
	VMOVUPD      X6, (R12)(BX*1)
	LEAQ         (SI)(R8*2), SI
	ADDQ         $16, BX
	CMPQ         BX, CX
	JLT          rows
	VZEROUPPER
	RET

// ROTATE finishes four columns of the row at DI, which are held in y, and leaves in
// y those of the row above.
#define ROTATE(at, y) \
	VMOVUPD      (at-192)(DI), Y8 \
	VMULPD       y, Y14, Y9       \
	VFMADD231PD  Y8, Y15, Y9      \
	VMOVUPD      Y9, at(DI)       \
	VMULPD       Y8, Y14, Y8      \
	VFNMADD213PD Y8, Y15, y

// sweepVector goes up a strip of 24 columns.
TEXT ·sweepVector(SB), NOSPLIT, $0-24
	MOVQ    count+0(FP), CX
	MOVQ    rotations+8(FP), SI
	MOVQ    last+16(FP), DI
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VMOVUPD 128(DI), Y4
	VMOVUPD 160(DI), Y5

row:
	VBROADCASTSD (SI), Y14
	VBROADCASTSD 8(SI), Y15
	ROTATE(0, Y0)
	ROTATE(32, Y1)
	ROTATE(64, Y2)
	ROTATE(96, Y3)
	ROTATE(128, Y4)
	ROTATE(160, Y5)
	ADDQ         $16, SI
	SUBQ         $192, DI
	DECQ         CX
	JNZ          row
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	VMOVUPD      Y4, 128(DI)
	VMOVUPD      Y5, 160(DI)
	VZEROUPPER
	RET
