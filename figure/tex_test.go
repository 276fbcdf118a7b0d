package figure

import (
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

// typeset compiles main with pdflatex, beside the figure as figure.tex.
func typeset(t *testing.T, figure []byte, main string) []byte {
	t.Helper()
	if _, err := exec.LookPath("pdflatex"); err != nil || testing.Short() {
		t.Skip("needs pdflatex, and the time to run it")
	}
	t.Chdir(t.TempDir())
	for name, content := range map[string][]byte{"figure.tex": figure, "main.tex": []byte(main)} {
		if err := os.WriteFile(name, content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if log, err := exec.CommandContext(t.Context(), "pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "main").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log[max(len(log)-1000, 0):])
	}
	return testenv.Must(os.ReadFile("main.pdf"))
}

func TestTeXIsSetInThePapersFontAndObeysNoText(t *testing.T) {
	commands := []string{`\end{document} \input{main}`, `}}{ 100% #1 &<>| $x$`, `a--b ''c ?` + "`", `^^5cundefined ~_"`, "Müller’s ﬁt", "Метод"}
	chart := methodChart(commands...)
	for known := range slices.Chunk(slices.Sorted(maps.Keys(texMathematics)), 30) {
		chart.References = append(chart.References, Reference{Name: string(known)})
	}
	chart.Title = superscripts + subscripts + string(slices.Sorted(maps.Keys(texSymbols))) + "àéîõāğżüåőčç"
	if got := warnings(t, Options{}, TeX, chart); strings.Count(got, "is drawn in DejaVu Sans") != 2 || !strings.Contains(got, "Метод") {
		t.Errorf("the warnings are %q", got)
	}
	const paper = `\documentclass{article}\usepackage{pgf}\renewcommand{\familydefault}{\sfdefault}\begin{document}Before \input{figure}\input{figure} after.\end{document}`
	document := typeset(t, encode(t, TeX, chart), paper)
	text := strings.Join(strings.Fields(string(pipe(t, document, "pdftotext - -"))), "")
	for _, want := range append(commands[:2], "a--b", "5cundefined", "stepk", "after.") {
		if !strings.Contains(text, strings.ReplaceAll(want, " ", "")) {
			t.Errorf("%q is missing from %q", want, text)
		}
	}
	if fonts := string(pipe(t, document, "pdffonts -")); !strings.Contains(fonts, "CMSS8") || strings.Contains(fonts, "DejaVu") || strings.Contains(fonts, "Type 3") {
		t.Errorf("the fonts are\n%s", fonts)
	}
}

func TestTeXCompilesAloneToWhatThePNGShows(t *testing.T) {
	chart := awkwardChart()
	document := typeset(t, encode(t, TeX, chart), `\input{figure}`)
	if facts := strings.Join(strings.Fields(string(pipe(t, document, "pdfinfo -"))), " "); !strings.Contains(facts, "Pages: 1 ") {
		t.Errorf("pdfinfo says %s", facts)
	}
	r := record(t, chart)
	got, want, compared := darkness(t, pipe(t, document, "pdftoppm -r 300 -png")), darkness(t, encode(t, PNG, chart)), 0
	for square := range want {
		// The text is in another font, so only the inside of the frame is compared.
		x, y := float64(square.X)*72/pngDPI, r.page.size.Y.Points()-float64(square.Y)*72/pngDPI
		if f := r.frame(); x > f.Min.X.Points() && x < f.Max.X.Points() && y > f.Min.Y.Points() && y < f.Max.Y.Points() {
			compared++
			if got[square]-want[square] > 0.2 || got[square]-want[square] < -0.2 {
				t.Fatalf("at %v the darkness is %.2f, want %.2f", square, got[square], want[square])
			}
		}
	}
	if compared < 5000 {
		t.Errorf("only %d squares were compared", compared)
	}
}
