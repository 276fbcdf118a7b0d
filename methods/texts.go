package methods

import (
	"embed"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/methods/internal/language"
)

// texts holds the formulas of all built-in methods. A file at its top is a method of the
// catalogue as it stands, and begins with two comments, its summary and its source. The
// folder tunings has the parameters of the momentum family, and varying has the methods to
// which Go code adds published bounds, restarts or mirror maps.
//
//go:embed texts
var texts embed.FS

func readText(name string) string {
	text, _ := texts.ReadFile("texts/" + name + ".lure") // an empty text does not compile
	return string(text)
}

func mustCompile(name, text string) Entry {
	program, err := language.Parse(text)
	if err != nil {
		panic("methods: " + name + ": " + err.Error())
	}
	return entryOf(name, program)
}

// A text is compiled when it is first needed.
type text func() Entry

func varyingText(name string) text {
	return sync.OnceValue(func() Entry { return mustCompile(name, readText("varying/"+name)) })
}

func tuningText(name string) text {
	return sync.OnceValue(func() Entry { return mustCompile(name, withMomentumStep(readText("tunings/"+name))) })
}

// with returns the text with the settings in place of its defaults.
func (t text) with(given settings) string {
	values, _ := t().exactSettings(given) // the method's builder has checked them
	return t().program.Text(values)
}

func textEntries() (entries []Entry) {
	files, _ := fs.Glob(texts, "texts/*.lure") // the pattern is sound
	for _, file := range files {
		name := strings.TrimSuffix(path.Base(file), ".lure")
		entry := mustCompile(name, readText(name))
		comments := strings.SplitN(strings.ReplaceAll(readText(name), "# ", ""), "\n", 3)
		entry.Summary, entry.Source = comments[0], comments[1]
		entries = append(entries, entry)
	}
	return entries
}
