package command

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

// ask returns the request of a command and its words: name=value, a switch, or @argument.
func ask(line string) Request {
	words := strings.Fields(line)
	request := Request{Command: words[0]}
	for _, word := range words[1:] {
		if argument, is := strings.CutPrefix(word, "@"); is {
			request.Args = append(request.Args, argument)
		} else {
			name, value, _ := strings.Cut(word, "=")
			request.Flags = append(request.Flags, Flag{Name: name, Value: value})
		}
	}
	return request
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Error(err)
	}
	return text.String()
}

// quickQuestions has each command that needs no file.
var quickQuestions = []string{
	"methods",
	"show kappa=10 method=fgm",
	"rate kappa=10 method=fgm analysis=iqc delta=0.1",
	"sweep kappa=10 method=gm method=rmm:nu=0:1:3 analysis=iqc",
	"design kappa=10 analysis=iqc",
	"sensitivity kappa=10 method=gm",
	"horizon m=0 L=1 method=ogm steps=2",
	"simulate method=gm steps=10 skip-rate",
	"rmmtune kappa=2 nu=0 analysis=iqc",
	"nyquist kappa=10 nu=0.5 rho=0.9",
}

func TestOneResultGivesBothOfTheCommandLinesAnswers(t *testing.T) {
	for _, line := range quickQuestions {
		request := ask(line)
		result := testenv.Must(Do(t.Context(), request))
		command := All()[slices.IndexFunc(All(), func(c cli.Command) bool { return c.Name() == request.Command })]
		flags := strings.ReplaceAll(strings.TrimPrefix(line, request.Command), " ", " -")
		text, asJSON := clitest.Run(t, command, flags), clitest.Run(t, command, flags+" -json")
		if got := written(t, result.WriteText); got == "" || got != text.OK() {
			t.Errorf("%s: the report is\n%s\nwant\n%s", line, got, text.Stdout)
		}
		if got := written(t, result.WriteJSON); !json.Valid([]byte(got)) || got != asJSON.OK() {
			t.Errorf("%s: the JSON is\n%s\nwant\n%s", line, got, asJSON.Stdout)
		}
		if len(result.Warnings) != strings.Count(text.Stderr, "\n") {
			t.Errorf("%s warns %q, want %q", line, result.Warnings, text.Stderr)
		}
	}
}

func TestRequestsAtOnceShareNothing(t *testing.T) {
	lines := append([]string{"rate kappa=4 method=gm o=a.svg certificate=a.json", "rate kappa=0 method=gm"}, quickQuestions...)
	type outcome struct {
		json     string
		warnings []string
		products []cli.Product
		err      error
	}
	do := func(line string) outcome {
		result, err := Do(t.Context(), ask(line))
		return outcome{written(t, result.WriteJSON), result.Warnings, result.Products, err}
	}
	var group sync.WaitGroup
	for _, line := range lines {
		alone := do(line)
		for range 3 {
			group.Add(1)
			go func() {
				defer group.Done()
				if got := do(line); !reflect.DeepEqual(got, alone) {
					t.Errorf("%s gives %v, and then %v", line, alone, got)
				}
			}()
		}
	}
	group.Wait()
}

func TestFilesNeedNoDisk(t *testing.T) {
	t.Chdir(t.TempDir())
	files := fstest.MapFS{
		"mine.lure":   {Data: []byte("param step = 1\nx = x - step*grad(x)")},
		"tunings.csv": {Data: []byte("m,L,alpha,beta,gamma\n1,4,0.25,0,0\n")},
		"data.csv":    {Data: []byte("a,y\n1,1\n2,0\n3,1\n0,0\n")},
	}
	for _, step := range [][2]string{ // each may read the products of those before it
		{"rate kappa=4 method=mine.lure:step=0.25 certificate=c.json sdpa=lmi.dat-s o=path.svg", "rate ≥ 0.75 "},
		{"verify @c.json", "The certificate is valid"},
		{"sdp @lmi.dat-s", "objective"},
		{"sweep from=tunings.csv csv=-", "1 of 1 points: converges 1"},
		{"sweep @-", "[0.75, "},
		{"sweep kappa=4 method=mine.lure", "diverges 1"},
		{"simulate problem=logistic data=data.csv ridge=1 method=gm steps=5", "logistic"},
	} {
		request := ask(step[0])
		request.Files = files
		result, err := Do(t.Context(), request)
		if text := written(t, result.WriteText); err != nil || !strings.Contains(text, step[1]) {
			t.Fatalf("%s: %v, and %q is missing from\n%s", step[0], err, step[1], text)
		}
		for _, product := range result.Products {
			files[product.Path] = &fstest.MapFile{Data: product.Content}
		}
	}
	if !bytes.Contains(files["path.svg"].Data, []byte("</svg>")) {
		t.Error("the figure is not whole")
	}
	if left := testenv.Must(os.ReadDir(".")); len(left) > 0 {
		t.Errorf("the disk holds %v", left)
	}
}

func TestErrorsTellUsageFromFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "disk.lure", "x = x - grad(x)/L")
	stopped, stop := context.WithCancel(t.Context())
	stop()
	late, release := context.WithTimeout(t.Context(), 0)
	defer release()
	forged := ask("verify @forged.json")
	forged.Files = fstest.MapFS{"forged.json": {Data: []byte("{}")}}
	for _, test := range []struct {
		ctx           context.Context
		request       Request
		usage         bool
		message, json string
	}{
		{t.Context(), ask("rat"), true, `did you mean "rate"`, ""},
		{t.Context(), ask("rate kapa=10"), true, "did you mean -kappa?", ""},
		{t.Context(), ask("rate kappa"), true, "-kappa needs a value", ""},
		{t.Context(), ask("rate kappa=10"), true, "-method is missing", ""},
		{t.Context(), ask("methods @-json"), true, "unexpected argument", ""},
		{t.Context(), ask("rate kappa=10 method=disk.lure"), true, "cannot read disk.lure", ""},
		{t.Context(), ask("sweep kappa=10 method=gm csv=rows.csv resume"), true, "-resume needs a table on a disk", ""},
		{t.Context(), forged, false, "forged.json is rejected", `"valid": false`},
		{stopped, ask("rate kappa=10 method=fgm"), false, "interrupted", ""},
		{late, ask("rate kappa=10 method=fgm"), false, "deadline exceeded", ""},
		{late, ask("nyquist kappa=10 method=fgm"), false, "deadline exceeded", ""},
		{late, ask("rate kapa=10"), true, "did you mean -kappa?", ""},
		{t.Context(), ask("rate kappa=10 method=tmm check-m=20"), true, "-check-L give F(20, 10): κ = L/m", ""},
		{t.Context(), ask("sensitivity kappa=10 method=tmm check-m=0"), true, "-check-L give F(0, 10): m = 0", ""},
	} {
		result, err := Do(test.ctx, test.request)
		var mistake *Error
		if !errors.As(err, &mistake) || mistake.Usage != test.usage || !strings.Contains(err.Error(), test.message) {
			t.Errorf("%v gives %#v (%v), want %q with usage %t", test.request, err, err, test.message, test.usage)
		}
		if got := written(t, result.WriteJSON); !strings.Contains(got, test.json) || (got == "") != (test.json == "") {
			t.Errorf("%v leaves the JSON %q", test.request, got)
		}
	}
}

// stageLog writes down what becomes of the stages.
type stageLog struct {
	cli.NoProgress
	events []string
}

func (s *stageLog) Stop() { s.events = append(s.events, "stop") }

func TestFrontHearsStagesAndWarningsAsTheyCome(t *testing.T) {
	request, log := ask("simulate problem=cycle dim=5 kappa=2 method=gm steps=5"), new(stageLog)
	request.Warn = func(string) { log.events = append(log.events, "warning") }
	request.Progress = func(label string) cli.Progress {
		log.events = append(log.events, label)
		return log
	}
	result := testenv.Must(Do(t.Context(), request))
	if want := []string{"preparing the problem", "warning", "stop", "simulating", "stop", "analysing", "stop"}; !slices.Equal(log.events, want) || len(result.Warnings) != 1 {
		t.Errorf("the front heard %q, want %q; the result warns %q", log.events, want, result.Warnings)
	}
}

func TestFlagsAreListed(t *testing.T) {
	listed := make(map[string]cli.FlagHelp)
	for _, command := range All() {
		for _, flag := range command.Flags() {
			if flag.Kind == "" || flag.Usage == "" {
				t.Errorf("%s has the flag %+v", command.Name(), flag)
			}
			flag.Name, flag.Usage = command.Name()+" "+flag.Name, ""
			listed[flag.Name] = flag
		}
	}
	for _, want := range []cli.FlagHelp{
		{Name: "horizon method", Placeholder: "SPEC", Kind: cli.InputFlag, Required: true, Repeats: true},
		{Name: "sweep kappa", Placeholder: "LIST", Kind: cli.ListFlag},
		{Name: "sdp max-iterations", Placeholder: "N", Kind: cli.IntegerFlag, Default: "100"},
		{Name: "rmmtune analysis", Placeholder: "WORD", Kind: cli.ChoiceFlag, Default: "iqc", Choices: []string{"auto", "iqc", "sector", "lyapunov"}},
		{Name: "nyquist o", Placeholder: "FILE", Kind: cli.OutputFlag},
		{Name: "verify json", Kind: cli.SwitchFlag},
	} {
		if got := listed[want.Name]; !reflect.DeepEqual(got, want) {
			t.Errorf("%+v is listed, want %+v", got, want)
		}
	}
}

func TestEachProgramAnswersForItsOwnCommand(t *testing.T) {
	clitest.Run(t, RMMTune, "-kappa 2 -nu 0 -analysis iqc").OK("Robust Momentum Method")
	clitest.Run(t, Nyquist, "-kappa 10 -nu 0.5 -rho 0.9").OK("zames-falb constraint")
	clitest.Run(t, Lure, "rmmtune -kappa 2").Refused("unknown subcommand")
}
