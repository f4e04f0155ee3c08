package message

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// locked says what an acquisition does, and purpose what it is for.
var (
	locked  = map[ir.LockMode]string{ir.Exclusive: "locked", ir.Shared: "read-locked", ir.Once: "entered"}
	purpose = map[ir.LockMode]string{ir.Exclusive: "writing", ir.Shared: "reading"}
)

func at(place report.Place) string {
	if place.Pos == ir.NoPos {
		return "a place in imported code"
	}
	return place.Brief()
}

func (w writer) deadlock(d finding.Deadlock) string {
	if len(d.Waits) == 1 {
		return fmt.Sprintf("%s is locked again while it is still held, so the %s waits for itself", d.Waits[0].Wants, w.thread)
	}
	var clauses []string
	for i, wait := range d.Waits {
		who := "the one at " + at(wait.Place)
		if i == 0 {
			who = "this " + w.thread
		} else if !d.Observed && wait.Place.Pos == d.Waits[0].Place.Pos {
			who = "another one here"
		}
		switch wants := cmp.Or(wait.Wants, "another to be done"); {
		case d.Observed:
			clauses = append(clauses, who+" waits for "+wants)
		case wait.Holds == "":
			clauses = append(clauses, who+" needs "+wants+" before it is done")
		case wait.Holds == wait.Wants:
			clauses = append(clauses, who+" holds one "+wait.Holds+" and waits for another")
		default:
			clauses = append(clauses, who+" holds "+wait.Holds+" and waits for "+wants)
		}
	}
	if d.Observed {
		return "deadlock when " + strings.Join(clauses, ", while ")
	}
	return "deadlock if " + clauses[0] + ", while " + strings.Join(clauses[1:], ", and ")
}

func (w writer) exitHolding(e finding.ExitHolding) string {
	return fmt.Sprintf("the %s %s with %s still locked, so the one that locks it at %s waits for ever",
		w.thread, w.hedged("ends", "may end"), w.subject, at(e.Waiter))
}

func (w writer) relock(r finding.Relock) string {
	through, since := Phrase(" through ", r.Through), "since "+at(r.Since)
	if r.HeldAs != "" {
		return fmt.Sprintf("%s is %s%s while %s is held %s, and they may be the same lock", w.subject, locked[r.Mode], through, r.HeldAs, since)
	}
	if r.EarlierPass {
		since = "from an earlier pass"
	}
	text := fmt.Sprintf("%s is %s again%s while it %s held %s", w.subject, locked[r.Mode], through, w.hedged("is still", "may still be"), since)
	if r.Writer != nil {
		return text + ": if the writer at " + at(*r.Writer) + " comes in between, both wait for ever"
	}
	return text + ", so the " + w.thread + " waits for itself"
}

func (w writer) unlock(u finding.Unlock) string {
	switch u.Fault {
	case finding.OtherLock:
		return fmt.Sprintf("%s is unlocked, but may not be the lock that was taken at %s", w.subject, at(u.Earlier))
	case finding.OtherMode:
		return fmt.Sprintf("%s is unlocked for %s, but %s locked for %s at %s",
			w.subject, purpose[u.Mode], w.hedged("was", "may have been"), purpose[u.Held], at(u.Earlier))
	case finding.Twice:
		return fmt.Sprintf("%s is unlocked%s after it was already unlocked at %s", w.subject, Phrase(" through ", u.Through), at(u.Earlier))
	case finding.OnSomePaths:
		return fmt.Sprintf("%s %s unlocked on a path that has not locked it", w.subject, w.hedged("is", "may be"))
	}
	return fmt.Sprintf("%s is unlocked by a %s that %s hold it", w.subject, w.thread, w.hedged("does not", "may not"))
}

func (w writer) leak(l finding.Leak) string {
	return fmt.Sprintf("%s %s with %s still %s since %s, though it unlocks it on other paths",
		l.Function, w.hedged("returns", "may return"), w.subject, locked[l.Mode], at(l.Since))
}

func (w writer) lockSite(s finding.Site) string {
	switch s.Part {
	case finding.Locks:
		return locked[s.Mode] + " here"
	case finding.LocksFirst:
		return "first " + locked[s.Mode] + " here"
	case finding.LocksAgain:
		return locked[s.Mode] + " again here"
	case finding.LocksToWrite:
		return "locked for writing here"
	case finding.LocksOuter:
		return s.Name + " is " + locked[s.Mode] + " first"
	case finding.LocksInner:
		if s.Name == "" {
			return "the wait under " + s.Under
		}
		return s.Name + " is " + locked[s.Mode] + " under " + s.Under
	case finding.LocksToFinish:
		return s.Name + " is needed here, before the " + w.thread + " is done"
	case finding.Holds:
		return "a lock is taken here first"
	case finding.UnlocksFirst:
		return "first unlocked here"
	case finding.UnlocksAgain:
		return "unlocked again here"
	}
	return "waits here"
}
