package finding

import "github.com/heddle/heddle/internal/report"

// An Assertion is one that is not proved under every model. Its subjects are what it depends on.
type Assertion struct {
	Under   map[report.Verdict][]string // the models, by their verdict
	Cause   string                      // what the witness says of the reordering that it rests on, if any
	Partial bool                        // part of the program was not analysed
}

// Kind implements [Detail].
func (Assertion) Kind() string { return report.KindAssertion }

// A Cycle is a critical cycle that the finding's models allow.
type Cycle struct {
	Idiom Idiom
	Links []report.Link // from the pair that the most models delay
}

// An Idiom is a shape of cycle, with its name in the literature.
type Idiom struct{ Kind, Name string }

// Kind implements [Detail].
func (c Cycle) Kind() string { return c.Idiom.Kind }
