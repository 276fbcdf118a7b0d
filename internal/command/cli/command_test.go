package cli_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

var demo = cli.Command{Help: cli.Help{Name: "demo", Summary: "Shows flags.", Examples: []string{"demo -kappa 10"}, Arguments: []string{"[FILE]"}}, Define: defineDemo}

func defineDemo(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	delta := flags.Number("delta", 0.25, "noise `D`")
	steps := flags.Int("steps", 5, 1, 1e6, "steps")
	mode := flags.Choice("analysis", "auto", []string{"auto", "sector"}, "analysis")
	inputs := flags.Inputs("method", "a method")
	convex := flags.Bool("convex", "allow m = 0")
	fail := flags.Bool("fail", "fail halfway through the table")
	rows, picture := flags.CSV("table"), flags.Figure("figure")
	flags.JSON()
	flags.Exclusive("steps", "convex")
	return func(context.Context, *cli.Call) (cli.Answer, error) {
		class, err := classFlags.Get(lure.Class.Check)
		if *convex {
			class, err = classFlags.Get(lure.Class.CheckConvex)
		}
		if err != nil {
			return cli.Answer{}, err
		}
		table := rows.Of(func(w io.Writer) error {
			fmt.Fprint(w, "new")
			if *fail {
				return errors.New("failed\nhalfway")
			}
			return nil
		})
		chart := figure.Chart{Title: "own title", Series: []figure.Series{{Name: "first", Y: []float64{1, 2}}, {Name: "second", Y: []float64{2, 1}}}}
		return cli.Answer{
			JSON:     cli.AsJSON([]jsonform.Float{jsonform.Float(*delta), jsonform.Float(math.Inf(1)), jsonform.Null()}),
			Report:   func(w io.Writer) { fmt.Fprintln(w, class, *delta, *steps, *mode, *inputs, flags.Args()) },
			Products: []cli.Pending{table, picture.Of(func() (figure.Figure, error) { return chart, nil })},
		}, nil
	}
}

func TestFlags(t *testing.T) {
	for line, want := range map[string]string{
		"-kappa 10":                            "F(1, 10) 0.25 5 auto [] []",
		"--kappa=1e1 --delta -1/2":             "F(1, 10) -0.5 5",
		"–kappa 10 -delta −0.5":                "F(1, 10) -0.5 5",
		"f -m 2 -L=8 -steps 1e6":               "F(2, 8) 0.25 1000000 auto [] [f]",
		"-kappa 4 -L 8 -analysis SECTOR -- -h": "F(2, 8) 0.25 5 sector [] [-h]",
		"-kappa 4 -m 2 -method a -method=b=c":  "F(2, 8) 0.25 5 auto [a b=c]",
		"-kappa 3 -m 0.1 -L 0.3":               "F(0.1, 0.3)",
		"-convex -m 0 -L 1":                    "F(0, 1)",
		"-nonsense -h":                         "noise D (default 0.25)",
		"--version":                            "demo (lureopt) " + cli.Version,
	} {
		clitest.Run(t, demo, line).OK(want)
	}
	if help := clitest.Run(t, demo, "--help").OK(); !strings.HasPrefix(help, "Examples:\n  demo -kappa 10\n") {
		t.Errorf("help does not open with examples:\n%s", help)
	}
	if got := clitest.JSON[[]*float64](clitest.Run(t, demo, "-kappa 2 -delta 1/3 -json")); *got[0] != 1.0/3 || got[1] != nil || got[2] != nil {
		t.Errorf("JSON holds %v", got)
	}
}

func TestBadFlags(t *testing.T) {
	for line, want := range map[string]string{
		"":                         "the class is missing",
		"-kapa 10":                 "did you mean -kappa?",
		"-l 10":                    "did you mean -L?",
		"-k 10":                    "did you mean -kappa?",
		"-kappa":                   "-kappa needs a value",
		"-csv -json":               "-csv needs a value",
		"-kappa 1 -kappa 2":        "given twice",
		"-kappa 0.5":               "at least 1",
		"-kappa NaN":               "NaN",
		"-kappa 10,5":              "with a point",
		"-L 3":                     "add -m or -kappa",
		"-m 0 -L 1":                "m = 0",
		"-m 2 -L 1":                "at least 1",
		"-kappa 2 -m 0 -convex":    "above 0",
		"-kappa 5 -m 1 -L 10":      "disagrees",
		"-kappa 2 a b":             `"b"`,
		"-kappa 2 -analysis secto": `did you mean "sector"`,
		"-kappa 2 -json=maybe":     "neither true nor false",
		"-steps 2 -convex":         "exclude each other",
		"-kappa 2 -json -csv -":    "both want standard output",
		"-kappa 2 -o a.jpg":        ".png, .svg, .pdf, .eps or .tex",
	} {
		clitest.Run(t, demo, line).Refused(want)
	}
}

// demoGroup has the one subcommand demo.
type demoGroup struct{ cli.Group }

func (demoGroup) Do(ctx context.Context, request cli.Request) (cli.Result, error) {
	if request.Command != demo.Name() {
		return cli.Result{}, fmt.Errorf("the request is for %q", request.Command)
	}
	return demo.Do(ctx, request)
}

func TestDispatch(t *testing.T) {
	program := demoGroup{cli.Group{Help: cli.Help{Name: "tool"}, Subcommands: []cli.Subcommand{{Command: demo, Summary: "show flags"}}}}
	clitest.Run(t, program, "demo -kappa 2").OK("F(1, 2)")
	clitest.Run(t, program, "-h").OK("show flags")
	clitest.Run(t, program, "help demo").OK("demo -kappa 10")
	clitest.Run(t, program, "-version").OK(cli.Version)
	clitest.Run(t, program, "").Refused("demo")
	clitest.Run(t, program, "dmeo").Refused(`did you mean "demo"`)
	clitest.Run(t, program, "-kappa 2 demo").Refused("where the subcommand belongs")
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

func TestFailures(t *testing.T) {
	for cause, want := range map[error]string{syscall.EPIPE: "", errors.New("disk full"): "demo: disk full\n", context.Canceled: "demo: interrupted\n"} {
		var stderr strings.Builder
		if code := terminal.Run(t.Context(), "demo", demo, []string{"-kappa", "2"}, failingWriter{cause}, &stderr); code != 1 || stderr.String() != want {
			t.Errorf("%v: exit %d with %q, want 1 with %q", cause, code, stderr.String(), want)
		}
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestOutputIsWholeOrUntouched(t *testing.T) {
	path := testenv.File(t, "out.csv", "old")
	folder := filepath.Dir(path)
	for _, target := range []string{path, filepath.Join(folder, "fresh.csv")} {
		if got := clitest.Run(t, demo, "-kappa 2 -fail -csv", target); got.Code != 1 || got.Stderr != "test: failed halfway\n" {
			t.Errorf("exit %d with %q", got.Code, got.Stderr)
		}
	}
	clitest.Run(t, demo, "-kappa 2 -csv", path, "-o", filepath.Join(folder, "no", "a.png")).Refused("folder does not exist")
	clitest.Run(t, demo, "-kappa 2 -csv", folder).Refused("is a folder")
	clitest.Run(t, demo, "-kappa 2 -csv", path, "-method", folder+"/./out.csv").Refused("would overwrite the input")
	clitest.Run(t, demo, "-kappa 2 -csv", path, path).Refused("would overwrite the input")
	clitest.Run(t, demo, "-kappa 2 -csv", folder+"/a.png", "-o", folder+"/./a.png").Refused("same output")
	wantContent(t, path, "old")
	clitest.Run(t, demo, "-kappa 2 -csv", path).OK("F(1, 2)")
	wantContent(t, path, "new")
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("files are left behind: %v", entries)
	}
}

func TestSpecialOutputs(t *testing.T) {
	for _, path := range []string{"-", "/dev/stdout"} {
		if got := clitest.Run(t, demo, "-kappa 2 -csv", path).OK(); got != "new" {
			t.Errorf("-csv %s prints %q", path, got)
		}
	}
	if runtime.GOOS == "windows" {
		t.Skip("the rest needs Unix links and permissions")
	}
	clitest.Run(t, demo, "-kappa 2 -json -csv", os.DevNull).OK()
	if info, err := os.Stat(os.DevNull); err != nil || info.Mode().IsRegular() {
		t.Errorf("the null device was replaced: %v", err)
	}

	private := testenv.File(t, "private.csv", "old")
	folder := filepath.Dir(private)
	if err := errors.Join(os.Chmod(private, 0o600), os.Symlink("private.csv", folder+"/link"), os.Symlink("later.csv", folder+"/dangling")); err != nil {
		t.Fatal(err)
	}
	clitest.Run(t, demo, "-kappa 2 -csv", folder+"/link").OK()
	clitest.Run(t, demo, "-kappa 2 -csv", folder+"/dangling").OK()
	wantContent(t, private, "new")
	wantContent(t, folder+"/later.csv", "new")
	if info, _ := os.Stat(private); info.Mode().Perm() != 0o600 {
		t.Errorf("permissions became %v", info.Mode())
	}
}

func TestInterruptibleCommand(t *testing.T) {
	interruptible := cli.Command{Define: func(flags *cli.Flags) cli.Work { return cli.Interruptible("checking", defineDemo(flags)) }}
	clitest.Run(t, interruptible, "-kappa 2 -json").OK("0.25")
	clitest.Run(t, interruptible, "-kappa 2").OK("F(1, 2)")
	clitest.Run(t, interruptible, "-kappa 0").Refused("at least 1")

	ctx, cancel := context.WithCancel(t.Context())
	var deaf cli.Work = func(context.Context, *cli.Call) (cli.Answer, error) {
		cancel()
		<-t.Context().Done()
		return cli.Answer{}, nil
	}
	interruptible.Define = func(*cli.Flags) cli.Work { return cli.Interruptible("checking", deaf) }
	var stderr strings.Builder
	if code := terminal.Run(ctx, "demo", interruptible, nil, io.Discard, &stderr); code != 1 || stderr.String() != "demo: interrupted\n" {
		t.Errorf("exit %d with %q", code, stderr.String())
	}
}
