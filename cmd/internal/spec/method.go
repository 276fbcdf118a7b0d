package spec

import (
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/methods"
)

// Method is methods.Parse, whose errors are the user's.
func Method(text string, setup methods.Setup) (methods.Method, error) {
	method, err := methods.Parse(text, setup)
	return method, cli.Usage(err)
}

// Methods is Method for each value of a repeated flag.
func Methods(texts []string, setup methods.Setup) ([]methods.Method, error) {
	all := make([]methods.Method, len(texts))
	for i, text := range texts {
		var err error
		if all[i], err = Method(text, setup); err != nil {
			return nil, err
		}
	}
	return all, nil
}
