package lure

import "gonum.org/v1/gonum/floats"

// The kernels below take the state as a point x and differences d and e, and skip the
// entries of A that this makes 0 or 1. They are chosen by those entries alone. A row such as
// toX has the weights of the states, and then of u, in the next x, and c has those of the point
// that is read. BenchmarkStep in package sim measures the kernels against hand-written loops.

// fuseOrderTwo takes a step and returns the point that it has read, or nil if it has no kernel.
func (s *State) fuseOrderTwo(toX, toD, u, c []float64) []float64 {
	x, d := s.rows[0], s.rows[1]
	pointAndDifference := toX[0] == 1 && toD[0] == 0 && c[0] == 1
	pointStays := toX[1] == 0 && toX[2] == 0 && toD[1] == 1
	isLastMove := toX[1] == toD[1] && toX[2] == toD[2]
	isLastPoint := toD[0] == 1 && toD[1] == 0 && toD[2] == 0
	switch {
	case pointAndDifference && c[1] == 0:
		return nil
	case pointAndDifference && pointStays:
		floats.AddScaled(d, toD[2], u)
		return s.Read(u, c)
	case pointAndDifference && isLastMove:
		stepAndReadMomentum(x, d, u, toD[1], toD[2], c[1])
	case pointAndDifference:
		stepAndReadPair(x, d, u, toX[1], toD[1], toX[2], toD[2], c[1])
	case isLastPoint:
		stepAndReadTwoPoints(x, d, u, toX[0], toX[1], toX[2], c[0], c[1])
	default:
		stepAndReadOrderTwo(x, d, u, toX, toD, c)
	}
	return u
}

// fuseOrderThree is fuseOrderTwo for three states.
func (s *State) fuseOrderThree(toX, toD, toE, u, c []float64) []float64 {
	pointAndDifferences := toX[0] == 1 && toD[0] == 0 && toE[0] == 0 && c[0] == 1 && c[2] == 0
	averaged := toX[1] == toD[1] && toX[3] == toD[3] && toX[2] == 0 && toD[2] == 0
	anchored := toE[1] == -toX[1] && toE[2] == 1-toX[2] && toE[3] == -toX[3]
	switch {
	case pointAndDifferences && averaged:
		stepAndReadAveraged(s.rows[0], s.rows[1], s.rows[2], u, toD, toE, c[1])
	case pointAndDifferences && anchored:
		stepAndReadAnchored(s.rows[0], s.rows[1], s.rows[2], u, toX, toD, c[1])
	default:
		return nil
	}
	return u
}

func stepPointAndDifference(x, d, u, toX, toD []float64) {
	x, d = x[:len(u)], d[:len(u)]
	xd, xu, dd, du := toX[1], toX[2], toD[1], toD[2]
	for i, g := range u {
		old := d[i]
		x[i] += xd*old + xu*g
		d[i] = dd*old + du*g
	}
}

func stepAndReadMomentum(x, d, u []float64, dd, du, c float64) {
	x, d = x[:len(u)], d[:len(u)]
	for i, g := range u {
		move := dd*d[i] + du*g
		point := x[i] + move
		x[i], d[i], u[i] = point, move, point+c*move
	}
}

// stepAndReadPair takes two coordinates a turn. With one, its time varies by a third with
// where the linker puts the loop.
func stepAndReadPair(x, d, u []float64, xd, dd, xu, du, c float64) {
	x, d = x[:len(u)], d[:len(u)]
	for i := 0; i < len(u)-1; i += 2 {
		p, q, g, h := d[i], d[i+1], u[i], u[i+1]
		x0, x1, d0, d1 := x[i]+(xd*p+xu*g), x[i+1]+(xd*q+xu*h), dd*p+du*g, dd*q+du*h
		x[i], x[i+1], d[i], d[i+1], u[i], u[i+1] = x0, x1, d0, d1, x0+c*d0, x1+c*d1
	}
	if len(u)%2 == 1 {
		i := len(u) - 1
		x[i], d[i] = x[i]+(xd*d[i]+xu*u[i]), dd*d[i]+du*u[i]
		u[i] = x[i] + c*d[i]
	}
}

// stepAndReadAveraged is a momentum step with a third state that does not feed back.
func stepAndReadAveraged(x, d, e, u, toD, toE []float64, c float64) {
	x, d, e = x[:len(u)], d[:len(u)], e[:len(u)]
	dd, du, ed, ee, eu := toD[1], toD[3], toE[1], toE[2], toE[3]
	for i, g := range u {
		old := d[i]
		move := dd*old + du*g
		point := x[i] + move
		x[i], d[i], e[i], u[i] = point, move, ed*old+ee*e[i]+eu*g, point+c*move
	}
}

// stepAndReadAnchored has a third state that is the difference from a fixed point.
func stepAndReadAnchored(x, d, e, u, toX, toD []float64, c float64) {
	x, d, e = x[:len(u)], d[:len(u)], e[:len(u)]
	xd, xe, dd, de, xu, du := toX[1], toX[2], toD[1], toD[2], toX[3], toD[3]
	for i, g := range u {
		p, q := d[i], e[i]
		move, difference := xd*p+xe*q+xu*g, dd*p+de*q+du*g
		point := x[i] + move
		x[i], d[i], e[i], u[i] = point, difference, q-move, point+c*difference
	}
}

// stepAndReadTwoPoints takes the coordinates (x, x⁻), in which most papers write.
func stepAndReadTwoPoints(x, before, u []float64, xx, xb, xu, cx, cb float64) {
	x, before = x[:len(u)], before[:len(u)]
	for i, g := range u {
		old := x[i]
		point := xx*old + xb*before[i] + xu*g
		x[i], before[i], u[i] = point, old, cx*point+cb*old
	}
}

// stepAndReadOrderTwo takes any coordinates.
func stepAndReadOrderTwo(x, w, u, toX, toW, c []float64) {
	x, w = x[:len(u)], w[:len(u)]
	xx, xw, wx, ww, xu, wu, cx, cw := toX[0], toX[1], toW[0], toW[1], toX[2], toW[2], c[0], c[1]
	for i, g := range u {
		first, second := xx*x[i]+xw*w[i]+xu*g, wx*x[i]+ww*w[i]+wu*g
		x[i], w[i], u[i] = first, second, cx*first+cw*second
	}
}
