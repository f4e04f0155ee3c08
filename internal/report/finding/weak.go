package finding

import "github.com/heddle/heddle/internal/report"

// An Assertion is one that is not proved under every model. Its subjects are what it depends on.
type Assertion struct {
	Under   map[report.Verdict][]string // the models, by their verdict
	Cause   *Reordering                 // on which the witness rests; nil if its threads only take turns
	Partial bool                        // part of the program was not analysed
}

// Kind implements [Detail].
func (Assertion) Kind() string { return report.KindAssertion }

// A Reordering is what a weak model does to an access in a witness.
type Reordering struct {
	Access report.Link
	Passed *report.Link // a later access of its thread, which takes effect first
	// A write is slow to reach the thread Late, and may have reached the thread Early by then.
	Early, Late string
	Torn        bool // another thread sees part of it
}

// A Cycle is a critical cycle that the finding's models allow.
type Cycle struct {
	Idiom Idiom
	Links []report.Link // from the pair that the most models delay
}

// An Idiom is a shape of cycle, with its name in the literature.
type Idiom struct{ Kind, Name string }

// Kind implements [Detail].
func (c Cycle) Kind() string { return c.Idiom.Kind }
