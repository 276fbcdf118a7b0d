package methods

import (
	"bytes"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// cutFile splits a spec that names a file into its path and its settings. The catalogue
// wins, so that a stray file called "fgm" changes nothing, but a file wins over an alias.
func cutFile(files fs.FS, spec string) (path, settings string, ok bool) {
	name, _, _ := strings.Cut(spec, ":")
	hasExtension := func(path string) bool { return isExtension(path, ".json") || isExtension(path, ".lure") }
	exists := func(path string) bool { _, err := fs.Stat(files, path); return err == nil }
	if _, err := Lookup(input.Normal(name)); err == nil && !hasExtension(spec) {
		return "", "", false
	}
	if _, err := Lookup(canonicalName(name)); err == nil && !hasExtension(spec) {
		if info, err := fs.Stat(files, name); err != nil || info.IsDir() {
			return "", "", false
		}
	}
	if spec == "-" || exists(spec) {
		return spec, "", true
	}
	const maxPath = 4096
	if strings.Contains(language.PlainLines(spec), "\n") || len(name) > maxPath {
		return "", "", false
	}
	for i, r := range spec[:min(len(spec), maxPath)] { // a path may hold a colon too
		if r == ':' && (spec[:i] == "-" || hasExtension(spec[:i]) || exists(spec[:i])) {
			return spec[:i], spec[i:], true
		}
	}
	return spec, "", hasExtension(spec) && !strings.Contains(spec, "#") || strings.ContainsAny(name, `/\`) && !strings.ContainsAny(name, "=←({")
}

func isExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(strings.TrimSpace(path)), extension)
}

var trailingSettings = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`:\s*[\pL_\\](?:[\pL\pM\pN_\\^']|\{[^{}]*\})*\s*=[^#;()\n]*$`)
})

// cutEquations splits a spec that is the equations themselves into those and the settings.
func cutEquations(spec string) (text, settings string, ok bool) {
	spec = language.PlainLines(spec)
	name, _, _ := strings.Cut(strings.Replace(spec, ":=", "=", 1), ":")
	first := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" ,;=", r) })
	if len(first) > 0 && !strings.Contains(spec, "(") {
		if _, err := Lookup(canonicalName(first[0])); err == nil { // a mistyped spec, such as "rmm nu=0.5"
			return "", "", false
		}
	}
	opens := func(prefix string) bool { return strings.HasPrefix(strings.TrimSpace(spec), prefix) }
	if !strings.ContainsAny(name, "=←({#\n") && !opens(".. math::") && !opens("for ") && !opens("%") {
		return "", "", false
	}
	lastLine := spec[strings.LastIndex(spec, "\n")+1:]
	if !strings.Contains(lastLine, "#") {
		settings = trailingSettings().FindString(lastLine)
	}
	return strings.TrimSuffix(spec, settings), settings, true
}

// shortName names a method after its equations.
func shortName(text string) string {
	const most = 60
	var lines []string
	for line := range strings.Lines(text) {
		if line, _, _ = strings.Cut(line, "#"); strings.TrimSpace(line) != "" {
			lines = append(lines, strings.Join(strings.Fields(line), " "))
		}
	}
	name := []rune(strings.Join(lines, "; "))
	switch {
	case len(name) == 0:
		return "the equations"
	case len(name) > most:
		return string(name[:most-1]) + "…"
	}
	return string(name)
}

// bracedName matches LaTeX that begins with a brace, as {x}_k and {\bf x} do, and no JSON.
var bracedName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\{+\s*(?:\\|\pL\s*[}_^])`) })

// readFamily reads a file of equations or of matrices. Where the extension does not say
// which it is, the first characters do.
func readFamily(files fs.FS, path string) (Family, error) {
	text, err := input.ReadText(files, path, maxMethodFile)
	if err != nil {
		return Family{}, err
	}
	start := bytes.TrimSpace(text)
	isJSON := len(start) == 0 && !isExtension(path, ".lure") || len(start) > 0 && (start[0] == '{' || start[0] == '[')
	if (!isJSON || bracedName().Match(start)) && !isExtension(path, ".json") {
		return ParseEquations(path, string(text))
	}
	method, err := Decode(path, text)
	if err != nil {
		return Family{}, fmt.Errorf("%s: %w", path, err)
	}
	return Family{entry: Entry{Name: method.Name()}, file: &method}, nil
}
