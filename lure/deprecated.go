package lure

// StepAndRead is Step followed by Read with u as the buffer.
//
// Deprecated: Use [State.TakeAndRead], with the passes of [Schedule.Rounded].
func (s *State) StepAndRead(stage *Stage, u, weights []float64) []float64 {
	return s.TakeAndRead(s.passOf(stage), [][]float64{u}, weights)
}
