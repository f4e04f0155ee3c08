package ir

// A GapKind says why some code was not fully analysed.
type GapKind uint8

// The kinds of gap.
const (
	Unmodelled    GapKind = iota // a front end could not lower it faithfully
	OutOfSteps                   // a budget is spent
	OutOfTime                    // the user's time limit has passed
	InternalError                // heddle itself is at fault
)

// A Gap is code that was not fully analysed. Package message words it.
type Gap struct {
	Pos      Pos
	Kind     GapKind
	Reason   string // what is not modelled, or what went wrong inside heddle
	Work     string // what was cut short, such as "following locks"; empty for the engine's analysis
	Function string // set if only this function was given up
	Missing  string // what the report may lack for it, such as "critical cycles"
}
