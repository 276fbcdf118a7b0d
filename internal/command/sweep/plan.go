package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Request is what a command line asks for. A list that was not given is nil.
type Request struct {
	Files              fs.FS
	Methods            []string // specs, or else
	From               string   // the path of a table of tunings
	Kappa, M, L, Delta []float64
	Rate               analysis.Options
	Sensitivity        bool
}

// Plan numbers the points of a sweep. From slowest to fastest the axes are the
// method, κ, m, L, the method's settings in the order typed, and δ. The rows of a
// table of tunings take the place of the settings.
type Plan struct {
	Layout Layout

	warnings []string
	request  Request
	families []methods.Family
	tunings  *tunings // nil without Request.From
	sizes    []int    // the number of settings in each family's grid
	ends     []int    // one past the last index of each family
}

// NewPlan checks a request and reads its files. Every error is a usage error.
func NewPlan(ctx context.Context, request Request) (*Plan, error) {
	p := &Plan{request: request, Layout: Layout{Sensitivity: request.Sensitivity}}
	if err := cmp.Or(request.Rate.Check(), p.readMethods()); err != nil {
		return nil, cli.Usage(err)
	}
	if err := p.count(); err != nil {
		return nil, cli.Usage(err)
	}
	p.chooseColumns()
	if err := p.checkFamilies(ctx); err != nil {
		return nil, err
	}
	p.Layout.hash = p.hash()
	return p, nil
}

func (p *Plan) readMethods() (err error) {
	if p.request.From != "" {
		momentum, _ := methods.ParseFamily("momentum") // it is built in
		p.families = []methods.Family{momentum}
		p.tunings, p.warnings, err = readTunings(p.request)
		return err
	}
	for _, text := range p.request.Methods {
		family, err := methods.ParseFamilyFS(p.request.Files, text)
		if err != nil {
			return err
		}
		p.families, p.warnings = append(p.families, family), append(p.warnings, family.Warnings()...)
	}
	return nil
}

func (p *Plan) count() error {
	r, total := p.request, 0.0
	for _, family := range p.families {
		size := 1.0
		for _, axis := range family.Axes() {
			size *= float64(len(axis.Values))
		}
		if p.tunings != nil {
			size = float64(len(p.tunings.alpha))
		}
		points := size
		for _, list := range [][]float64{r.Kappa, r.M, r.L, r.Delta} {
			points *= float64(max(len(list), 1))
		}
		if total += points; total > analysis.MaxSweep {
			return fmt.Errorf("a sweep of %.3g points is too large: it may have at most %d", total, analysis.MaxSweep)
		}
		p.sizes, p.ends = append(p.sizes, int(size)), append(p.ends, int(total))
	}
	p.Layout.Points = int(total)
	return nil
}

// chooseColumns gives a column to each swept quantity that has no fixed one.
func (p *Plan) chooseColumns() {
	if len(p.request.Kappa) > 1 || p.tunings != nil && p.tunings.kappa != nil {
		p.Layout.Swept = []string{"kappa"}
	}
	if p.tunings != nil {
		p.Layout.Swept = append(p.Layout.Swept, "alpha", "beta", "gamma")
	}
	for _, family := range p.families {
		for _, axis := range family.Axes() {
			if name := Column(axis.Key); len(axis.Values) > 1 && !slices.Contains(p.Layout.Swept, name) {
				p.Layout.Swept = append(p.Layout.Swept, name)
			}
		}
	}
	slices.SortStableFunc(p.Layout.Swept, func(a, b string) int { // the order in which a reader finds them
		return before(slices.Contains(knownColumns, a), slices.Contains(knownColumns, b))
	})
}

// checkFamilies refuses a method that is valid at no point: that is a mistake in
// the command line, not a bad point.
func (p *Plan) checkFamilies(ctx context.Context) error {
	// The stride is a prime above any axis's length, so the tries cover the grid.
	const maxTries, stride = 200_000, 1_000_000_007
	start := 0
	for _, end := range p.ends {
		_, first := p.Point(start)
		valid := first == nil
		for try := 1; !valid && try < min(end-start, maxTries); try++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			_, err := p.Point(start + int(int64(try)*stride%int64(end-start)))
			valid = err == nil
		}
		if !valid {
			return cli.Usage(first)
		}
		start = end
	}
	return nil
}

// hash covers the question, and nothing else: not the shard, the jobs, the outputs or
// how a number was spelled. Nor does it cover the release, the matrices of a built-in
// method or any result. Those may change, and a row stays proved, so that a later
// release can finish a table. What is hashed here for a given question must never change.
func (p *Plan) hash() string {
	const format = "0.1.0" // the release that defined the hash
	h, r := sha256.New(), p.request
	fmt.Fprintln(h, format, r.Rate.Analysis, r.Rate.Lift, r.Rate.Tolerance, r.Sensitivity)
	hashLists(h, r.Kappa, r.M, r.L, r.Delta)
	if t := p.tunings; t != nil {
		hashLists(h, t.kappa, t.m, t.l, t.delta, t.alpha, t.beta, t.gamma)
	}
	for _, family := range p.families {
		fmt.Fprintf(h, "%q\n", family.Name())
		if text := family.Equations(); text != "" {
			fmt.Fprintf(h, "%q\n", text)
		} else if !family.BuiltIn() {
			file, _ := family.Member(methods.Setup{}) // checkFamilies has made it
			a, b, c := file.System().Rational()
			fmt.Fprintln(h, a, b, c)
		}
		for _, axis := range family.Axes() {
			fmt.Fprintln(h, axis.Key)
			hashLists(h, axis.Values)
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:6])
}

func hashLists(h io.Writer, lists ...[]float64) {
	for _, list := range lists {
		fmt.Fprintln(h, len(list))
		_ = binary.Write(h, binary.LittleEndian, list) // a hash takes any bytes
	}
}

// place is a point as it was asked for, before any check.
type place struct {
	family      *methods.Family
	settings    []methods.Setting
	kappa, m, l *float64
	delta       float64
}

func (p *Plan) locate(index int) place {
	f := sort.SearchInts(p.ends, index+1)
	if f > 0 {
		index -= p.ends[f-1]
	}
	take := func(list []float64) *float64 {
		if list == nil {
			return nil
		}
		x := &list[index%len(list)]
		index /= len(list)
		return x
	}
	at := place{family: &p.families[f]}
	delta := take(p.request.Delta)
	setting := index % p.sizes[f]
	index /= p.sizes[f]
	at.l, at.m, at.kappa = take(p.request.L), take(p.request.M), take(p.request.Kappa)
	at.settings = gridPoint(at.family.Axes(), setting)
	if t := p.tunings; t != nil {
		own := func(column []float64, given *float64) *float64 {
			if column == nil {
				return given
			}
			return &column[setting]
		}
		at.kappa, at.m, at.l, delta = own(t.kappa, at.kappa), own(t.m, at.m), own(t.l, at.l), own(t.delta, delta)
		at.settings = []methods.Setting{{Key: "alpha", Value: t.alpha[setting]}, {Key: "beta", Value: t.beta[setting]}, {Key: "gamma", Value: t.gamma[setting]}}
	}
	if delta != nil {
		at.delta = *delta
	}
	return at
}

// gridPoint returns point i of the grid, in which the last axis runs fastest.
func gridPoint(axes []methods.Axis, i int) []methods.Setting {
	settings := make([]methods.Setting, len(axes))
	for k, axis := range slices.Backward(axes) {
		settings[k] = methods.Setting{Key: axis.Key, Value: axis.Values[i%len(axis.Values)]}
		i /= len(axis.Values)
	}
	return settings
}

// Point returns the point with the given index, or why it is invalid.
func (p *Plan) Point(index int) (analysis.SweepPoint, error) {
	at := p.locate(index)
	class, err := at.tunedFor()
	if err := cmp.Or(err, analysis.Options{Delta: at.delta}.Check()); err != nil {
		return analysis.SweepPoint{}, err
	}
	method, err := spec.Constant(*at.family, class, at.settings...)
	if err == nil && p.request.Sensitivity {
		err = spec.CheckOneGradient(method, class)
	}
	point := analysis.SweepPoint{Model: method.Model(), Delta: at.delta}
	return point, cmp.Or(err, point.Check(p.request.Rate))
}

// record returns the row of the table for a result.
func (p *Plan) record(row analysis.SweepRow) Record {
	at := p.locate(row.Index)
	class := at.class()
	r := Record{
		Index: row.Index, Method: at.name(), M: class.M, L: class.L, Delta: at.delta,
		Upper: row.Upper, Lower: row.Lower, Verdict: row.Verdict,
		SensitivityUpper: row.SensitivityUpper, SensitivityLower: row.SensitivityLower,
	}
	if row.Err != nil {
		r.Lower, r.SensitivityLower, r.Note = math.NaN(), math.NaN(), plain(row.Err.Error())
	}
	if model := row.Point.Model; model != nil && model.System() != nil {
		r.adjustment = model.System().Adjustment()
	}
	for _, key := range p.Layout.Swept {
		r.Swept = append(r.Swept, at.value(key))
	}
	return r
}

func (at place) tunedFor() (lure.Class, error) {
	usesM, usesL := at.family.Uses()
	return spec.ClassOf(at.kappa, at.m, at.l, usesM, usesL)
}

// class returns the class, with NaN for what an invalid one leaves open.
func (at place) class() lure.Class {
	class, err := cli.ClassOf(at.kappa, at.m, at.l)
	if err != nil && at.family.Equations() != "" { // they may need neither m nor L
		class, err = at.tunedFor()
	}
	if err != nil {
		none := math.NaN()
		if at.m == nil && at.l == nil && at.kappa != nil {
			return lure.Class{M: 1, L: *at.kappa}
		}
		return lure.Class{M: *cmp.Or(at.m, &none), L: *cmp.Or(at.l, &none)}
	}
	return class
}

func (at place) value(key string) float64 {
	if key == "kappa" {
		return *at.kappa
	}
	for _, setting := range at.settings {
		if setting.Key == strings.TrimPrefix(key, "param_") {
			return setting.Value
		}
	}
	return math.NaN()
}

// name returns the spec of the point's method. An invalid point has one too.
func (at place) name() string {
	name, separator := plain(at.family.Name()), ":"
	for _, setting := range at.settings {
		name += separator + setting.Key + "=" + strconv.FormatFloat(setting.Value, 'g', -1, 64)
		separator = ","
	}
	return name
}

// plain keeps a row on one line, and a cell the same when it is read back.
func plain(text string) string {
	return strings.TrimSpace(strings.ReplaceAll(cli.OneLine(text), "\ufeff", ""))
}
