package input

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

func TestAFileCutAtAnyByteIsRefused(t *testing.T) {
	var want strings.Builder
	for i := range 40 {
		fmt.Fprintf(&want, "%d,%d\n", i, i*i%17)
	}
	for _, name := range []string{"blocks.xz", "unchecked.xz", "rows.bz2", "rows.gz", "blocks.gz", "stored.zip", "deflated.zip"} {
		one := testenv.Read(t, filepath.Join("testdata", name))
		file, copies := one+one, 2 // streams may be joined
		if filepath.Ext(name) == ".zip" {
			file, copies = one, 1
		}
		if text, err := Decode([]byte(file), 1<<20); err != nil || string(text) != strings.Repeat(want.String(), copies) {
			t.Errorf("%s is read as %q, %v", name, text, err)
		}
		for size := 1; size < len(file); size++ {
			text, err := Decode([]byte(file[:size]), 1<<20)
			if size != len(one) && (err == nil || !strings.Contains(err.Error(), "file is damaged")) {
				t.Errorf("%d bytes of %s are read as %q, %v", size, name, text, err)
			}
		}
	}
}

func TestTheEndOfAnXZFile(t *testing.T) {
	if _, err := ReadText(Disk{}, testenv.Case(t, "reading/cut.csv.xz"), 1<<20); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("a file that ends between two blocks gives %v", err)
	}
	if _, err := Decode([]byte(testenv.Read(t, "testdata/blocks.xz")+"\x00\x00\x00\x00"), 1<<20); err != nil {
		t.Errorf("padding is refused: %v", err)
	}
}
