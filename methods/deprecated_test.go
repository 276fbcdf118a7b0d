package methods

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func TestConstructorsAreTheirSpecs(t *testing.T) {
	must, class := testenv.Must[Method], lure.Class{M: 1, L: 10}
	setup := Setup{Class: class, Steps: 5}
	describe := func(m Method) string {
		bounds := ""
		for _, bound := range m.Bounds(Conditions{Class: class, Distance: 1}) {
			bounds += fmt.Sprint(bound.Source, bound.At(5))
		}
		return fmt.Sprint(testenv.Must(m.Schedule().Stages(5)), m.Point(), len(m.Additions().Restarts), bounds)
	}
	for _, method := range []Method{
		must(Gradient(class)), must(GradientWithStep(class, 0.15)), must(GradientFast(class)), must(HeavyBall(class)), must(FastGradient(class)),
		must(TripleMomentum(class)), must(RobustMomentum(class, 0.3)), must(RobustMomentumForRate(class, 0.8)),
		must(RobustAccelerated(class, 0.8)), must(RobustHeavyBall(class, 0.8)), must(PrimalDual(class)), must(Monotone(class)),
		must(Regularized(class, 0.1, 2)), must(InformationTheoretic(class)), must(OptimizedGradient(class, 5)),
		must(AveragedSGD(0.05)), must(AcceleratedSGD(0.05, 2)), must(AveragedAcceleratedSGD(0.05, 0.5)), must(RegularizedAveragedSGD(0.05, 1, 5)),
		must(StrongAGDPlus(class, 0)), must(StrongAGDPlus(class, 0.2)), must(StrongAGDPlusWithPower(class, 2, false)), must(StrongAGDPlusWithPower(class, 2, true)),
		must(TunedAGDPlus(setup, 1)), must(AGD(class, Weighting{Restarts: 2})), must(AGDPlus(class, Weighting{})), must(AXGD(class, Weighting{})),
	} {
		if got, want := describe(method), describe(must(Parse(method.Name(), setup))); got != want {
			t.Errorf("%s is\n%s, and its spec\n%s", method.Name(), got, want)
		}
	}

	own := must(AGDPlus(class, Weighting{Weights: func(k int) float64 { return math.Sqrt(float64(k)) / 2 }}))
	if got, want := describe(own), describe(must(Parse("agd+:p=0.5,scale=0.5", setup))); got != want || own.Equations() != "" {
		t.Errorf("weights of one's own give\n%s, want\n%s, and the equations %q", got, want, own.Equations())
	}
	_, err := must(AGD(class, Weighting{Weights: func(k int) float64 { return float64(3 - k) }})).Schedule().Stages(3)
	if !strings.Contains(fmt.Sprint(err), "stage 3") {
		t.Errorf("a weight of 0 gives %v", err)
	}
}
