package finding

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Site is another place that a finding shows. Its Part says which fields are set.
type Site struct {
	Place  report.Place
	Part   Part
	Access Access
	Action report.Action
	Name   string
	Mode   ir.LockMode
	Under  string
}

// A Part is what happens at a site.
type Part uint8

// The parts, by role.
const (
	Races      Part = iota // an Access
	AlsoRaces              // an Access with a witness of its own
	MayRace                // an Access that the witness does without
	Influences             // an Action on the memory Name, which an assertion or a cycle rests on

	Locks         // in a Mode
	LocksFirst    // in a Mode
	LocksAgain    // in a Mode
	LocksToWrite  // between two read locks
	LocksOuter    // Name, in a Mode
	LocksInner    // Name, in a Mode, while Under is held; with no Name, it waits for a thread
	LocksToFinish // Name, before its thread gives what another waits for
	Holds         // a blocked thread has taken a lock here
	Waits
	MayWait // the witness does without it
	UnlocksFirst
	UnlocksAgain

	AlsoWaits  // for Name, if that is known
	AlsoPanics // a send on the channel Name, or a close of it
	MayBlock   // the witness does without it

	GivesUp     // the other side of a wait leaves here
	WouldAnswer // the operation that would end the wait
	ClosesFirst

	Calls // the function Name, if that is known
	Spawns
)

// Role returns the class under which a report lists the part.
func (p Part) Role() report.Role {
	switch {
	case p < Locks:
		return report.RoleAccess
	case p < AlsoWaits:
		return report.RoleLock
	case p < GivesUp:
		return report.RoleBlocked
	case p < Calls:
		return report.RoleCause
	case p == Calls:
		return report.RoleCall
	}
	return report.RoleSpawn
}

func (s Site) equals(t Site) bool {
	return s.Place.Position == t.Place.Position && s.Part == t.Part && s.Action == t.Action && s.Name == t.Name && s.Mode == t.Mode &&
		s.Under == t.Under && s.Access.Operation == t.Access.Operation && slices.Equal(s.Access.Held, t.Access.Held)
}
