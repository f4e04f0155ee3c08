package report

// Action is the kind of thing that a step of a witness does.
type Action string

// The actions.
const (
	ActionRead   Action = "read"
	ActionWrite  Action = "write"
	ActionUpdate Action = "update" // a read-modify-write
	ActionFence  Action = "fence"
	ActionInput  Action = "input" // the program receives a value from outside
	ActionSpawn  Action = "spawn"
	ActionJoin   Action = "join"
	ActionLock   Action = "lock"
	ActionUnlock Action = "unlock"
	ActionSync   Action = "sync"  // any other signal or wait
	ActionBlock  Action = "block" // the thread waits for ever
	ActionFail   Action = "fail"  // a failed assertion, or a panic
)

// A Step is one step of a witness, which lists them in the order in which they take effect.
type Step struct {
	Thread   string `json:"thread"` // unique within the witness
	Position Place  `json:"position"`
	Action   Action `json:"action"`
	Message  string `json:"message"`         // what happened, such as "reads 0 from x"
	Value    string `json:"value,omitempty"` // what was read, written or received
	// Passes lists the accesses that come earlier in the thread's program, but take effect later.
	Passes []Place `json:"passes,omitempty"`
	// Culprit marks a step that the finding is about, such as either access of a race.
	Culprit bool `json:"culprit,omitempty"`
}

// ProgramOrder is the Edge between two accesses of one thread.
const ProgramOrder = "po"

// A Link is one access of a critical cycle, and the edge that leads to the next one.
type Link struct {
	Thread   string `json:"thread"`
	Position Place  `json:"position"`
	Action   Action `json:"action"`
	Subject  string `json:"subject"`
	Edge     string `json:"edge"` // "po", "rf", "co" or "fr"
	// Delayed lists the models under which the edge is a delay pair.
	Delayed []string `json:"delayed,omitempty"`
}

// Access names the link's access, such as "write to x".
func (l Link) Access() string {
	if l.Action == ActionWrite {
		return "write to " + l.Subject
	}
	return string(l.Action) + " of " + l.Subject
}
