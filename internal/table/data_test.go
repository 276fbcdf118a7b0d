package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/testenv"
)

const (
	cleanBody = "0.5,-1.25,1\n1500.5,2,-1\n3,0,-1\n1.125,0.001,1\n"
	clean     = "größe,b,y\n" + cleanBody
	sparse    = "+1 1:0.5 2:-1.25\n-1 1:1500.5 2:2\n-1 1:3\n+1 1:1.125 2:1e-3\n"
)

var (
	cleanFeatures = mat.NewDense(4, 2, []float64{0.5, -1.25, 1500.5, 2, 3, 0, 1.125, 0.001})
	cleanLabels   = []float64{1, -1, -1, 1}
)

func replace(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func encoded(e encoding.Encoding, text string) string {
	text, _ = e.NewEncoder().String(text)
	return text
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func xzPacked(text string) string {
	var packed bytes.Buffer
	w, _ := xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func zipped(text string, names ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range names {
		w, _ := archive.Create(name)
		_, _ = w.Write([]byte(text))
	}
	_ = archive.Close()
	return packed.String()
}

// prefixed puts one more cell in front of each line.
func prefixed(text string, cells ...string) string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, cells[len(lines)]+line)
	}
	return strings.Join(lines, "")
}

var sameData = []struct{ name, text, warning string }{
	{"clean", clean, ""},
	{"no last newline", strings.TrimSpace(clean), ""},
	{"mark", "\ufeff" + clean, ""},
	{"mark and no header", "\ufeff" + cleanBody, ""},
	{"UTF-16LE", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean), ""},
	{"UTF-16BE", encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean), ""},
	{"UTF-16LE unmarked", encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean), ""},
	{"UTF-16BE unmarked", encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean), ""},
	{"UTF-32", encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), ""},
	{"Windows-1252", encoded(charmap.Windows1252, replace(clean, "-", "–")), ""},
	{"UTF-8 with a stray byte", replace(clean, "0.5,-1.25", "0.5\xa0,−1.25"), ""},
	{"CRLF", replace(clean, "\n", "\r\n"), ""},
	{"CR", replace(clean, "\n", "\r"), ""},
	{"Ctrl-Z", clean + "\x1a", ""},
	{"semicolons", replace(clean, ",", ";"), ""},
	{"decimal commas", replace(clean, ",", ";", ".", ","), ""},
	{"decimal commas and no header", replace(cleanBody, ",", ";", ".", ","), ""},
	{"decimal commas and tabs", replace(clean, ",", "\t", ".", ","), ""},
	{"quoted decimal commas", `"` + strings.TrimSuffix(replace(clean, ",", `","`, "\n", "\"\n\"", ".", ","), `"`), ""},
	{"stated separator", "sep=|\n" + replace(clean, ",", "|"), ""},
	{"blanks", replace(clean, ",", "   ", "\n", " \n "), ""},
	{"padding", replace(clean, ",", " , "), ""},
	{"thousands", replace(clean, "1500.5", `"1,500.5"`), ""},
	{"European thousands", replace(clean, "1500.5", "1.500,5", ",", ";", ".", ","), ""},
	{"narrow thousands", replace(clean, "1500.5", "1\u202f500.5"), ""},
	{"spellings", replace(clean, "0.5,-1.25", "1/2,−1.25", "0.001", "0.1%", "3,", "0.3D+01,"), ""},
	{"blank rows", "\n" + replace(clean, "\n", "\n,,\n \n"), ""},
	{"trailing separators", replace(clean, "\n", ",,\n"), ""},
	{"blank first column", prefixed(clean, ",", ",", ",", ",", ","), ""},
	{"title", "\"Run\" 3, March\n\n" + clean, "title"},
	{"title with a number", "Exported,2024\n" + clean, "title"},
	{"padded count", "4,,\n" + clean, "title"},
	{"padded title", "Results,,\n" + clean, "title"},
	{"title and no header", "Results of 2024\n" + cleanBody, "title"},
	{"comments", "# made by hand, twice, really\n" + clean + "# end\n", ""},
	{"NumPy header", "# " + clean, ""},
	{"NumPy header with blanks", "# " + replace(clean, ",", " "), ""},
	{"joined", replace(clean, "3,0", "\ufeffgröße,b,y\n3,0"), ""},
	{"header over two lines", replace(clean, "größe", "\"size,\nin \"\"cm\"\"\""), ""},
	{"text id", prefixed(clean, "who,", "a1,", "a2,", "b7,", "c,"), `column 1 ("who") is an id`},
	{"text id and no header", prefixed(cleanBody, "a1,", "a2,", "b7,", "c,"), "column 1 is an id"},
	{"numeric id", prefixed(clean, "Patient ID,", "17,", "4,", "99,", "23,"), "Patient ID"},
	{"counter and no header", prefixed(cleanBody, "1,", "2,", "3,", "4,"), "column 1 is an id"},
	{"pandas index", prefixed(clean, ",", "0,", "1,", "2,", "3,"), "column 1 is an id"},
	{"pandas without names", prefixed("0,1,2\n"+cleanBody, ",", "0,", "1,", "2,", "3,"), "numbers for names"},
	{"R row names", prefixed(clean, "", `"1",`, `"2",`, `"3",`, `"4",`), "column 1 is an id"},
	{"id last", "a,b,y,id\n0.5,-1.25,1,7\n1500.5,2,-1,8\n3,0,-1,2\n1.125,0.001,1,5\n", "is an id"},
	{"label first", "Class,a,b\n1,0.5,-1.25\n-1,1500.5,2\n-1,3,0\n1,1.125,0.001\n", "taken as the label"},
	{"labels 0 and 1", replace(clean, ",-1\n", ",0\n"), ""},
	{"labels spelled twice", replace(clean, "0.001,1", "0.001,+1.0"), ""},
	{"text labels", replace(clean, "0.001,1", "0.001,YES", ",-1\n", ",no\n", ",1\n", ",yes\n"), `"yes" is read as +1`},
	{"composed and decomposed labels", replace(clean, "0.001,1", "0.001,se\u0301", ",-1\n", ",no\n", ",1\n", ",sé\n"), "is read as +1"},
	{"remarks", replace(clean, "y\n", "y,Notes\n", "-1\n", "-1,\n", ",1\n", ",1,checked\n"), "holds remarks"},
	{"sign labels", replace(clean, ",-1\n", ",-\n", ",1\n", ",+\n"), `"+" is read as +1`},
	{"gzip", gzipped(clean), ""},
	{"xz", xzPacked(clean), ""},
	{"names with blanks and tabs", "x 1\tband 3 (dB)\ty\n" + replace(cleanBody, ",", "\t"), ""},
	{"ids with blanks and tabs", prefixed(replace(cleanBody, ",", "\t"), "case 1\t", "case 2\t", "case 3\t", "case 4\t"), "is an id"},
	{"dates with blanks", prefixed(clean, "date,", "Jan 5 2024,", "Jan 6 2024,", "Jan 7 2024,", "Jan 8 2024,"), "holds remarks"},
	{"uneven tabs", replace(cleanBody, "3,", "3\t\t", ",", "\t"), ""},
	{"blanks and one tab", replace(cleanBody, ",1\n", "\t1\n", ",-1\n", "\t-1\n", ",", " "), ""},
	{"blanks and decimal commas", replace(cleanBody, ",", " ", ".", ","), ""},
	{"comma and blank", replace(clean, ",", ", "), ""},
	{"columns numbered from 1", "1,2,3\n" + cleanBody, "numbers for names"},
	{"wavelengths", "9000,9100,y\n" + cleanBody, "numbers for names"},
	{"units", replace(clean, "y\n", "y\ncm,[m/s²],-\n"), "as units"},
	{"Markdown", "```\n|" + replace(clean, ",", "|", "y\n", "y|\n|---|---|--:|\n|", "\n", "|\n|") + "\n```\n", "a rule"},
	{"full-width digits", replace(clean, "0.5,-1.25", "０．５,－１．２５"), ""},
	{"labels with a full stop", replace(clean, "0.001,1", "0.001,yes.", ",-1\n", ",no\n", ",1\n", ",yes\n"), "is read as +1"},
	{"years", "5019,5020,5021\n" + cleanBody, "numbers for names"},
	{"empty column", prefixed(clean, "age,", "?,", "?,", ",", "NA,"), "has no values"},
	{"zip", zipped(clean, "d/data.csv", "__MACOSX/d/._data.csv", "README.txt"), ""},
	{"LIBSVM", sparse, ""},
	{"LIBSVM from 0", replace(sparse, "1:", "0:", "2:", "1:"), ""},
	{"LIBSVM with extras", "# note\n" + replace(sparse, " 1:", "\tqid:3 1:", "\n", " # id\r\n\r\n"), ""},
	{"LIBSVM out of order", replace(sparse, "1:0.5 2:-1.25", "2:-1.25 1:0.5"), ""},
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, test := range sameData {
		data, err := ReadData(input.Disk{}, testenv.File(t, "data", test.text), DataOptions{})
		if err != nil {
			t.Errorf("%s: %v", test.name, err)
			continue
		}
		if !mat.Equal(data.Features, cleanFeatures) || !slices.Equal(data.Labels, cleanLabels) {
			t.Errorf("%s: read %v with labels %v", test.name, mat.DenseCopyOf(data.Features).RawMatrix().Data, data.Labels)
		}
		if warnings := strings.Join(data.Warnings, "\n"); !strings.Contains(warnings, test.warning) || test.warning == "" && warnings != "" {
			t.Errorf("%s: warnings %q, want %q", test.name, warnings, test.warning)
		}
	}
}

var badData = []struct{ text, message string }{
	{"", "empty"},
	{"a,b,y\n", "no rows of data"},
	{"a,b,y\nc,d,e\n", "no column holds numbers"},
	{"1\n2\n", "no line has two cells"},
	{replace(clean, "3,0", "3,"), `line 4, column 2 ("b"): the cell is empty`},
	{replace(clean, "3,0,-1", "3,0,"), `line 4, column 3 ("y"): the cell is empty`},
	{replace(clean, "3,0", "3,NaN"), `line 4, column 2 ("b"): "NaN"`},
	{replace(clean, "3,0", "3,1e999"), "line 4"},
	{replace(clean, "3,0", "3,0x10"), "line 4"},
	{replace(clean, "3,0", "3,1_0"), "line 4"},
	{replace(clean, "3,0", "#N/A,0"), "line 4"},
	{replace(clean, "3,0,", "3,"), "line 4 has 2 cells"},
	{replace(clean, "3,0,", "3,0,5,"), "line 4 has 4 cells"},
	{replace(clean, "0.5,-1.25,", "0.5,"), "line 2 has 2 cells"},
	{replace(cleanBody, "0.5,-1.25,", "0.5,"), "line 1 has 2 cells"},
	{replace(cleanBody, "-1.25", "oops"), `line 1, column 2: "oops"`},
	{replace(cleanBody, "0.5,-1.25", "O.5,-1.25"), `line 1, column 1: "O.5"`},
	{replace(clean, "0.5,-1.25,1", "?,?,?"), "line 2"},
	{"a,b,y\n0,5,1,5,1\n0,25,2,5,0\n", "line 1 has 3 names"},
	{replace(clean, "3,0,-1", "3,0,2"), "line 4 has a third class"},
	{replace(clean, "3,0,-1", "3,0,x"), `line 4, column 3 ("y"): "x"`},
	{replace(clean, ",-1\n", ",1\n"), "two classes are needed"},
	{replace(clean, "1500.5", `"1,500"`), `"1,500" may mean 1.5 or 1500`},
	{"a;b;y\n1.500;0,5;1\n2;3;0\n", `"1.500" may mean 1.5 or 1500`},
	{"a;b;y\n1.500;5;1\n2;3;0\n", `"1.500" may mean 1.5 or 1500`},
	{"a\tb\ty\n1,500\t5\t1\n2\t3\t0\n", `"1,500" may mean 1.5 or 1500`},
	{prefixed(clean, "mass,", "1 kg,", "2 kg,", "5,", "7 kg,"), `line 2, column 1 ("mass"): "1 kg" is text`},
	{replace(clean, "3,0", "3,?"), `"?" is a missing value: -missing drop`},
	{replace(clean, "3,0", "3,None"), `"None" is a missing value`},
	{prefixed(clean, "name,", "a,", "b,", "Total,", "Mean,"), `line 4 ("Total") sums up`},
	{clean + "TOTAL:,0.751,\n", "line 6"},
	{strings.Repeat("\x00", 257) + "ustar\x0000", "tar archive"},
	{"BZh91AY&SY", "damaged"},
	{xzPacked(clean)[:60], "damaged"},
	{"\xfd7zXZ\x00", "damaged"},
	{"1:0.5 1:5.1\n0:2 1:3\n", "has a weight"},
	{"1,3,4 1:5.1\n2,3,5 1:3\n", "several labels"},
	{prefixed(clean, "price,", "$1,", "$2,", "$5,", "$7,"), `"$1" is text`},
	{prefixed(clean, "id,", "a,", "b,", "c,", "Total,"), "line 5"},
	{"a,b,y\n1,2,\x001\n", "zero byte"},
	{gzipped(clean)[:30], "damaged"},
	{zipped(clean, "a.csv", "b.csv"), "a.csv, b.csv"},
	{zipped(clean, "[Content_Types].xml"), "save the sheet as CSV"},
	{"7z\xbc\xaf", "unpack it first"},
	{sparse + "1 1:2 1:3\n", "line 5: index 1 appears twice"},
	{sparse + "1:2 2:3\n", "so the label is missing"},
	{sparse + "1 2\n", "line 5"},
	{sparse + "1 -1:2\n", "line 5"},
	{sparse + "1 1:nan\n", "line 5"},
	{sparse + "1,2 1:1\n", "line 5"},
	{sparse + "1 99999999999:1\n", "between 0 and 2147483647"},
}

func TestDoubtfulFilesAreRefused(t *testing.T) {
	for _, test := range badData {
		if _, err := ReadData(input.Disk{}, testenv.File(t, "data", test.text), DataOptions{}); err == nil || !strings.Contains(err.Error(), test.message) {
			t.Errorf("%.80q: error %v, want %q", test.text, err, test.message)
		}
	}
}

func TestLabelOptions(t *testing.T) {
	const text = "a,The Kind,t,n\n1,cat,0.5,1\n5,dog,1.5,2\n3,Cat,2.5,3\n4,eel,9,1\n"
	numeric := replace(text, "cat", "7", "Cat", "7", "dog", "8", "eel", "9")
	for _, test := range []struct {
		text    string
		options DataOptions
		want    []float64
		message string
	}{
		{text, DataOptions{Label: "the_kind", Positive: "CAT"}, []float64{1, -1, 1, -1}, ""},
		{text, DataOptions{Label: "2", Positive: "eel", RealTargets: true}, []float64{-1, -1, -1, 1}, ""},
		{numeric, DataOptions{Label: "t", RealTargets: true}, []float64{0.5, 1.5, 2.5, 9}, ""},
		{numeric, DataOptions{Label: "last", Positive: "1.0"}, []float64{1, -1, -1, 1}, ""},
		{clean, DataOptions{Positive: "−1"}, []float64{-1, 1, 1, -1}, ""},
		{text, DataOptions{Label: "2", RealTargets: true}, nil, "third class"},
		{text, DataOptions{Label: "2", Positive: "cow"}, nil, `"cat", "dog", "eel"`},
		{text, DataOptions{Label: "the kin"}, nil, `did you mean "The Kind"`},
		{cleanBody, DataOptions{Label: "y"}, nil, "between 1 and 3"},
		{replace(clean, "b,", "Y,"), DataOptions{Label: "y"}, nil, "rename or remove one"},
		{sparse, DataOptions{Label: "3"}, nil, "does not apply"},
	} {
		data, err := parseData("data", test.text, test.options)
		if test.want == nil && (err == nil || !strings.Contains(err.Error(), test.message)) {
			t.Errorf("%+v: error %v, want %q", test.options, err, test.message)
		}
		if test.want != nil && (err != nil || !slices.Equal(data.Labels, test.want)) {
			t.Errorf("%+v: %v, %v; want labels %v", test.options, data, err, test.want)
		}
	}
}

func TestSizeLimit(t *testing.T) {
	const limit = 1000
	for _, size := range []int{limit, limit + 1} {
		text := strings.Repeat("1", size)
		for _, content := range []string{text, gzipped(text), xzPacked(text), zipped(text, "a")} {
			got, err := input.ReadText(input.Disk{}, testenv.File(t, "data", content), limit)
			if size == limit && string(got) != text || size > limit && (err == nil || !strings.Contains(err.Error(), "limit")) {
				t.Errorf("%d bytes as %.4q: read %d, error %v", size, content, len(got), err)
			}
		}
	}
}

func TestSizeLimitOfBzip2(t *testing.T) {
	path := testenv.Case(t, "faults/tiny.svm.bz2") // 80 bytes, which unpack to 87
	if _, err := input.ReadText(input.Disk{}, path, 86); err == nil || !strings.Contains(err.Error(), "unpacked content is larger") {
		t.Errorf("error %v", err)
	}
}

// The sizes and class counts are those that the data sets' authors state.
func TestPublicDataSets(t *testing.T) {
	for _, test := range []struct {
		file                     string
		options                  DataOptions
		rows, columns, positives int
	}{
		{"epileptic_seizure_recognition.csv.zip", DataOptions{Label: "y", Positive: "1"}, 11500, 178, 2300},
		{"heart_scale", DataOptions{}, 270, 13, 120},
		{"a1a_01", DataOptions{}, 1605, 119, 395},
		{"sonar.csv", DataOptions{}, 208, 60, 97},
		{"ionosphere.csv", DataOptions{}, 351, 34, 225},
	} {
		data := testenv.Must(ReadData(input.Disk{}, testenv.DataFile(t, "regression/"+test.file), test.options))
		rows, columns := data.Features.Dims()
		if positives := (rows + int(floats.Sum(data.Labels))) / 2; rows != test.rows || columns != test.columns || positives != test.positives {
			t.Errorf("%s: %d×%d with %d positives, want %+v", test.file, rows, columns, positives, test)
		}
	}
}

func BenchmarkSeizureData(b *testing.B) {
	path := testenv.DataFile(b, "regression/epileptic_seizure_recognition.csv.zip")
	for b.Loop() {
		if _, err := ReadData(input.Disk{}, path, DataOptions{Positive: "1"}); err != nil {
			b.Fatal(err)
		}
	}
}

// FuzzData covers the decoder, the table reader and the LIBSVM reader.
func FuzzData(f *testing.F) {
	for _, test := range sameData {
		f.Add([]byte(test.text), true)
	}
	for _, test := range badData {
		f.Add([]byte(test.text), false)
	}
	f.Fuzz(func(t *testing.T, content []byte, realTargets bool) {
		text, err := input.Decode(slices.Clone(content), 1<<16)
		if err != nil {
			return
		}
		data, err := parseData("data", string(text), DataOptions{RealTargets: realTargets, Missing: Missing(len(content) % 3)})
		if err != nil {
			return
		}
		if rows, _ := data.Features.Dims(); rows != len(data.Labels) {
			t.Errorf("%d rows and %d labels", rows, len(data.Labels))
		}
		var entries []float64
		switch features := data.Features.(type) {
		case *mat.Dense:
			entries = features.RawMatrix().Data
		case *sparseRows:
			entries = features.values
		}
		if slices.ContainsFunc(entries, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			t.Error("a feature is not finite")
		}
		if !realTargets && slices.ContainsFunc(data.Labels, func(y float64) bool { return math.Abs(y) != 1 }) {
			t.Errorf("labels %v are not ±1", data.Labels)
		}
	})
}
