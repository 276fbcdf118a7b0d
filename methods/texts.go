package methods

import (
	"embed"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/methods/internal/language"
)

// texts holds the built-in methods that are typed as equations. Each file begins with two
// comments, its summary and its source. The folder coded holds the equations of those that
// Go code makes, for the sake of their bounds, restarts and mirror maps.
//
//go:embed texts
var texts embed.FS

func textProgram(name string) *language.Program {
	text, _ := texts.ReadFile(name) // an empty text is refused below
	program, err := language.Parse(string(text))
	if err != nil {
		panic("methods: " + name + ": " + err.Error())
	}
	return program
}

var textEntries = sync.OnceValue(func() (entries []Entry) {
	names, _ := fs.Glob(texts, "texts/*.lure") // the pattern is sound
	for _, name := range names {
		program := textProgram(name)
		comments := strings.SplitN(strings.ReplaceAll(program.Text(nil), "# ", ""), "\n", 3)
		entry := entryOf(strings.TrimSuffix(path.Base(name), ".lure"), program)
		entry.Summary, entry.Source = comments[0], comments[1]
		entries = append(entries, entry)
	}
	return entries
})
