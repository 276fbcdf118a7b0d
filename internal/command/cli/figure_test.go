package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
)

func TestFigureFlags(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.svg")
	for _, test := range []struct {
		args             []string
		want, gone, warn string
	}{
		{args: []string{"-size", "3.5x2.5in"}, want: `width="252pt" height="180pt"`},
		{args: []string{"-size", "3.5in × 2.5IN"}, want: `width="252pt" height="180pt"`},
		{args: []string{"-size", "7/2x2.5"}, want: `width="252pt" height="180pt"`},
		{args: []string{"-size", "8.89cmx63.5mm"}, want: `width="252pt" height="180pt"`},
		{args: []string{"-font-size", "18pt"}, want: `font-size="20"`},
		{args: []string{"-title", "-a <b>"}, want: ">-a &lt;b&gt;<", gone: "own title"},
		{args: []string{"-title", ""}, gone: "own title"},
		{args: []string{"-legend", `"RMM, ν = 0.5", other`}, want: ">RMM, ν = 0.5<", gone: "second"},
		{args: []string{"-legend="}, gone: "first"},
		{args: []string{"-legend", "a,b,c"}, warn: `"c" is left out`},
		{args: []string{"-xlim", "-700:1e3"}, want: ">−600<"},
		{args: []string{"-ylim", ":50"}, want: ">50<"},
		{args: []string{"-title", "方法"}, warn: "font lacks"},
	} {
		result := clitest.Run(t, demo, "-kappa 2", append(test.args, "-o", path)...)
		result.OK()
		file, _ := os.ReadFile(path)
		if !strings.Contains(string(file), test.want) || test.gone != "" && strings.Contains(string(file), test.gone) {
			t.Errorf("%q: the figure lacks %q, or has %q", test.args, test.want, test.gone)
		}
		if !strings.Contains(result.Stderr, test.warn) || (test.warn == "") != (result.Stderr == "") {
			t.Errorf("%q warns %q", test.args, result.Stderr)
		}
	}
	for line, want := range map[string]string{
		"-size 3.5": "such as 3.5x2.5in", "-size 0x0": "not a size", "-size 3x2ft": "not a size", "-size 800x600": "between 1 and 40 in",
		"-font-size 0": "out of range", "-font-size 100": "between 4 and 36", "-xlim 1:0": "out of order", "-xlim 0:0": "out of order",
		"-ylim 1": "LO:HI", "-ylim 0:nan": "nan", "-title": "needs a value",
	} {
		clitest.Run(t, demo, "-kappa 2 "+line, "-o", path).Refused(want)
	}
	clitest.Run(t, demo, "-kappa 2 -title a").Refused("add -o FILE")
}
