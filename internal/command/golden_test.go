package command

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

// The golden files were written by the first release. The last digits of a solve depend on
// the processor, so a stored proof is held to verify, which fixes the meaning of each of its
// entries, and a new one to have the same claim and shape.
func TestCertificatesAndLMIsAreThoseOfTheFirstRelease(t *testing.T) {
	for _, kind := range []string{"sector", "iqc", "lyapunov -lift 1"} {
		for _, delta := range []string{"0", "0.1"} {
			name := strings.Fields(kind)[0] + "-" + delta
			t.Run(name, func(t *testing.T) {
				golden, fresh := filepath.Join("testdata", "golden", name), filepath.Join(t.TempDir(), name)
				clitest.Run(t, Lure, "rate -kappa 4 -method fgm -analysis "+kind+" -delta "+delta, "-certificate", fresh+".json", "-sdpa", fresh+".dat-s").OK()
				clitest.Run(t, Lure, "verify", golden+".json").OK("valid")
				compareCertificates(t, testenv.Read(t, fresh+".json"), testenv.Read(t, golden+".json"))
				compareLMIs(t, testenv.Read(t, fresh+".dat-s"), testenv.Read(t, golden+".dat-s"))
			})
		}
	}
}

func compareCertificates(t *testing.T, got, want string) {
	t.Helper()
	exactPart := func(text string) string {
		claim, evidence, _ := strings.Cut(text, `"lower"`)
		return claim + regexp.MustCompile(`"-?[\d/]+"|-?\d+\.\d+(e-\d+)?`).ReplaceAllString(evidence, "x")
	}
	if exactPart(got) != exactPart(want) {
		t.Errorf("the certificate is\n%s\nand was\n%s", exactPart(got), exactPart(want))
	}
	var a, b struct {
		Claim struct{ Lower, Upper float64 }
	}
	if json.Unmarshal([]byte(got), &a) != nil || json.Unmarshal([]byte(want), &b) != nil ||
		math.Abs(a.Claim.Lower-b.Claim.Lower) > 1e-7 || math.Abs(a.Claim.Upper-b.Claim.Upper) > 1e-6*(1-b.Claim.Upper) {
		t.Errorf("the bracket is %v, and was %v", a, b)
	}
}

// compareLMIs allows each entry what it moves when ρ does so within its tolerance.
func compareLMIs(t *testing.T, got, want string) {
	t.Helper()
	a, b := strings.Split(strings.TrimSpace(got), "\n"), strings.Split(strings.TrimSpace(want), "\n")
	if !slices.Equal(a[1:5], b[1:5]) {
		t.Fatalf("the sizes and costs are %q, and were %q", a[1:5], b[1:5])
	}
	change := map[[4]int]float64{}
	for sign, lines := range map[float64][]string{1: a[5:], -1: b[5:]} {
		for _, line := range lines {
			var at [4]int
			var x float64
			if _, err := fmt.Sscan(line, &at[0], &at[1], &at[2], &at[3], &x); err != nil {
				t.Fatal(line, err)
			}
			change[at] += sign * x
		}
	}
	for at, x := range change {
		if math.Abs(x) > 1e-5 {
			t.Fatalf("the entry %v has moved by %g", at, x)
		}
	}
}
