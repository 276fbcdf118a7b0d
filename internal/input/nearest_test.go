package input

import "testing"

func TestOnlyCloseNamesAreSuggested(t *testing.T) {
	names := []string{"gm", "gm-fast", "fgm", "agd", "agd+", "monotone", "tol", "kappa", "L", "gaussian", "font-size"}
	for word, want := range map[string]string{
		"fmg": "fgm", "fgn": "fgm", "fgmm": "fgm", "adg+": "agd+", "gx": "gm", "GM_fast": "gm-fast", "fontsize": "font-size",
		"k": "kappa", "kapa": "kappa", "l": "L", "gauss": "gaussian", "monotonic": "monotone",
		"nesterov": "", "title": "", "adam": "", "x": "", "": "", "-": "",
	} {
		if got, isClose := Nearest(word, names); got != want || isClose != (want != "") {
			t.Errorf("%q suggests %q, want %q", word, got, want)
		}
	}
	if got := DidYouMean("gm", nil); got != "" {
		t.Errorf("no names suggest %q", got)
	}
}
