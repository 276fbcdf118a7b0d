package command

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/methods"
)

type catalogueJSON struct {
	Methods []catalogueEntryJSON `json:"methods"`
}

type catalogueEntryJSON struct {
	Name    string   `json:"name"`
	Keys    []string `json:"keys"`
	Summary string   `json:"summary"`
	Source  string   `json:"source"`
	Aliases []string `json:"aliases"`
}

var methodsHelp = cli.Help{
	Name:     "lure methods",
	Summary:  "Lists the built-in methods and their settings.",
	Examples: []string{"lure methods", "lure methods -json"},
}

func defineMethods(flags *cli.Flags) cli.Work {
	flags.JSON()
	return func(context.Context, *cli.Call) (cli.Answer, error) {
		var catalogue catalogueJSON
		for _, entry := range methods.Catalogue() {
			catalogue.Methods = append(catalogue.Methods, catalogueEntryJSON{entry.Name, append([]string{}, entry.Keys...), entry.Summary, entry.Source, append([]string{}, entry.Aliases...)})
		}
		return cli.Answer{JSON: cli.AsJSON(catalogue), Report: catalogue.report}, nil
	}
}

func (c catalogueJSON) report(w io.Writer) {
	columns := cli.Columns(w)
	fmt.Fprintln(columns, "name\tsettings\tmethod")
	for _, entry := range c.Methods {
		also := ""
		if len(entry.Aliases) > 0 {
			also = " [also " + strings.Join(entry.Aliases, ", ") + "]"
		}
		fmt.Fprintf(columns, "%s\t%s\t%s%s\n", entry.Name, strings.Join(entry.Keys, ","), entry.Summary, also)
	}
	columns.Flush()
	fmt.Fprint(w, `
Name one as in -method rmm:nu=0.5; -json adds each one's source, and lure show prints its equations.
For your own, give -method the equations, as in 'x = x - grad(x)/L', or a .lure file that holds them.
`)
}
