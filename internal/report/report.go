// Package report holds what a run found, in the form of its JSON.
package report

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// Version is the version of the JSON format.
const Version = 1

// The names of the checks.
const (
	CheckDataRace  = "datarace"
	CheckLockUse   = "lockuse"
	CheckBlocking  = "blocking"
	CheckAssertion = "assertion"
	CheckReorder   = "reorder"
)

// Checks lists them.
var Checks = []string{CheckDataRace, CheckLockUse, CheckBlocking, CheckAssertion, CheckReorder}

// The kinds of finding. That of a critical cycle is its idiom.
const (
	KindRace      = "race"
	KindPanic     = "panic"
	KindDeadlock  = "deadlock"
	KindRelock    = "relock"
	KindUnlock    = "unlock"
	KindLeak      = "leak"
	KindStuck     = "stuck"
	KindClosed    = "closed"
	KindAssertion = "assertion"
)

// Level is how sure heddle is of a finding.
type Level string

// The levels, from least to most certain.
const (
	Possible  Level = "possible"
	Likely    Level = "likely"
	Confirmed Level = "confirmed"
)

// Levels lists the levels, the most certain first.
var Levels = []Level{Confirmed, Likely, Possible}

// AtLeast reports whether l is as certain as other, or more so.
func (l Level) AtLeast(other Level) bool { return l.rank() >= other.rank() }

// rank rises with certainty. It is 0 for what is no level.
func (l Level) rank() int {
	if i := slices.Index(Levels, l); i >= 0 {
		return len(Levels) - i
	}
	return 0
}

// Role says what a related position has to do with its finding.
type Role string

// The roles.
const (
	RoleAccess  Role = "access"
	RoleCall    Role = "call"
	RoleSpawn   Role = "spawn"
	RoleLock    Role = "lock"
	RoleBlocked Role = "blocked" // another operation that waits
	RoleCause   Role = "cause"   // why a wait never ends, or where a channel was closed
)

// TakesPart reports whether a place in this role is part of the fault, and not just of the way there.
func (r Role) TakesPart() bool { return r == RoleAccess || r == RoleLock || r == RoleBlocked }

// ModelOrder is the order in which reports list the memory models.
var ModelOrder = func() (names []string) {
	for _, m := range memmodel.All() {
		names = append(names, m.String())
	}
	return names
}()

// Verdict is the answer for one assertion under one memory model.
type Verdict string

// The verdicts.
const (
	Proved   Verdict = "proved"
	Violated Verdict = "violated"
	Unknown  Verdict = "unknown"
)

// A Report is the result of one run.
type Report struct {
	Version    int          `json:"version"`
	Findings   []Finding    `json:"findings"`
	Assertions []Assertion  `json:"assertions"`
	Locations  Locations    `json:"locations"`
	Incomplete []Incomplete `json:"incomplete"`
	// TimedOut means that the time limit ended the run, so that what it found depends on the machine.
	TimedOut bool `json:"timed_out,omitempty"`
	// BelowLevel counts the findings that the run came across and the level hides. It does not look for all.
	BelowLevel int `json:"below_level,omitempty"`
	// Ignores counts the directives that silence something.
	Ignores int `json:"ignores,omitempty"`
	// Baselined counts the findings that a baseline hides.
	Baselined int `json:"baselined,omitempty"`
	// Quiet counts the findings that are hidden because they lie in generated or vendored files.
	Quiet int `json:"quiet,omitempty"`
	// Graphs are the event graphs that the reorder check drew, in the language of Graphviz.
	Graphs []string `json:"-"`
}

// A Finding is one problem.
type Finding struct {
	Check    string    `json:"check"`
	Kind     string    `json:"kind"`
	Level    Level     `json:"level"`
	Subject  string    `json:"subject"`
	Message  string    `json:"message"`
	Position Place     `json:"position"`
	Related  []Related `json:"related"`
	// Guard names the locks that a race's access at Position holds, less read locks at a write.
	Guard string `json:"guard,omitempty"`
	// Reason names why a race's memory is taken to be shared, and Doubt says what holds the race at the possible level.
	Reason string `json:"reason,omitempty"`
	Doubt  string `json:"doubt,omitempty"`
	// Models lists the memory models that allow a critical cycle, or under which the witness runs.
	Models  []string `json:"models,omitempty"`
	Witness []Step   `json:"witness,omitempty"`
	Cycle   []Link   `json:"cycle,omitempty"`
	Fix     *Fix     `json:"fix,omitempty"`
	Client
	// WithItself means that a race is between two runs of the access at Position.
	WithItself bool `json:"-"`
}

// Related is another place that takes part in a finding.
type Related struct {
	Role     Role   `json:"role"`
	Position Place  `json:"position"`
	Message  string `json:"message"`
	Guard    string `json:"guard,omitempty"` // as in a Finding
	// Held names the locks that the message lists for an access.
	Held []string `json:"-"`
}

// Equal reports whether two related places are shown alike, though they may come from different runs.
func (r Related) Equal(other Related) bool {
	return r.Position.Position == other.Position.Position && r.Role == other.Role && r.Message == other.Message && r.Guard == other.Guard
}

// An Assertion has a verdict for each model that was asked for.
type Assertion struct {
	Position Place              `json:"position"`
	Verdicts map[string]Verdict `json:"verdicts"`
}

// Locations counts the shared locations: those that are safe, those that race,
// and those that race only through code that heddle cannot see.
type Locations struct {
	Safe     int `json:"safe"`
	Direct   int `json:"direct"`
	Indirect int `json:"indirect"`
}

// Incomplete is something that was not fully analysed.
type Incomplete struct {
	Position Place      `json:"position"`
	Reason   string     `json:"reason"`
	Kind     ir.GapKind `json:"-"`
}

// Fault returns the first place that is incomplete through a fault in heddle itself, or nil.
func (r *Report) Fault() *Incomplete {
	if i := slices.IndexFunc(r.Incomplete, func(in Incomplete) bool { return in.Kind == ir.InternalError }); i >= 0 {
		return &r.Incomplete[i]
	}
	return nil
}
