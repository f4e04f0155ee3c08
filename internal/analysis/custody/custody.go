// Package custody proves that an object on the heap is, at any time, either in one list or slot under
// that one's lock, or with the one thread that made it or took it out.
//
//	lock(&mu);                        |  lock(&mu);
//	for (p = head; p; p = p->next)    |  p = head;
//	    p->hits++;                    |  head = p->next;
//	unlock(&mu);                      |  unlock(&mu);
//	                                  |  free(p);
//
// Two accesses that are each made with custody cannot race, since it only passes through the lock or to a
// new thread. Nothing is said of any other access, such as one through a pointer that is kept past the unlock.
//
// A [shape] is guessed from where the engine has seen pointers stored. A walk of every thread then checks
// it, by following a few cells symbolically, as separation logic does (Berdine, Calcagno and O'Hearn, 2005).
// Each store to a link must add an object that the thread has to itself, pass over one, or cut the list
// off. If one does not, the guess proves nothing.
package custody

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A hold is the custody with which an access is made.
type hold uint8

const (
	none     hold = iota
	reading       // the object is in a list whose lock is held shared
	listed        // the same, exclusively
	owned         // it is in none, and is the thread's
	ownsRest      // so are all that its link leads to
)

// A Use is an access to an object, in whichever frame.
type Use struct {
	Instr  ir.Instr
	Write  bool
	Object uint32
}

// A Prover works on the objects of one type when it is first asked about them.
type Prover struct {
	graph  *order.Graph
	holds  memo.Map[*ir.Type, []map[Use]hold] // for each shape that has been checked
	listed *listing
}

// New returns a prover that has done no work yet.
func New(graph *order.Graph) *Prover { return &Prover{graph: graph} }

// Separates reports whether two accesses to an object are both made with custody of it.
func (p *Prover) Separates(a, b Use) bool {
	result := p.graph.Result
	o := result.Objects[a.Object]
	if !result.ListsPrivateWrites || !o.IsOnHeap() || o.Exposed || o.Type == nil {
		return false
	}
	return slices.ContainsFunc(p.holds.Get(o.Type, func() []map[Use]hold { return p.prove(o.Type) }), func(holds map[Use]hold) bool {
		return holds[a] != none && holds[b] != none && max(holds[a], holds[b]) > reading
	})
}

// prove takes, for each place in a type to which links point, the first guess that holds.
func (p *Prover) prove(typ *ir.Type) (found []map[Use]hold) {
	if p.listed == nil {
		p.listed = newListing(p.graph)
	}
	if p.listed.recovers {
		return nil
	}
	for _, guesses := range p.listed.guess(typ) {
		for _, guess := range guesses {
			if holds := p.listed.check(guess); holds != nil {
				found = append(found, holds)
				break
			}
		}
	}
	return found
}

func usesOf(access *engine.Access, isNode func(uint32) bool) (uses []Use) {
	for _, a := range access.Pointer.Addrs {
		if isNode(a.Object) {
			uses = append(uses, Use{access.Instr, access.Write, a.Object})
		}
	}
	return uses
}
