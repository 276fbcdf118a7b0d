package analysis

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// MaxDesignParameters is the most parameters that [DesignOf] searches at once.
const MaxDesignParameters = 6

// DesignRanges returns the parameters that [DesignOf] searches, or an error if they are
// none or too many. They are those to which the equations give a range. A setting in the
// family's spec fixes its parameter, or if it is a list, has it searched from the list's least
// value to its greatest.
func DesignRanges(family methods.Family, class lure.Class) ([]methods.Range, error) {
	ranges, err := family.Ranges(methods.Setup{Class: class})
	if err != nil {
		return nil, err
	}
	for _, axis := range family.Axes() {
		ranges = slices.DeleteFunc(ranges, func(r methods.Range) bool { return r.Key == axis.Key })
		if low, high := slices.Min(axis.Values), slices.Max(axis.Values); low < high {
			ranges = append(ranges, methods.Range{Key: axis.Key, Value: low/2 + high/2, Low: low, High: high})
		}
	}
	switch {
	case len(ranges) == 0:
		return nil, fmt.Errorf("%s has no parameter to search: %s", family.Name(), rangeHint(family))
	case len(ranges) > MaxDesignParameters:
		return nil, fmt.Errorf("%s has %d parameters with a range: at most %d can be searched at once, so fix the others with settings such as :%s=%g",
			family.Name(), len(ranges), MaxDesignParameters, ranges[0].Key, ranges[0].Value)
	}
	return ranges, nil
}

// rangeHint says how to give the family a range, and names only settings that it has.
func rangeHint(family methods.Family) string {
	const line = "a range in its equations, as in the line `param step = 1/L in [0, 2/L]`"
	if !family.BuiltIn() {
		return "give one " + line + ", or give a param a list of two values in a setting"
	}
	for _, entry := range methods.Catalogue() {
		if entry.Name == family.Name() && len(entry.Keys) > 0 {
			return fmt.Sprintf("give one of its settings (%s) a range, as in %s:%s=LOW,HIGH", strings.Join(entry.Keys, ", "), entry.Name, entry.Keys[0])
		}
	}
	return "it has no settings, so save it with lure show, and give a parameter " + line
}

// family samples the whole of the ranges, and descends from the best places. A member is rated on the terms that its equations declare.
func (d *designer) family(family methods.Family, options DesignOptions) (Designed, error) {
	ranges, err := DesignRanges(family, d.class)
	if err := cmp.Or(err, options.Rate.Check(), options.checkCap(d.class)); err != nil {
		return Designed{}, err
	}
	d.limit = options.MaxSensitivity
	s := familySearch{designer: d, family: family, ranges: ranges, least: math.MaxFloat64}
	s.run()
	if s.failed(s.ctx.Err()) {
		return Designed{}, s.err
	}
	byDefault, found := s.candidate(s.defaults()), s.candidate(s.best)
	result := Designed{Ranges: ranges, Settings: s.best, Rivals: []Rival{{"default", byDefault}}}
	outOfRange := func(r methods.Range) bool { return r.Value < r.Low || r.Value > r.High }
	if !slices.ContainsFunc(ranges, outOfRange) && fastestOf(found, byDefault) != found {
		found, result.Settings = byDefault, s.defaults()
	}
	switch {
	case s.err != nil:
		return Designed{}, s.err
	case found != nil:
		result.Candidate = *found
		return result, nil
	case s.members == 0:
		return Designed{}, s.refusal
	}
	return Designed{}, fmt.Errorf("no member of %s within its ranges could be proved to have a sensitivity of at most %g: try a looser cap, or wider ranges", family.Name(), s.limit)
}

// familySearch moves a coordinate t for each range. The logistic function of t is the share
// of the range, so that a step near either end is in proportion to the distance from it: a
// good step size lies near 0, and a good momentum near 1.
type familySearch struct {
	*designer
	family methods.Family
	ranges []methods.Range

	best    []methods.Setting // the fastest so far that meets the cap
	least   float64           // its cost
	members int               // how many of the settings tried were methods with a rate
	refusal error             // why the first of the others was not
}

const (
	familyAccuracy = 1e-5 // the share of 1 − ρ that is worth gaining
	overshoot      = 1e-9 // of the logistic function, which lets it reach the ends
)

// spansDecades reports whether a range is better divided evenly in the logarithm.
func spansDecades(r methods.Range) bool { return r.Low > 0 && r.High >= 100*r.Low }

func (s *familySearch) settings(t []float64) []methods.Setting {
	settings := make([]methods.Setting, len(t))
	for i, r := range s.ranges {
		share := (1+2*overshoot)/(1+math.Exp(-t[i])) - overshoot
		value := r.Low + share*(r.High-r.Low)
		if spansDecades(r) {
			value = r.Low * math.Exp(share*(math.Log(r.High)-math.Log(r.Low)))
		}
		// Twelve digits are past the accuracy of the search, and keep exact arithmetic short.
		settings[i] = methods.Setting{Key: r.Key, Value: min(max(roundTo(value, 12), r.Low), r.High)}
	}
	return settings
}

func roundTo(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

func (s *familySearch) defaults() []methods.Setting {
	return slice.Map(s.ranges, func(r methods.Range) methods.Setting { return methods.Setting{Key: r.Key, Value: r.Value} })
}

// samples returns the coordinates of the defaults, and of points spread over the ranges.
func (s *familySearch) samples() [][]float64 {
	const perParameter, margin, spread = 40, 1e-3, 1.5
	logit := func(share float64) float64 { return math.Log(share / (1 - share)) }
	random, count := rand.New(rand.NewPCG(1, 1)), perParameter*len(s.ranges)
	points := make([][]float64, 1+count)
	for _, r := range s.ranges {
		share := (r.Value - r.Low) / (r.High - r.Low)
		if spansDecades(r) {
			share = math.Log(max(r.Value, r.Low)/r.Low) / (math.Log(r.High) - math.Log(r.Low))
		}
		points[0] = append(points[0], logit(min(max(share, margin), 1-margin)))
		for i, stratum := range random.Perm(count) { // a Latin hypercube, denser towards the ends
			points[1+i] = append(points[1+i], spread*logit((float64(stratum)+0.5)/float64(count)))
		}
	}
	return points
}

func (s *familySearch) run() {
	const starts, maxRestarts = 3, 3
	type place struct {
		t    []float64
		cost float64
	}
	byCost := func(a, b place) int { return cmp.Compare(a.cost, b.cost) }

	// A lower bound costs far less than a proof, and rules out most samples.
	var samples, best []place
	for _, t := range s.samples() {
		samples = append(samples, place{t, s.cost(s.settings(t), math.Inf(-1))})
	}
	slices.SortStableFunc(samples, byCost)
	for _, sample := range samples {
		if len(best) == starts && sample.cost >= best[starts-1].cost || sample.cost == math.MaxFloat64 {
			break
		}
		best = append(best, place{sample.t, s.cost(s.settings(sample.t), math.Inf(1))})
		slices.SortStableFunc(best, byCost)
		best = best[:min(len(best), starts)]
	}
	if len(best) == 0 {
		return
	}
	descend := func(from place, accuracy float64) place {
		lowest := from.cost
		t := minimize(func(t []float64) float64 {
			cost := s.cost(s.settings(t), lowest+1)
			lowest = min(lowest, cost)
			return cost
		}, from.t, accuracy)
		return place{t, lowest}
	}
	for i := range best {
		best[i] = descend(best[i], 1000*familyAccuracy)
	}
	leader := slices.MinFunc(best, byCost)
	for range maxRestarts {
		before := leader.cost
		if leader = descend(leader, familyAccuracy); leader.cost > before-10*familyAccuracy {
			break
		}
	}
	s.tidy()
}

// tidy moves each of the best settings to an end of its range, or to a short decimal, where that costs nothing.
func (s *familySearch) tidy() {
	allowed := s.least + familyAccuracy/100
	for i := range s.best {
		r, value := s.ranges[i], s.best[i].Value
		nearerEnd := r.Low
		if r.High-value < value-r.Low {
			nearerEnd = r.High
		}
		for _, tidier := range []float64{nearerEnd, roundTo(value, 2), roundTo(value, 4), roundTo(value, 6), roundTo(value, 8)} {
			trial, least := slices.Clone(s.best), s.least
			trial[i].Value = tidier
			if tidier < r.Low || tidier > r.High {
				continue
			}
			s.least = allowed
			s.cost(trial, allowed)
			if s.best[i].Value == tidier {
				s.least = min(s.least, allowed)
				break
			}
			s.least = least
		}
	}
}

// member returns false for settings that give no method with a rate.
func (s *familySearch) member(settings []methods.Setting) (methods.Method, question, bool) {
	// A method that needs the horizon and the distance is not constant, and is to be told so.
	method, err := s.family.Member(methods.Setup{Class: s.class, Steps: 10, Distance: 1}, settings...)
	var q question
	if err == nil {
		q, err = s.question(method)
	}
	if err == nil {
		_, err = q.loop()
	}
	if err == nil && !q.oneGradient() && (s.limit > 0 || !s.options.usesSpirals()) {
		err = fmt.Errorf("a cap on the sensitivity, and the analyses %s and %s, are for one gradient a step of a function in F(m, L) with m > 0, which %s is not", IQC, Sector, s.family.Name())
	}
	if err != nil {
		s.refusal = cmp.Or(s.refusal, err)
		return method, q, false
	}
	s.members++
	return method, q, true
}

// cost is [designer.costOf] for a member, and notes the best. The search may cross the cap at a price.
func (s *familySearch) cost(settings []methods.Setting, ceiling float64) float64 {
	method, q, ok := s.member(settings)
	if !ok {
		return math.MaxFloat64
	}
	provers := []prover{s.searchProver()}
	if !q.oneGradient() { // later lifts cost far more, and move the best member little
		provers = s.options.provers(q.model.Calls(), false)
		provers = provers[:min(len(provers), 2)]
	}
	cost, proved := s.costOf(q, provers, familyAccuracy, ceiling)
	excess := 0.0
	if proved && s.limit > 0 {
		excess = s.excess(method)
	}
	if cost < s.least && excess <= 0 && (proved || cost >= unproved) {
		s.best, s.least = settings, cost
	}
	if excess > 0 {
		return min(cost+capPrice*excess, unproved)
	}
	return cost
}

// candidate returns nil for settings that give no method, or one that misses the cap.
func (s *familySearch) candidate(settings []methods.Setting) *Candidate {
	if settings == nil {
		return nil
	}
	method, _, ok := s.member(settings)
	if !ok {
		return nil
	}
	if s.limit > 0 {
		return s.ifWithinCap(s.assess(method, nil))
	}
	return s.assess(method, nil)
}
