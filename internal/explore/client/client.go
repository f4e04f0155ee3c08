// Package client confirms a library's races by running small programs that use it.
//
// A front end writes the plainest client that makes the calls, and lists the changes that
// could be made to it: another constructor, another argument, an option, a call beforehand.
// This package searches among those. It runs a client a few times, and measures how near its
// threads came to the two accesses. It then tries first the changes that write what the branch
// that turned them away had read:
//
//	func (c *Cache) Get(key string) {
//		if c.counting {  // never true, so try WithStats, which writes counting
//			c.hits++
//
// A change that brings them nearer is kept.
package client

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Candidate is a race that an analysis could not rule out, between calls that are meant to overlap.
type Candidate struct {
	Subject string // the memory, which names the reproducer
	Sides   [2]Side
	Hang    *Hang // set if it is no race
}

// A Side is one access of a race.
type Side struct {
	Pos   ir.Pos
	Calls []ir.ClientCall // that may lead to it, the best first
}

// A Verdict is what running made of a candidate.
type Verdict uint8

// The verdicts.
const (
	Unreached Verdict = iota // no client that was tried made both accesses
	Stuck                    // the explorer could not follow a client to its end
	Refuted                  // clients made both accesses, and on no schedule that was tried did they race
	Confirmed
)

// A Reason says why a candidate was not confirmed. Of those for several pairs of calls, the latest holds,
// so a candidate is refuted only if the best pair was, and no other got stuck.
type Reason uint8

// The reasons, and the verdicts that they stand for.
const (
	NoBudget   Reason = iota // Unreached: the steps ran out before anything was known
	NoClient                 // Unreached: none could be written
	SetUpFails               // Unreached: making the objects returns an error, panics or waits for ever
	Crashes                  // Unreached: a call panics or exits on every schedule
	NotTaken                 // Unreached: the calls take other paths
	Elsewhere                // Refuted: each access is to an object that its own call has made
	Ordered                  // Refuted: one always happens before the other
	Late                     // Stuck: the accesses may come after a timer or a sleep that is too long for a test
	Unseen                   // Stuck: a thread needs code or a value that the explorer does not have
	Outside                  // Stuck: the race shows, but the client might use the network or a file
	Shown                    // Confirmed
)

func (r Reason) String() string {
	return [...]string{"no budget", "no client", "set-up fails", "crashes", "not taken", "elsewhere", "ordered", "late", "unseen", "outside", "shown"}[r]
}

// An Outcome is the answer for one candidate.
type Outcome struct {
	Reason Reason
	// Pos and Detail tell of the obstacle, where there is one.
	Pos    ir.Pos
	Detail string

	// These are set if the candidate is confirmed. The fault's sites list no call or start within the client.
	Fault  *sc.Fault
	Client report.Client
}

// Verdict sums the outcome up.
func (o Outcome) Verdict() Verdict {
	switch o.Reason {
	case Shown:
		return Confirmed
	case Elsewhere, Ordered:
		return Refuted
	case Late, Unseen, Outside:
		return Stuck
	}
	return Unreached
}

// A Runner tries the clients of one program, and remembers what they did.
type Runner struct {
	program  *ir.Program
	explorer *sc.Explorer
	index    *index
	runs     map[string]*run // by a client's text; nil if it does not compile
	failures map[string]*run // by the text of a set-up that fails
	learnt   []ir.Change     // that mended a set-up
	bests    []*trial        // of the searches so far
	callable map[*function]bool
	names    map[string]bool // of the reproducers, in lower case
}

// NewRunner returns a runner for a program whose Client is set.
func NewRunner(program *ir.Program, explorer *sc.Explorer) *Runner {
	return &Runner{program: program, explorer: explorer, index: newIndex(program), runs: map[string]*run{}, failures: map[string]*run{}, callable: map[*function]bool{}, names: map[string]bool{}}
}

// freeName turns a subject, such as Cache.hits, into an identifier that no reproducer has yet.
func (r *Runner) freeName(subject string) string {
	const maxNameLength = 40
	base := ""
	for word := range strings.FieldsFuncSeq(subject, func(c rune) bool { return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		if len(base) < maxNameLength {
			base += strings.ToUpper(word[:1]) + word[1:min(len(word), maxNameLength)]
		}
	}
	name := base
	for n := 2; name == "" || r.names[strings.ToLower(name)]; n++ {
		name = fmt.Sprint(base, n)
	}
	return name
}
