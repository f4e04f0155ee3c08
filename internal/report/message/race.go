package message

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// race says, for example:
//
//	write to Cache.hits without c.mu races with the read at cache.go:31 (goroutine started at main.go:9)
func (w writer) race(r finding.Race) string {
	first, second := r.First, r.Second
	ownLocks, otherLocks := phrase(" under ", locks(first.Held)), phrase(" under ", locks(second.Held))
	if missing := w.missingLocks(r); len(first.Held) == 0 && missing != "" {
		ownLocks, otherLocks = " without "+missing, ""
	}
	other := "the " + verb(second.Operation) + " at " + second.Place.Brief() + otherLocks
	if second.Place.Pos == ir.NoPos {
		other = "code that heddle cannot see"
	} else if r.WithItself {
		other = "itself in another " + w.thread
	}
	return verb(first.Operation) + preposition(first.Operation) + w.subject + ownLocks +
		w.hedged(" races with ", " may race with ") + other + phrase("; ", r.Evidence) + w.starts(first, second)
}

// missingLocks names the locks of which the first access should hold one.
func (w writer) missingLocks(r finding.Race) string {
	var names []string
	for _, lock := range r.Second.Held {
		if lock.Name != w.subject { // a lock cannot guard itself
			names = append(names, lock.Name)
		}
	}
	return cmp.Or(r.Guard, strings.Join(names, " or "))
}

func (w writer) starts(sides ...finding.Side) string {
	var starts []string
	for _, side := range sides {
		if side.Start.Pos != ir.NoPos && !slices.Contains(starts, side.Start.Brief()) {
			starts = append(starts, side.Start.Brief())
		}
	}
	if len(starts) == 0 {
		return ""
	}
	return fmt.Sprintf(" (%s started at %s)", w.thread+strings.Repeat("s", len(starts)-1), strings.Join(starts, " and "))
}

// verb names an operation as a noun, such as "read" or "free".
func verb(op finding.Operation) string {
	noun := "read"
	switch {
	case op.Call != "":
		return op.Call
	case op.Unseen:
		return "access by unseen code"
	case op.Write:
		noun = "write"
	}
	if op.Atomic {
		return "atomic " + noun
	}
	return noun
}

func preposition(op finding.Operation) string {
	switch {
	case op.Uses:
		return " on "
	case op.Write && op.Call == "":
		return " to "
	}
	return " of "
}

func locks(held []finding.Lock) string {
	names := make([]string, len(held))
	for i, lock := range held {
		if names[i] = lock.Name; lock.Shared {
			names[i] += " (read lock)"
		}
	}
	return strings.Join(names, " and ")
}

// guard is saved in users' baselines: to change it is to change their format.
func guard(access finding.Access) string { return strings.Join(access.Guards(), " and ") }

// Claim says what the reproducer of a race shows.
func Claim(subject string, a, b report.Place) string {
	if a.Brief() == b.Brief() {
		return fmt.Sprintf("a data race on %s at %s", subject, a.Brief())
	}
	return fmt.Sprintf("a data race on %s, between %s and %s", subject, a.Brief(), b.Brief())
}
