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
	ownLocks, otherLocks := Phrase(" under ", locks(first.Held)), Phrase(" under ", locks(second.Held))
	if missing := w.missingLocks(r); len(first.Held) == 0 && missing != "" {
		ownLocks, otherLocks = " without "+missing, ""
	}
	other := "the " + verb(second.Operation) + " at " + second.Place.Brief() + otherLocks
	switch {
	case second.Place.Pos == ir.NoPos:
		other = "code that heddle cannot see"
	case r.Reason == finding.Pooled:
		other = "its next user"
	case r.WithItself:
		other = "itself in another " + w.thread
	}
	return verb(first.Operation) + preposition(first.Operation) + w.subject + ownLocks +
		w.hedged(" races with ", " may race with ") + other + w.starts(first, second) + Phrase("; ", w.reason(r))
}

// reason says why the memory is taken to be shared.
func (w writer) reason(r finding.Race) string {
	switch r.Reason {
	case finding.Guarded:
		return r.Guard + " guards it elsewhere"
	case finding.Atomic:
		return "it is accessed atomically elsewhere"
	case finding.Pooled:
		return "it has been put back in the pool"
	case finding.Contract:
		return "calls of " + r.Owner + " may overlap"
	case finding.Started:
		if r.Owner != "" {
			return r.Owner + " may be called at any time"
		}
		return "a " + w.thread + " shares it"
	case finding.BuiltForSharing:
		return r.Owner + " is built for concurrent use"
	case finding.Global:
		return "all callers share " + r.Owner
	}
	return ""
}

// reasons and doubts are the names by which reports and the manual know them.
var reasons = map[finding.Reason]string{
	finding.Guarded: "guarded", finding.Atomic: "atomic", finding.Pooled: "pooled", finding.Contract: "contract",
	finding.Started: "started", finding.BuiltForSharing: "built-for-sharing", finding.Global: "global",
}

var doubts = map[finding.Doubt]struct{ name, sentence string }{
	finding.Presumed:     {"presumed", "the library may not mean the calls to overlap"},
	finding.Signalled:    {"signalled", "a signal and a wait may order them"},
	finding.Flag:         {"flag", "a flag may keep them apart"},
	finding.Capacity:     {"capacity", "the slice may have no spare capacity"},
	finding.Incidental:   {"incidental", "the lock may only happen to be held there"},
	finding.Protocol:     {"protocol", "the way it is started, joined or messaged may order them"},
	finding.Dispatch:     {"dispatch", "a call on the way may never go there"},
	finding.Elsewhere:    {"elsewhere", "they may touch different memory"},
	finding.StartUp:      {"start-up", "the write may be part of starting the object"},
	finding.OneThread:    {"one-thread", "each object may have just one such thread"},
	finding.StartedAfter: {"started-after", "one comes before the other's thread is started"},
	finding.Unreturned:   {"unreturned", "the object has only just been made"},
	finding.CallersWait:  {"callers-wait", "callers may be meant to wait first"},
	finding.CallersLock:  {"callers-lock", "callers may be meant to hold the lock"},
	finding.Setting:      {"setting", "the write may be a setting that is made before use"},
	finding.Ordered:      {"ordered", "a client ran both, and they never met"},
	finding.SameLock:     {"same-lock", "the locks that they hold may be one"},
	finding.Unshared:     {"unshared", "nothing shows that the two are meant to overlap"},
	finding.Unseen:       {"unseen", "it rests on code that heddle cannot see"},
}

// Doubt returns the sentence for a doubt that a report names, or "".
func Doubt(name string) string {
	for _, doubt := range doubts {
		if doubt.name == name {
			return doubt.sentence
		}
	}
	return ""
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
