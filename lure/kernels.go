package lure

// The kernels below take the state as a point x and differences d and e, and skip the
// entries of A that this makes 0 or 1. They are chosen by those entries alone.
// BenchmarkStep in package sim measures them against hand-written loops.

func stepPointAndDifference(x, d, u []float64, xd, dd, xu, du float64) {
	x, d = x[:len(u)], d[:len(u)]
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

func stepAndReadPair(x, d, u []float64, xd, dd, xu, du, c float64) {
	x, d = x[:len(u)], d[:len(u)]
	for i, g := range u {
		point, difference := x[i]+(xd*d[i]+xu*g), dd*d[i]+du*g
		x[i], d[i], u[i] = point, difference, point+c*difference
	}
}

// stepAndReadAveraged is a momentum step with a third state that does not feed back.
func stepAndReadAveraged(x, d, e, u, a, b []float64, c float64) {
	x, d, e = x[:len(u)], d[:len(u)], e[:len(u)]
	dd, du, ed, ee, eu := a[4], b[1], a[7], a[8], b[2]
	for i, g := range u {
		old := d[i]
		move := dd*old + du*g
		point := x[i] + move
		x[i], d[i], e[i], u[i] = point, move, ed*old+ee*e[i]+eu*g, point+c*move
	}
}

// stepAndReadAnchored has a third state that is the difference from a fixed point.
func stepAndReadAnchored(x, d, e, u, a, b []float64, c float64) {
	x, d, e = x[:len(u)], d[:len(u)], e[:len(u)]
	xd, xe, dd, de, xu, du := a[1], a[2], a[4], a[5], b[0], b[1]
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
func stepAndReadOrderTwo(x, w, u, a, b, c []float64) {
	x, w = x[:len(u)], w[:len(u)]
	xx, xw, wx, ww, xu, wu, cx, cw := a[0], a[1], a[2], a[3], b[0], b[1], c[0], c[1]
	for i, g := range u {
		first, second := xx*x[i]+xw*w[i]+xu*g, wx*x[i]+ww*w[i]+wu*g
		x[i], w[i], u[i] = first, second, cx*first+cw*second
	}
}
