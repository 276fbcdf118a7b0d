package methods

import (
	"embed"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/methods/internal/language"
)

// texts holds the built-in methods that are typed as equations. Each file begins with two
// comments, its summary and its source.
//
//go:embed texts/*.lure
var texts embed.FS

var textEntries = sync.OnceValue(func() (entries []Entry) {
	files, _ := texts.ReadDir("texts") // it is embedded
	for _, file := range files {
		text, _ := texts.ReadFile("texts/" + file.Name())
		program, err := language.Parse(string(text))
		if err != nil {
			panic("methods: " + file.Name() + ": " + err.Error())
		}
		comments := strings.SplitN(strings.ReplaceAll(string(text), "# ", ""), "\n", 3)
		entries = append(entries, Entry{Name: strings.TrimSuffix(file.Name(), ".lure"), Summary: comments[0], Source: comments[1], program: program})
	}
	return entries
})
