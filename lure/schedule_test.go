package lure_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

// twoPointStage is a momentum step in the coordinates (x, x⁻).
func twoPointStage(beta float64) lure.Stage {
	return lure.Stage{A: []float64{1 + beta, -beta, 1, 0}, B: []float64{-0.1, 0}, C: []float64{1 + beta, -beta}}
}

func TestListedSchedule(t *testing.T) {
	stages := []lure.Stage{twoPointStage(0), twoPointStage(0.1), twoPointStage(0.7)}
	stages[1].Partial = true
	schedule, err := lure.NewListedSchedule(nil, stages)
	if err != nil {
		t.Fatal(err)
	}
	stages[0].B[0] = 7 // the schedule has its own copy
	if !slices.Equal(schedule.Start(), []float64{1, 1}) || schedule.Steps() != 2 {
		t.Errorf("the start is %v, with %d steps", schedule.Start(), schedule.Steps())
	}
	for range 2 {
		cursor := schedule.Cursor()
		if first := cursor.Next(); first.B[0] != -0.1 || !slices.Equal(first.Output, stages[1].C) {
			t.Errorf("the first stage is %+v", first)
		}
		if second, third := cursor.Next(), cursor.Next(); second == nil || third == nil || cursor.Next() != nil {
			t.Error("the cursor does not end after three stages")
		}
	}
	if _, err := schedule.Stages(3); err == nil || !strings.Contains(err.Error(), "ends after 2") {
		t.Errorf("a third step gives %v", err)
	}
}

func TestScheduleRefusals(t *testing.T) {
	with := func(change func(*lure.Stage)) []lure.Stage {
		second := twoPointStage(0.5)
		second.Output = []float64{1, 0}
		change(&second)
		return []lure.Stage{twoPointStage(0), second}
	}
	for want, stages := range map[string][]lure.Stage{
		"is empty":                    nil,
		"stage 2: B has 1 entries":    with(func(s *lure.Stage) { s.B = s.B[:1] }),
		"stage 2: entry 4 of A":       with(func(s *lure.Stage) { s.A[3] = math.NaN() }),
		"must end a step":             with(func(s *lure.Stage) { s.Partial = true }),
		"reports 0.9·x*":              with(func(s *lure.Stage) { s.A[0] = 1.4 }),
		"a projection's row has 0 en": with(func(s *lure.Stage) { s.Projections = make([]lure.Projection, 1) }),
	} {
		if _, err := lure.NewListedSchedule([]float64{1, 1}, stages); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	_, err := lure.NewSchedule([]float64{1}, 0, func() lure.Generator {
		return func(s *lure.Stage) { s.A[0], s.C[0], s.Partial = 1, 1, true }
	})
	if err == nil || !strings.Contains(err.Error(), "does not end") {
		t.Errorf("an endless step gives %v", err)
	}
}

func TestConstantSystemAsSchedule(t *testing.T) {
	system, err := lure.Momentum(0.1, 0.5, 0.25)
	if err != nil {
		t.Fatal(err)
	}
	stages, err := system.Schedule().Stages(3)
	if err != nil || len(stages) != 3 {
		t.Fatalf("%d stages, %v", len(stages), err)
	}
	if s := stages[2]; !slices.Equal(s.A, []float64{1, 0.5, 0, 0.5}) || !slices.Equal(s.B, system.B()) || !slices.Equal(s.Output, system.C()) {
		t.Errorf("the third stage is %+v", s)
	}
}
