package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

var formats = []Format{PNG, SVG, PDF, EPS, TeX}

const awkwardName = `=a<b> & $c$ (d\n)) % ρ ν δ κ ‖∇f‖² ≤ 10⁻³`

func awkwardChart() Chart {
	wave := Series{}
	for k := range 200 {
		x := float64(k) / 100
		wave.X, wave.Y, wave.High = append(wave.X, x), append(wave.Y, 3.5), append(wave.High, 4+math.Sin(9*x)/3)
	}
	return Chart{
		Title: "κ = 10", X: Axis{Label: "δ"}, Y: Axis{Label: "ρ upwards"},
		Series: []Series{{Name: awkwardName, Y: []float64{1, 3, 2}, Low: []float64{0, 1, 1}}, wave},
	}
}

func encode(t *testing.T, format Format, figure Figure) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, format, figure); err != nil {
		t.Error(err)
	}
	return file.Bytes()
}

// pipe runs a viewer on a file, and skips the test if it is not installed.
func pipe(t *testing.T, file []byte, command string) []byte {
	t.Helper()
	words := strings.Fields(command)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skipf("%s is not installed", words[0])
	}
	viewer := exec.CommandContext(t.Context(), words[0], words[1:]...)
	viewer.Stdin = bytes.NewReader(file)
	output, err := viewer.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return output
}

// darkness returns the mean darkness of each square of 12 pixels, which is about half a letter.
func darkness(t *testing.T, file []byte) map[image.Point]float64 {
	t.Helper()
	picture := testenv.Must(png.Decode(bytes.NewReader(file)))
	const side = 12
	squares := map[image.Point]float64{}
	for y := 0; y < picture.Bounds().Dy(); y += side {
		for x := 0; x < picture.Bounds().Dx(); x += side {
			sum := 0.0
			for k := range side * side {
				if _, green, _, alpha := picture.At(x+k%side, y+k/side).RGBA(); alpha > 0 {
					sum += 1 - float64(green)/0xffff
				}
			}
			squares[image.Pt(x, y)] = sum / (side * side)
		}
	}
	return squares
}

func TestViewersShowWhatThePNGShows(t *testing.T) {
	if testing.Short() {
		t.Skip("compares pixels")
	}
	want := darkness(t, encode(t, PNG, awkwardChart()))
	for format, viewer := range map[Format]string{
		SVG: "rsvg-convert -d 300 -p 300",
		PDF: "pdftoppm -r 300 -png",
		EPS: "gs -q -dSAFER -dBATCH -dNOPAUSE -dEPSCrop -r300 -dGraphicsAlphaBits=4 -sDEVICE=png16m -sOutputFile=- -",
	} {
		t.Run(string(format), func(t *testing.T) {
			got := darkness(t, pipe(t, encode(t, format, awkwardChart()), viewer))
			for square := range want {
				if difference := got[square] - want[square]; difference > 0.2 || difference < -0.2 {
					t.Errorf("at %v the darkness is %.2f, want %.2f", square, got[square], want[square])
				}
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	chart := awkwardChart()
	chart.Title = "a\x00b\xff\n😀</svg>"
	var file struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(encode(t, SVG, chart), &file); err != nil || !slices.Contains(file.Texts, awkwardName) || !slices.Contains(file.Texts, "a�b� �</svg>") {
		t.Errorf("SVG holds %q, %v", file.Texts, err)
	}
	if eps := string(encode(t, EPS, chart)); !strings.HasPrefix(eps, "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 ") || strings.ContainsAny(eps, "()") {
		t.Errorf("EPS must have a proper header and no strings: %.80q", eps)
	}
	if text := pipe(t, encode(t, PDF, chart), "pdftotext - -"); !bytes.Contains(text, []byte(awkwardName)) {
		t.Errorf("PDF holds %q", text)
	}
}

func TestSameBytesFromManyGoroutines(t *testing.T) {
	chart := awkwardChart()
	files := make([][]byte, 2*len(formats))
	var group sync.WaitGroup
	for i := range files {
		group.Add(1)
		go func() {
			defer group.Done()
			files[i] = encode(t, formats[i/2], &chart)
		}()
	}
	group.Wait()
	for i, format := range formats {
		if len(files[2*i]) == 0 || !bytes.Equal(files[2*i], files[2*i+1]) {
			t.Errorf("two %s files differ", format)
		}
	}
}

func TestMalformedFigures(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	for fragment, figure := range map[string]Figure{
		"is nil":                nil,
		"a figure is nil":       (*Chart)(nil),
		"figure is nil":         (*Grid)(nil),
		"0 panels":              Grid{},
		"between 1 and 36":      Grid{Panels: make([]Figure, MaxPanels+1)},
		"-1 columns":            Grid{Columns: -1, Panels: []Figure{Chart{}}},
		"another grid":          Grid{Panels: []Figure{Grid{}}},
		"X has 1 values":        Chart{Series: []Series{{X: one, Y: two}}},
		"1 low and 2 high":      Chart{Series: []Series{{Y: two, Low: one}}},
		`companion "bound"`:     Chart{Series: []Series{{X: two, Y: two, Companions: []Companion{{Name: "bound", Y: one}}}}},
		"2 upper and 1 lower":   RateChart{Curves: []RateCurve{{X: two, Upper: two, Lower: one}}},
		"logarithmic":           Nyquist{X: Axis{Log: true}},
		`verdict "slow"`:        Map{Cells: []Cell{{Verdict: "slow"}}},
		"1×2 grid has 1 values": Contours{GridX: one, GridY: two, Values: one},
	} {
		var file bytes.Buffer
		if err := Write(&file, SVG, figure); err == nil || !strings.Contains(err.Error(), fragment) || file.Len() > 0 {
			t.Errorf("got %v and %d bytes, want an error with %q", err, file.Len(), fragment)
		}
	}
	if err := Write(io.Discard, "gif", Chart{}); err == nil {
		t.Error("gif is accepted")
	}
}

func TestWriteReportsAFailedWriter(t *testing.T) {
	reader, writer := io.Pipe()
	full := errors.New("disk full")
	reader.CloseWithError(full)
	for _, format := range formats {
		if err := Write(writer, format, Chart{}); !errors.Is(err, full) {
			t.Errorf("%s: %v", format, err)
		}
	}
}

func TestSaveIsWholeOrNothing(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "chart.SVG"), filepath.Join(folder, "link.svg")
	holds := func(figure Figure) {
		t.Helper()
		if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, encode(t, SVG, figure)) {
			t.Errorf("the file does not hold the last good figure: %v", err)
		}
	}
	if err := Save(path, Chart{}); err != nil || Save(path, Grid{}) == nil {
		t.Fatalf("a good figure gives %v, or a bad one no error", err)
	}
	holds(Chart{})
	missing := filepath.Join(folder, "missing", "chart.svg")
	if err := Save(missing, Chart{}); !errors.Is(err, os.ErrNotExist) || !strings.Contains(err.Error(), missing) {
		t.Errorf("in a missing folder: %v", err)
	}
	if left, _ := os.ReadDir(folder); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
	if os.Symlink(path, link) != nil {
		t.Skip("links are not available")
	}
	if err := Save(link, awkwardChart()); err != nil {
		t.Error(err)
	}
	holds(awkwardChart())
}

func BenchmarkWrite(b *testing.B) {
	for name, figure := range map[string]Figure{"million points": noisyChart(), "160000 cells": discMap(400)} {
		for _, format := range formats {
			b.Run(name+"/"+string(format), func(b *testing.B) {
				for b.Loop() {
					if err := Write(io.Discard, format, figure); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
