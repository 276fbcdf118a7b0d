package analysis_test

import (
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

// pepitExamples are the examples of PEPit (Goujaud, Moucer, Glineur, Hendrickx, Taylor and Dieuleveut, 2024)
// that the language can state, under their names there. Each value is the one that the example prints, or its
// closed form where it has a tight one or printed few digits. The default class is F(0, 1).
var pepitExamples = []struct {
	name         string
	steps        int
	delta, value float64
	text         string
}{
	// One function.
	{"gradient_descent", 4, 0, 1.0 / 6, `f in F(0, 3); x = x - grad(x)/3`},
	{"gradient_descent_silver_stepsize_convex", 7, 0, 0.1842154, `f in F(0, 10)
		twos = 2 - min(1, mod(k + 1, 2)) - min(1, mod(k + 1, 4))
		x = x - (1 + (1 + sqrt(2))^(twos - 1))/10*grad(x)`},
	{"gradient_descent_silver_stepsize_strongly_convex", 2, 0, 0.7440348, `f in F(0.1, 3.2); param q = 1/32
		t = q*(1 - q + sqrt(1 + (1 - q)^2))^(2*k - 1)
		x = x - (1 + t/q)/(1 + t)/3.2*grad(x); measure norm(x - x_star)^2`},
	{"accelerated_gradient_convex_simplified", 3, 0, 2.0 / 30, `
		x, old = y - grad(y), x; y = x + k/(k + 3)*(x - old)`},
	{"accelerated_gradient_strongly_convex", 2, 0, 0.3476022, `f in F(0.1, 1); param q = (1 - sqrt(0.1))/(1 + sqrt(0.1))
		given gap(x) + 0.05*norm(x - x_star)^2 <= 1
		y = x + q*(x - old); x, old = y - grad(y), x`},
	{"heavy_ball_momentum", 2, 0, 0.7534930, `f in F(0.1, 1); given gap(x) <= 1
		x, old = x - grad(x)/2 + sqrt(0.95*0.5)*(x - old), x`},
	{"triple_momentum", 4, 0, 0.2389251, `f in F(0.1, 1); param r = 1 - sqrt(0.1)
		x, old = x + r^2/(2 - r)*(x - old) - (1 + r)*grad(x + r^2/((1 + r)*(2 - r))*(x - old)), x
		output x + r^2/(1 - r^2)*(x - old)`},
	{"optimized_gradient", 4, 0, 0.07675183, `f in F(0, 3); start t = 1
		t, s = (1 + sqrt(1 + 4*(1 + floor((k + 1)/N))*t^2))/2, t
		x, old = y - grad(y)/3, x; y = x + (s - 1)/t*(x - old) + s/t*(x - y); output y`},
	{"optimized_gradient_for_gradient", 4, 0, 0.3070073, `f in F(0, 3); given gap(x) <= 1
		param t3 = (1 + sqrt(5))/2; param t2 = (1 + sqrt(1 + 4*t3^2))/2; param t1 = (1 + sqrt(1 + 4*t2^2))/2
		start t = (1 + sqrt(1 + 8*t1^2))/2
		t, s = sqrt((t^2 - t)/max(1, 2 - k)), t
		y, old = x - grad(x)/3, y; x = y + (2*t - 1)/(2*s - 1)*((s - 1)/s*(y - old) + y - x)
		measure norm(grad(x))^2`},
	{"information_theoretic_exact_method", 15, 0, 0.756605, `f in F(0.001, 1); param q = 0.001; start a = 0
		a, b = ((1 + q)*a + 2 + 2*sqrt((1 + a)*(1 + q*a)))/(1 - q)^2, a
		d = ((1 - q)^2*a - (1 + q)*b)/(2 + 2*q + 2*q*b)
		y = z + b/((1 - q)*a)*(x - z); x = y - grad(y); z = z + q*d*(y - z) - d*grad(y)
		start z = x0; start x = x0; measure norm(z - x_star)^2`},
	{"inexact_gradient_descent", 2, 0.1, 0.5189167, `f in F(0.1, 1); given gap(x) <= 1; x = x - 2/(1.1 + 0.09)*grad(x)`},
	{"inexact_accelerated_gradient", 5, 0.1, 0.03938805, `
		x, old = y - grad(y), x; y = x + k/(k + 3)*(x - old)`},
	{"proximal_point", 4, 0, 1.0 / 48, `f in convex; x = prox(f, 3, x)`},
	// A first prox stands for any start at which f has a subgradient.
	{"accelerated_proximal_point", 3, 0, 0.0159311, `f in convex; start x = prox(f, 1, x0); start v = x; start a = 5
		given gap(x) + 2.5*norm(x - x_star)^2 <= 1
		s = (k + 1)/1.1; w = (sqrt((a*s)^2 + 4*a*s) - a*s)/2; a = (1 - w)*a
		y = x + w*(v - x); x = prox(f, s, y); v = v + (x - y)/w`},

	// A potential that never rises is one whose worst ratio is 1.
	{"gradient_descent_lyapunov_1", 1, 0, 1, `given 10*gap(x) + norm(x - x_star)^2/2 <= 1
		x = x - grad(x); measure 11*gap(x) + norm(x - x_star)^2/2`},
	{"gradient_descent_lyapunov_2", 1, 0, 1, `given 21*gap(x) + 120*norm(grad(x))^2 + norm(x - x_star)^2 <= 1
		x = x - grad(x); measure 23*gap(x) + 143*norm(grad(x))^2 + norm(x - x_star)^2`},

	// Two functions.
	{"proximal_gradient", 2, 0, 0.6561, `f in F(0.1, 1); g in convex
		x = prox(g, 1, x - grad(f, x)); measure norm(x - x_star)^2`},
	{"accelerated_proximal_gradient_simplified", 4, 0, 1.0 / 19, `f in F(0, 1); g in convex
		x, old = prox(g, 1, y - grad(f, y)), x; y = x + k/(k + 3)*(x - old)`},
	{"douglas_rachford_splitting", 9, 0, 0.02779173, `f in F(0, 1); g in convex; given norm(prox(f, 1, w) - x_star)^2 <= 1
		x = prox(f, 1, w); y = prox(g, 1, 2*x - w); w = w + y - x; output y`},
	{"accelerated_douglas_rachford_splitting", 2, 0, 0.1929148, `f in F(0.1, 1); g in convex
		given norm(u - x_star - 0.9*grad(f, x_star))^2 <= 1
		x = prox(f, 0.9, u); y = prox(g, 0.9, 2*x - u)
		w, old = u + (y - x)/19, w; u = w + max(0, k - 1)/(k + 2)*(w - old); output y`},

	// Operators.
	{"proximal_point, monotone", 10, 0, 0.03874205, `A in monotone
		x, old = resolvent(A, 2, x), x; measure norm(x - old)^2`},
	{"accelerated_proximal_point, monotone", 10, 0, 0.01, `A in monotone; start x = x0; start y = x0; start r = 0*x0
		new = resolvent(A, 2, y)
		x, y, r = new, new + k/(k + 2)*(new - x - r), new - y; measure norm(r)^2`},
	{"optimal_strongly_monotone_proximal_point", 10, 0, 0.00393698, `A in monotone(0.05); start x = x0; start y = x0; start r = 0*x0
		before, now, next = (1.21^k - 1)/0.21, (1.21^(k + 1) - 1)/0.21, (1.21^(k + 2) - 1)/0.21
		new = resolvent(A, 1, y)
		x, y, r = new, new + ((now - 1)*(new - x) - 0.1*now*(y - new) + 1.1*before*r)/next, y - new; measure norm(r)^2`},
	{"optimistic_gradient", 5, 0, 0.06631413, `A in monotone & lipschitz(1); C in sets
		start x = project(C, x0); start y = x; start a = A(x)
		y, old = project(C, x - a/4), y; x, a = y + (a - A(y))/4, A(y); measure norm(y - old)^2`},
	{"past_extragradient", 5, 0, 0.0602664, `A in monotone & lipschitz(1); C in sets
		start x = project(C, x0); start a = A(x)
		a = A(project(C, x - a/4)); x, old = project(C, x - a/4), x; measure norm(x - old)^2`},
	{"optimistic_gradient_refined_cocoercive", 1, 0, 4.0 / 3, `A in cocoercive(1/4); C in sets
		start x = project(C, x0); start y = x; start a = A(x)
		y, old = project(C, x - a/4), y; x, a = y + (a - A(y))/4, A(y); measure norm(y - old)^2`},

	// Fixed points and sets.
	{"halpern_iteration", 5, 0, 1.0 / 9, `T in map(1); x = T(x) + (x0 - T(x))/(k + 2); measure norm(x - T(x))^2`},
	{"optimal_contractive_halpern_iteration", 10, 0, 0.0106132, `T in map(1/1.1)
		x = T(x) + 0.21/(1.21^(k + 2) - 1)*(x0 - T(x)); measure norm(x - T(x))^2`},
	{"krasnoselskii_mann_constant_step_sizes", 3, 0, 0.140625, `T in map(1); x = (x + 3*T(x))/4; measure norm(x - T(x))^2/4`},
	{"krasnoselskii_mann_increasing_step_sizes", 3, 0, 0.1196337, `T in map(1)
		x = T(x) + (x - T(x))/(k + 2); measure norm(x - T(x))^2/4`},
	{"alternate_projections", 10, 0, 0.01886768, `P in sets; Q in sets
		x = project(Q, project(P, x)); measure norm(x - project(P, x))^2`},
	{"averaged_projections", 10, 0, 0.06844886, `P in sets; Q in sets
		x = (project(P, x) + project(Q, x))/2; measure norm(project(P, x) - project(Q, x))^2`},
	{"dykstra", 10, 0, 0.02575645, `P in sets; Q in sets; start x = x0; start p = 0*x0; start q = 0*x0
		y = project(P, x + p); p = x + p - y; x = project(Q, y + q); q = y + q - x; measure norm(x - project(P, x))^2`},

	// These examples have two free starts, and the language has one. So one of two runs rests at the solution here,
	// and Robust Momentum starts with no momentum.
	{"gradient_descent_contraction", 1, 0, 0.81, `f in F(0.1, 1); x = x - grad(x); measure norm(x - x_star)^2`},
	{"robust_momentum", 1, 0, 0.5285548, `f in F(0.1, 1); param r = 0.18 + 0.8*(1 - sqrt(0.1))
		param a = 10*(1 - r)^2*(1 + r); param b = 10*r^3/9; param c = (9 - 10*r^2)/(200*r*(1 - r))
		start y = x0; start old = x0; start x = x0 - a*grad(x0)
		given c*norm((x - r^2*old)/(1 - r^2) - x_star)^2 + 0.9*gap(y) - 0.045*norm(y - x_star)^2 - norm(grad(y) - (y - x_star)/10)^2/2 <= 1
		y = x + b/a*(x - old); x, old = x + b*(x - old) - a*grad(y), x
		measure c*norm((x - r^2*old)/(1 - r^2) - x_star)^2 + 0.9*gap(y) - 0.045*norm(y - x_star)^2 - norm(grad(y) - (y - x_star)/10)^2/2`},
	{"douglas_rachford_splitting_contraction", 2, 0, 0.3501278, `f in F(0.1, 1); g in convex
		given norm(w - x_star - 3*grad(g, x_star))^2 <= 1
		x = prox(g, 3, w); w = w + prox(f, 3, 2*x - w) - x; measure norm(w - x_star - 3*grad(g, x_star))^2`},
	{"douglas_rachford_splitting, monotone", 1, 0, 0.9287707, `A in monotone & lipschitz(1); B in monotone(0.1)
		given norm(w - x_star - 1.3*B(x_star))^2 <= 1
		x = resolvent(B, 1.3, w); w = w + 0.9*(resolvent(A, 1.3, 2*x - w) - x); measure norm(w - x_star - 1.3*B(x_star))^2`},
	{"douglas_rachford_splitting_2", 1, 0, 0.9145301, `A in cocoercive(1.2); B in monotone(0.1)
		given norm(w - x_star - 0.3*B(x_star))^2 <= 1
		x = resolvent(B, 0.3, w); w = w + 1.5*(resolvent(A, 0.3, 2*x - w) - x); measure norm(w - x_star - 0.3*B(x_star))^2`},
	{"three_operator_splitting, monotone", 1, 0, 0.7796891, `A in monotone; B in cocoercive(1); f in F(0.1, 1)
		given norm(w - x_star - 0.9*B(x_star))^2 <= 1
		x = resolvent(B, 0.9, w); w = w + 1.3*(resolvent(A, 0.9, 2*x - w - 0.9*grad(f, x)) - x)
		measure norm(w - x_star - 0.9*B(x_star))^2`},
	// PEPit prints 0.694185, with residuals of 2e-6. This is the value on the quadratics of curvature 2 and 1000.
	{"frugal_resolvent_splitting", 1, 0, 834.0 * 834 / (1001 * 1001), `f in F(1, 2); g in F(0, 1000); given norm(w - x_star - grad(f, x_star))^2 <= 1
		x = prox(f, 1, w); w = w + (prox(g, 1, 2*x - w) - x)/2; measure norm(w - x_star - grad(f, x_star))^2`},
}

func TestHorizonsOfPEPitsExamples(t *testing.T) {
	for _, e := range pepitExamples {
		b, err := analysis.HorizonOfRun(t.Context(), runOf(t, e.text, convex, e.steps), analysis.HorizonOptions{Delta: e.delta})
		attained, proved := math.Abs(b.Lower/e.value-1) <= 1e-5, math.Abs(b.Upper/e.value-1) <= 1e-5
		switch e.name {
		case "optimistic_gradient", "past_extragradient": // of two classes, so only a linear operator is a witness
			attained = b.Lower > 0.8*e.value && b.Lower <= b.Upper
		case "robust_momentum": // its given is 0 on a run that is not linear, where the search finds no proof
			proved = proved || math.IsInf(b.Upper, 1) && strings.Contains(b.Reason, "add a small multiple")
		}
		if err != nil || !attained || !proved {
			t.Errorf("%s: [%v, %v], %v; want %v", e.name, b.Lower, b.Upper, err, e.value)
		}
	}
}
