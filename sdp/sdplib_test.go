package sdp

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

// The optima are those listed with SDPLIB 1.2 (Borchers, 1999).
func TestSDPLIB(t *testing.T) { testOptima(t, "sdplib") }

func TestLargeSDPLIB(t *testing.T) {
	testenv.Long(t)
	testOptima(t, "sdplib-large")
}

func testOptima(t *testing.T, folder string) {
	open := func(t *testing.T, name string) *strings.Reader {
		return strings.NewReader(testenv.Read(t, testenv.DataFile(t, folder+"/"+name)))
	}
	records := testenv.Must(csv.NewReader(open(t, "optima.csv")).ReadAll())
	for _, record := range records[1:] {
		t.Run(record[0], func(t *testing.T) {
			file := open(t, record[0]+".dat-s")
			if testing.Short() && file.Size() > 7000 && !strings.HasPrefix(record[0], "inf") {
				t.Skip("a large problem, and the run is short")
			}
			p := testenv.Must(ReadSDPA(file))
			r := solve(t, p, Options{})
			if r.Status != Inaccurate {
				verify(t, p, r, 1e-6)
			}
			if strings.HasPrefix(record[0], "inf") && !proves(t, p, r) {
				t.Errorf("%v is not proved", r.Status)
			}
			optimum, err := strconv.ParseFloat(record[1], 64)
			if err != nil && r.Status.String() != record[1] {
				t.Errorf("got %v, want %s", r.Status, record[1])
			}
			if tolerance, err := strconv.ParseFloat(record[2], 64); err == nil && !(math.Abs(r.Objective-optimum) <= tolerance) {
				t.Errorf("got %v %+v, want %g ± %g", r.Status, r.Iterate, optimum, tolerance)
			}
		})
	}
}
