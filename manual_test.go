package lureopt_test

import (
	"cmp"
	"io/fs"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	commands "github.com/lureopt/lureopt/internal/command"
)

// In the manual, a block marked "console" holds commands and their output, where a
// line "…" stands for any lines. A block marked with a file's name is that file. Each
// page is followed from top to bottom, in an empty folder.
var (
	fence   = regexp.MustCompile("(?ms)^```(\\w+) ?([^\n]*)\n(.*?)^```$")
	number  = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)
	link    = regexp.MustCompile(`(?:\]\(|src=")([^\s:#)"]*)(?:#([^\s)"]+))?[)"]`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notWord = regexp.MustCompile(`[^\w -]`)

	pagePath   = regexp.MustCompile(`docs/[\w/-]+\.md`)
	deprecated = regexp.MustCompile(`(?m)^// Deprecated: .*\n(?://.*\n)*(?:func|type|const|var) (\w+)`)
)

// filesIn returns the text of each file below a folder that has the extension, by its path.
func filesIn(t *testing.T, folder, extension string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != folder && strings.ContainsAny(entry.Name()[:1], "._") {
			return filepath.SkipDir
		}
		if err != nil || filepath.Ext(path) != extension {
			return err
		}
		text, err := os.ReadFile(path)
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

func pages(t *testing.T) map[string]string {
	t.Helper()
	texts := filesIn(t, "docs", ".md")
	maps.Copy(texts, filesIn(t, "README.md", ".md"))
	return texts
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	texts, anchors := pages(t), map[string]bool{}
	for path, text := range texts {
		for _, match := range heading.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
			anchors[path+"#"+strings.ReplaceAll(notWord.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")] = true
		}
	}
	for path, text := range texts {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(match[1], filepath.Base(path)))
			if _, err := os.Stat(target); err != nil || match[2] != "" && !anchors[target+"#"+match[2]] {
				t.Errorf("%s: %s leads nowhere", path, match[0])
			}
		}
	}
}

func TestPagesThatTheSourceNamesExist(t *testing.T) {
	texts, named := pages(t), 0
	for path, source := range filesIn(t, ".", ".go") {
		for _, page := range pagePath.FindAllString(source, -1) {
			named++
			if texts[filepath.FromSlash(page)] == "" {
				t.Errorf("%s: there is no %s", path, page)
			}
		}
	}
	if named == 0 {
		t.Error("no page is named")
	}
}

func TestTheManualUsesNoDeprecatedName(t *testing.T) {
	texts, names := pages(t), 0
	for path, source := range filesIn(t, ".", ".go") {
		for _, match := range deprecated.FindAllStringSubmatch(source, -1) {
			names++
			use := regexp.MustCompile(`\b` + filepath.Base(filepath.Dir(path)) + `\.` + match[1] + `\b`)
			for page, text := range texts {
				if strings.Contains(text, "."+match[1]) && use.MatchString(text) {
					t.Errorf("%s uses %s, which is deprecated", page, use.FindString(text))
				}
			}
		}
	}
	if names == 0 {
		t.Error("no deprecated name was found")
	}
}

func TestTheManualHasEachPackageOnItsFloor(t *testing.T) {
	page := pages(t)[filepath.Join("docs", "architecture.md")]
	for below, packages := range floors {
		for _, name := range packages {
			if !regexp.MustCompile(`(?m)^\| ` + strconv.Itoa(below+1) + " \\| [^|]*`" + name + "`").MatchString(page) {
				t.Errorf("architecture.md lacks %s on floor %d", name, below+1)
			}
		}
	}
}

// bin is the folder of the commands, which are built once for all tests.
var bin string

func TestMain(m *testing.M) {
	defer func() { _ = os.RemoveAll(bin) }()
	m.Run()
}

func installCommands(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil || testing.Short() {
		t.Skip("needs a shell, and the time to build the commands")
	}
	if bin == "" {
		var err error
		if bin, err = os.MkdirTemp("", "lureopt"); err != nil {
			t.Fatal(err)
		}
		t.Setenv("GOBIN", bin)
		shell(t, ".", "go install -ldflags=-w ./cmd/...") // without debugging information, which is most of a link's time
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestTheManualsCommandsPrintWhatItShows(t *testing.T) {
	installCommands(t)
	clone, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile("go.sum")
	if err != nil {
		t.Fatal(err)
	}
	// A reader's module needs no network here: its dependencies are the clone's, with the same
	// sums, and -e lets go mod tidy pass over those that only their own tests would use.
	t.Setenv("GOPROXY", "off")
	t.Setenv("GOFLAGS", strings.TrimSpace(shell(t, ".", "go env GOFLAGS"))+" -e -ldflags=-w")
	// What a reader runs from source in the clone is installed here, so that no page writes into it.
	outsideClone := strings.NewReplacer("../lureopt", strconv.Quote(clone), "go run ./cmd/", "")
	for path, text := range pages(t) {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			folder, ran := t.TempDir(), 0
			save(t, filepath.Join(folder, "go.sum"), string(sums))
			for _, block := range fence.FindAllStringSubmatch(text, -1) {
				switch language, name, body := block[1], block[2], block[3]; {
				case name != "":
					save(t, filepath.Join(folder, name), body)
				case language == "console":
					for _, exchange := range strings.Split("\n"+body, "\n$ ")[1:] {
						command, want, _ := strings.Cut(exchange, "\n")
						expect(t, folder, outsideClone.Replace(command), want)
						ran++
					}
				}
			}
			if shown := strings.Count(text, "\n$ "); ran != shown {
				t.Errorf("%d of %d commands were run", ran, shown)
			}
		})
	}
}

func TestTheManualHasEveryFlag(t *testing.T) {
	installCommands(t)
	page, flags := pages(t)[filepath.Join("docs", "commands.md")], regexp.MustCompile(`(?m)^  (-[\w-]+)`)
	for _, c := range commands.All() {
		command := c.Help.Name
		matches := flags.FindAllStringSubmatch(shell(t, ".", command+" -h"), -1)
		if len(matches) == 0 {
			t.Errorf("%s -h lists no flag", command)
		}
		for _, match := range matches {
			if !strings.Contains(page, "`"+match[1]+"`") && !strings.Contains(page, "`"+match[1]+" ") {
				t.Errorf("commands.md lacks %s of %s", match[1], command)
			}
		}
	}
}

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func shell(t *testing.T, folder, line string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", "-c", line)
	command.Dir = folder
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, output)
	}
	return string(output)
}

func expect(t *testing.T, folder, command, want string) {
	t.Helper()
	program, _, _ := strings.Cut(command, " ")
	if _, err := exec.LookPath(program); err != nil && program == "python3" {
		t.Run(command, func(t *testing.T) { t.Skip("needs python3") })
		return
	}
	lines := func(text string) []string { return strings.Split(strings.TrimSpace(text), "\n") }
	if got := shell(t, folder, command); !linesMatch(lines(got), lines(want)) {
		t.Errorf("%s\nprints\n%s\nbut the manual shows\n%s", command, got, want)
	}
}

func linesMatch(got, want []string) bool {
	switch {
	case len(want) == 0:
		return len(got) == 0
	case want[0] == "…":
		return linesMatch(got, want[1:]) || len(got) > 0 && linesMatch(got[1:], want)
	}
	return len(got) > 0 && lineMatches(got[0], want[0]) && linesMatch(got[1:], want[1:])
}

// lineMatches asks for the same words, and for numbers that agree to five digits or to
// one unit in the last decimal shown: processors round differently.
func lineMatches(got, want string) bool {
	words := func(line string) string { return strings.Join(strings.Fields(number.ReplaceAllString(line, "#")), " ") }
	if words(got) != words(want) {
		return false
	}
	wanted := number.FindAllString(want, -1)
	for i, text := range number.FindAllString(got, -1) {
		x, _ := strconv.ParseFloat(text, 64)
		y, _ := strconv.ParseFloat(wanted[i], 64)
		if math.Abs(x-y) > max(1e-5*y, 1.5*lastDecimal(wanted[i])) {
			return false
		}
	}
	return true
}

// lastDecimal returns the value of a 1 in the last place of a number with four digits
// or more, and otherwise 0: short numbers are inputs and counts.
func lastDecimal(text string) float64 {
	digits, exponent, _ := strings.Cut(text, "e")
	_, decimals, found := strings.Cut(digits, ".")
	if !found || len(digits) < 5 {
		return 0
	}
	power, _ := strconv.Atoi(exponent)
	return math.Pow10(power - len(decimals))
}
