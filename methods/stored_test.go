package methods_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/lureopt/lureopt/methods"
)

// Users keep such files, so these samples never change.
func TestStoredMethodFilesStillOpen(t *testing.T) {
	const alpha, beta, gamma = 0.11074715991627289, 0.5115892959999214, 0.4619434903673317
	for file, want := range map[string]string{
		"method-v2/saved.json":    fmt.Sprintf("momentum:alpha=%[1]v,beta=%[2]v,gamma=%[3]v [1 0]; [1 %[2]v 0 %[2]v] [-%[1]v -%[1]v] [1 %[3]v] [1 0] false", alpha, beta, gamma),
		"method-v1/saved.json":    fmt.Sprintf("momentum:alpha=%[1]v,beta=%[2]v,gamma=%[3]v [1 0]; [1 %[2]v 0 %[2]v] [-%[1]v -%[1]v] [1 %[3]v] [1 %[3]v] false", alpha, beta, gamma),
		"method-v2/transfer.json": "Nesterov [-4 -4]; [1.5 -0.5 1 0] [1 0] [-0.375 0.125] [-0.375 0.125] false",
		"method-v1/steps.json":    "extra-gradient [1 0]; [1 0 0 0] [0 -0.25] [1 0] [1 1] true; [1 0 0 0] [-0.5 0] [1 1] [1 0] false",
	} {
		text, err := os.ReadFile("testdata/" + file)
		if err != nil {
			t.Fatal(err)
		}
		method, err := methods.Decode(file, text)
		if err != nil {
			t.Fatal(err)
		}
		stages, err := method.Schedule().Stages(1)
		got := fmt.Sprint(method.Name(), " ", method.Schedule().Start())
		for _, s := range stages {
			got += fmt.Sprint("; ", s.A, s.B, s.C, s.Output, s.Partial)
		}
		if got != want || err != nil {
			t.Errorf("%s reads as %s (%v), want %s", file, got, err, want)
		}
	}
}
