package machine

import "github.com/heddle/heddle/internal/ir"

// An Event is an operation that has taken place.
type Event struct {
	Thread ThreadID
	Pos    ir.Pos
	Op
	Outcome  Outcome
	Born     int  // of the object at the operation's address
	Imported bool // the function that does it is
}

// Pending returns the operation at which a thread rests, as an event with no outcome yet.
func (m *Machine) Pending(id ThreadID) Event {
	t := m.threads.all[id]
	return Event{Thread: id, Pos: t.pos(), Op: t.op, Imported: len(t.frames) > 0 && t.top().source.Imported, Born: m.memory.objects[t.op.Object].Born}
}

// Keep returns a copy of the outcome that stays valid.
func (o *Outcome) Keep() Outcome {
	kept := *o
	kept.Others = append([]ThreadID(nil), o.Others...) // nil if it is empty
	return kept
}
