package analysis_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// This file checks a multiplier and a sum of spirals from the manual's description alone,
// with math/big and none of the product's code.

type frequencyFile struct {
	Claim struct {
		A                  []ratVector
		B, C               ratVector
		M, L, Delta, Upper float64
	}
	Proof struct {
		Kind        string
		Multipliers ratVector
		Lags        []struct {
			Lag    int
			Weight *big.Rat
		}
	}
	Witness struct {
		Kind string
		Rate float64
		Sum  struct {
			Spirals []struct {
				Tangent    float64
				Amplitudes []struct{ Re, Im float64 }
			}
			Values []float64
		}
	}
}

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }

func power(x *big.Rat, n int) *big.Rat {
	exponent := big.NewInt(int64(n))
	return new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), exponent, nil), new(big.Int).Exp(x.Denom(), exponent, nil))
}

// characteristic returns det(zI − A − gain·BC), constant first, by Faddeev and LeVerrier's recursion.
func (f *frequencyFile) characteristic(gain *big.Rat) ratVector {
	n := len(f.Claim.A)
	p, product := zeros(n+1), make([]ratVector, n)
	p[n].SetInt64(1)
	for i := range product {
		product[i] = zeros(n)
	}
	for k := 1; k <= n; k++ {
		for i := range product {
			product[i][i] = add(product[i][i], p[n-k+1])
		}
		next := make([]ratVector, n)
		for i, row := range f.Claim.A {
			next[i] = zeros(n)
			for j, entry := range row.plus(mul(gain, f.Claim.B[i]), f.Claim.C) {
				next[i] = next[i].plus(entry, product[j])
			}
			p[n-k] = sub(p[n-k], quo(next[i][i], rat(float64(k))))
		}
		product = next
	}
	return p
}

func (f *frequencyFile) numeratorAndChi() (numerator, chi ratVector) {
	return f.characteristic(rat(0)).plus(rat(-1), f.characteristic(rat(1))), f.characteristic(rat(f.Claim.M))
}

// series is a sum of whole powers of e^(iω).
type series map[int]*big.Rat

func (s series) plus(weight *big.Rat, t series) series {
	sum := series{}
	for k, c := range s {
		sum[k] = c
	}
	for k, c := range t {
		if sum[k] == nil {
			sum[k] = new(big.Rat)
		}
		sum[k] = add(sum[k], mul(weight, c))
	}
	return sum
}

func (s series) times(t series) (product series) {
	for k, c := range s {
		shifted := series{}
		for j, d := range t {
			shifted[j+k] = d
		}
		product = product.plus(c, shifted)
	}
	return product
}

func (s series) conj() series {
	t := series{}
	for k, c := range s {
		t[-k] = c
	}
	return t
}

// positive decides the sign of a real series, as a polynomial in x = (1 + cos ω)/2 on [0, 1].
func (s series) positive() bool {
	degree := 0
	for k := range s {
		degree = max(degree, k)
	}
	// In the basis xⁱ(1 − x)^(k−i), cos kω has the coefficients (−1)^(k−i)·C(2k, 2i).
	binomial := func(n, k int) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Binomial(int64(n), int64(k))) }
	bernstein := zeros(degree + 1)
	for k, c := range s {
		k = max(k, -k)
		for j := range bernstein {
			weight := new(big.Rat)
			for i := max(0, j-degree+k); i <= min(j, k); i++ {
				weight = add(weight, mul(rat(float64(1-(k-i)%2*2)), mul(binomial(2*k, 2*i), binomial(degree-k, j-i))))
			}
			bernstein[j] = add(bernstein[j], mul(c, quo(weight, binomial(degree, j))))
		}
	}
	common, whole := rat(1), make([]*big.Int, len(bernstein))
	for _, c := range bernstein {
		common = mul(common, new(big.Rat).SetInt(mul(common, c).Denom()))
	}
	for j, c := range bernstein {
		whole[j] = mul(common, c).Num()
	}
	return positiveByHalving(whole, 60)
}

func positiveByHalving(c []*big.Int, depth int) bool {
	n := len(c) - 1
	if !slices.ContainsFunc(c, func(x *big.Int) bool { return x.Sign() <= 0 }) {
		return true
	}
	if c[0].Sign() <= 0 || c[n].Sign() <= 0 || depth == 0 {
		return false
	}
	left, right, row := make([]*big.Int, n+1), make([]*big.Int, n+1), slices.Clone(c)
	for level := range n + 1 { // de Casteljau, times 2ⁿ
		left[level], right[n-level] = new(big.Int).Lsh(row[0], uint(n-level)), new(big.Int).Lsh(row[n-level], uint(n-level))
		for i := range n - level {
			row[i] = new(big.Int).Add(row[i], row[i+1])
		}
	}
	return positiveByHalving(left, depth-1) && positiveByHalving(right, depth-1)
}

func schurCohn(p ratVector) bool {
	for n := len(p) - 1; n > 0; n-- {
		reflection, reversed := quo(p[0], p[n]), slices.Clone(p)
		if mul(reflection, reflection).Cmp(rat(1)) >= 0 {
			return false
		}
		slices.Reverse(reversed)
		p = p.plus(neg(reflection), reversed)[1:]
	}
	return true
}

func (f *frequencyFile) multiplierHolds() bool {
	rho, weights := rat(f.Claim.Upper), f.Proof.Multipliers
	multiplier, surplus := series{0: weights[0]}, weights[0]
	for _, lag := range f.Proof.Lags {
		reach := power(rho, max(lag.Lag, -lag.Lag))
		constant, share := rat(1), sub(rat(1), mul(reach, reach))
		if lag.Lag < 0 {
			constant, share = mul(reach, reach), neg(share)
		}
		multiplier, surplus = multiplier.plus(lag.Weight, series{0: constant, lag.Lag: neg(reach)}), add(surplus, mul(lag.Weight, share))
		weights = append(weights, lag.Weight)
	}
	numerator, chi := f.numeratorAndChi()
	n, x := series{}, series{}
	for k := range chi {
		chi[k] = mul(chi[k], power(rho, k))
		n[k], x[k] = mul(numerator[k], power(rho, k)), chi[k]
	}
	if !nonNegative(weights, ratVector{surplus}) || !schurCohn(chi) {
		return false
	}
	// Each amplitude, times χ, has a coefficient of P and one of E.
	spread := sub(rat(f.Claim.L), rat(f.Claim.M))
	p, e, y := []series{x, nil}, []series{nil, x}, []series{series{}.plus(spread, n), series{}.plus(rat(f.Claim.Delta), n)}
	half := func(i, j int) series {
		phi := multiplier.times(p[i].conj()).times(y[j].plus(rat(-1), p[j]))
		if f.Claim.Delta == 0 {
			return phi
		}
		gamma := func(k int) series { return series{}.plus(rat(f.Claim.M), y[k]).plus(spread, p[k]) }
		return phi.plus(weights[1], gamma(i).conj().times(gamma(j)).plus(rat(-1), e[i].conj().times(e[j])))
	}
	h := func(i, j int) series { return series{}.plus(rat(-1), half(i, j)).plus(rat(-1), half(j, i).conj()) }
	return h(0, 0).positive() && (f.Claim.Delta == 0 || h(0, 0).times(h(1, 1)).plus(rat(-1), h(0, 1).times(h(1, 0))).positive())
}

type gaussian struct{ re, im *big.Rat }

func (z gaussian) conj() gaussian            { return gaussian{z.re, neg(z.im)} }
func (z gaussian) scale(x *big.Rat) gaussian { return gaussian{mul(x, z.re), mul(x, z.im)} }
func (z gaussian) plus(w gaussian) gaussian  { return gaussian{add(z.re, w.re), add(z.im, w.im)} }
func (z gaussian) norm() *big.Rat            { return z.times(z.conj()).re }
func (z gaussian) over(w gaussian) gaussian  { return z.times(w.conj()).scale(quo(rat(1), w.norm())) }
func (z gaussian) times(w gaussian) gaussian {
	return gaussian{sub(mul(z.re, w.re), mul(z.im, w.im)), add(mul(z.re, w.im), mul(z.im, w.re))}
}

func valueAt(p ratVector, z gaussian) gaussian {
	value := gaussian{rat(0), rat(0)}
	for _, c := range slices.Backward(p) {
		value = value.times(z).plus(gaussian{c, rat(0)})
	}
	return value
}

// cut returns x as a multiple of 2⁻²⁵⁶, which keeps the powers short.
func cut(x *big.Rat) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).Quo(new(big.Int).Lsh(x.Num(), 256), x.Denom()), new(big.Int).Lsh(big.NewInt(1), 256))
}

func (f *frequencyFile) sumHolds() bool {
	numerator, chi := f.numeratorAndChi()
	rho, spread, q := rat(f.Witness.Rate), sub(rat(f.Claim.L), rat(f.Claim.M)), rat(f.Witness.Sum.Values[0])
	r := rho
	if f.Witness.Rate > 1 {
		r = quo(rat(1), rho)
	}
	total, size, spare := rat(0), rat(0), rat(0)
	var forward, etas []gaussian
	for _, spiral := range f.Witness.Sum.Spirals {
		turn := gaussian{rat(1), rat(spiral.Tangent)}
		turn = turn.over(turn.conj())
		var amplitudes [2]struct{ Re, Im float64 } // E is 0 if left out
		copy(amplitudes[:], spiral.Amplitudes)
		p, e := gaussian{rat(amplitudes[0].Re), rat(amplitudes[0].Im)}, gaussian{rat(amplitudes[1].Re), rat(amplitudes[1].Im)}
		zeta := turn.scale(rho)
		y := valueAt(numerator, zeta).over(valueAt(chi, zeta)).times(p.scale(spread).plus(e.scale(rat(f.Claim.Delta))))
		w := p.conj().times(y.plus(p.scale(rat(-1))))
		total, size = add(total, w.re), add(size, add(new(big.Rat).Abs(w.re), new(big.Rat).Abs(w.im)))
		spare = add(spare, sub(y.scale(rat(f.Claim.M)).plus(p.scale(spread)).norm(), e.norm()))
		forward, etas = append(forward, w), append(etas, turn.scale(r))
	}
	if q.Sign() <= 0 || q.Cmp(total) >= 0 || spare.Sign() <= 0 || f.Witness.Rate == 1 {
		return false
	}
	u, v := sub(total, q), q
	if f.Witness.Rate > 1 {
		u, v = v, u
	}
	u, v = cut(u), cut(v)
	margin, backward := mul(add(size, rat(1)), rat(0x1p-200)), slices.Clone(forward) // far above all cuts
	for reach := cut(r); add(mul(reach, size), margin).Cmp(slices.MinFunc([]*big.Rat{u, v}, (*big.Rat).Cmp)) > 0; reach = cut(mul(reach, r)) {
		ahead, behind := add(u, mul(mul(reach, reach), v)), add(mul(mul(reach, reach), u), v)
		for j, eta := range etas {
			a, b := forward[j].times(eta), backward[j].times(eta.conj())
			forward[j], backward[j] = gaussian{cut(a.re), cut(a.im)}, gaussian{cut(b.re), cut(b.im)}
			ahead, behind = sub(ahead, forward[j].re), sub(behind, backward[j].re)
		}
		if ahead.Cmp(margin) < 0 || behind.Cmp(margin) < 0 {
			return false
		}
	}
	return true
}

func TestTheRefereeChecksMultipliersAndSums(t *testing.T) {
	texts := map[string][]byte{}
	paths, _ := filepath.Glob("testdata/certificate-v2/converges-[ms]u*.json")
	for _, path := range paths {
		texts[path], _ = os.ReadFile(path)
	}
	for spec, kappa := range map[string]float64{"fgm": 2, "hb": 8, "momentum:alpha=0.15,beta=0.4,gamma=0.1": 12} {
		class := lure.Class{M: 1, L: kappa}
		method, _ := methods.Parse(spec, methods.Setup{Class: class})
		for _, delta := range []float64{0, 0.05} {
			bracket, err := analysis.Rate(t.Context(), method.System(), class, analysis.Options{Delta: delta})
			if err != nil {
				t.Fatal(err)
			}
			texts[fmt.Sprint(spec, " at δ = ", delta)], _ = json.Marshal(bracket.Certificate(spec))
		}
	}
	multipliers, sums := 0, 0
	for name, text := range texts {
		var f frequencyFile
		if err := json.Unmarshal(text, &f); err != nil {
			t.Fatal(name, err)
		}
		forged := f // each end moved past the other
		forged.Claim.Upper, forged.Witness.Rate = f.Witness.Rate-1e-9, f.Claim.Upper+1e-9
		if f.Proof.Kind == "multiplier" {
			if multipliers++; !f.multiplierHolds() || forged.multiplierHolds() {
				t.Errorf("%s: the multiplier holds at %v: %v, and at %v: %v", name, f.Claim.Upper, f.multiplierHolds(), forged.Claim.Upper, forged.multiplierHolds())
			}
		}
		if f.Witness.Kind == "sum" && f.Claim.Upper > 0 {
			if sums++; !f.sumHolds() || forged.sumHolds() {
				t.Errorf("%s: the sum holds at %v: %v, and at %v: %v", name, f.Witness.Rate, f.sumHolds(), forged.Witness.Rate, forged.sumHolds())
			}
		}
	}
	if multipliers < 4 || sums < 3 {
		t.Errorf("only %d multipliers and %d sums were checked", multipliers, sums)
	}
}
