package explore

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// Relevant says which steps of a run a reader needs, beside some that are known to matter.
// The last step is where a thread fails.
func Relevant(steps []machine.Event, needed []int) []bool {
	trace := make([]event, len(steps))
	for i := range steps {
		trace[i].Event = steps[i]
	}
	trace[len(trace)-1].role = isEnding
	return relevant(trace, append(needed, len(trace)-1))
}

// Hints lists the values that are worth guessing for the inputs of a program.
func Hints(program *ir.Program) []int64 { return constants(program) }
