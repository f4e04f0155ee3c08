package summary

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

type termKind uint8

const (
	nullTerm      termKind = iota
	unknownTerm            // any memory that has escaped, in this call or before it
	guardedTerm            // a trusted library's own memory
	entrustedTerm          // what its callers have given it to keep there, which is accessed but never held
	paramTerm              // number 0 is the captured variables, and the parameters follow
	globalTerm             // the address of a global
	freshTerm              // an object that the function allocates
	partTerm               // a field of a struct value, or with no field an element of an array value
	fieldTerm              // the address of a field
	indexTerm              // the address of some element
	loadTerm               // the pointer that a cell held at entry, unless it is late
	untagTerm
	taggedTerm
	beyondTerm // anything that the base reaches, itself included
	cellTerm   // stands for the addresses with one offset, and is part of no summary
)

// A step makes a term from its base.
type step struct {
	kind   termKind
	field  *ir.Field
	tag    *ir.Tag
	number int64 // a parameter's number, a stride or an offset
}

// A term is an access path. Within one summary, equal paths are one term.
type term struct {
	step
	base   *term
	root   *term
	global *ir.Global
	object *object // of a fresh root

	exposure     Exposure // of a global root
	loads, steps uint8
	indexed      bool // some step is an index
	late         bool // it is loaded after a callback, or a store through an alias, may have changed the cell
	derived      []*term
	self         [1]*term // see [term.alone]
	slot         *term    // caches cell

	held            []*term // as a cell: what the function stores there
	stored, escaped bool
	latest          [2]int32 // the last effect at it, of the function and of its threads; see [recorder.latest]
	seen            uint32   // by which search
	stamp           uint32   // the call for which actual is valid
	actual          []*term
}

// An object is an allocation site.
type object struct {
	elem      *ir.Type
	array     bool
	constant  bool     // it is filled before any use
	contents  []*term  // all the pointers stored in it
	scrambled bool     // it may also hold unknown pointers
	kept      bool     // the caller can reach it
	lent      bool     // the caller's code has it during the call
	escapes   bool     // so it may be written through an unknown pointer
	loadedBy  ir.Instr // the latest call whose paths lead through it
	merged    bool     // it stands for objects of any type, and so cannot be kept
	bit       objectSet
}

// newRoot makes a term with no base.
func newRoot(kind termKind) *term {
	t := &term{step: step{kind: kind}}
	t.root, t.self[0] = t, t
	return t
}

// The shared roots are never changed, and nothing is derived from them.
var (
	null      = newRoot(nullTerm)
	unknown   = newRoot(unknownTerm)
	guarded   = newRoot(guardedTerm)
	entrusted = newRoot(entrustedTerm)
)

// alone returns the set of just this term, which must not be changed in place.
func (t *term) alone() []*term {
	if t.self[0] == nil {
		t.self[0] = t
	}
	return t.self[:]
}

// isFresh reports whether the term lies in an object that the function allocates, or beyond it.
func (t *term) isFresh() bool { return t.root.kind == freshTerm && t.loads == 0 }

// isVague reports whether the term names no memory.
func (t *term) isVague() bool { return t.kind <= entrustedTerm }

// isTrusted reports whether the term leads to memory that a trusted library guards.
func (t *term) isTrusted() bool {
	return t.root == guarded || t.root.exposure == Trusted || t.root.exposure == Shallow && (t.loads > 0 || t.kind == beyondTerm)
}

// isExact reports whether the term is one address throughout a call.
func (t *term) isExact() bool {
	return !t.isVague() && !t.indexed && t.kind != beyondTerm && t.kind != taggedTerm
}

func (t *term) derive(s step) *term {
	for _, known := range t.derived {
		if known.step == s {
			return known
		}
	}
	next := &term{step: s, base: t, root: t.root, loads: t.loads, steps: t.steps + 1}
	next.indexed = t.indexed || s.kind == indexTerm
	if s.kind == loadTerm {
		next.loads++
	}
	t.derived = append(t.derived, next)
	return next
}

// follow takes one step along a path, within the bounds.
func (t *term) follow(s step) *term {
	switch {
	case t.isVague() || t.kind == beyondTerm:
		return t
	case t.kind == taggedTerm:
		return t.base.follow(s)
	case s.kind == indexTerm && t.step == s:
		return t
	case t.steps >= budget.SummaryPathSteps, s.kind == loadTerm && (t.loads >= budget.SummaryPathLoads || t.repeats()):
		return t.beyond()
	}
	return t.derive(s)
}

// repeats reports whether the path has already loaded the field that it ends in, as a walk along a list does.
func (t *term) repeats() bool {
	if t.kind != fieldTerm || t.base.kind == fieldTerm {
		return false
	}
	for up := t.base; up.base != nil; up = up.base {
		if up.kind == loadTerm && up.base.step == t.step && up.base.base.kind != fieldTerm {
			return true
		}
	}
	return false
}

// pointee strips the steps that stay within one object.
func (t *term) pointee() *term {
	for t.kind == fieldTerm || t.kind == indexTerm || t.kind == untagTerm || t.kind == taggedTerm {
		t = t.base
	}
	return t
}

func (t *term) beyond() *term {
	if t = t.pointee(); t.isVague() || t.kind == beyondTerm {
		return t
	}
	return t.derive(step{kind: beyondTerm})
}

// origin is the shortest prefix that is a pointer: a global, or one leaf of a parameter.
func (t *term) origin() *term {
	for t.base != nil && t.kind != partTerm {
		t = t.base
	}
	return t
}

// isBelow reports whether the path leads through another.
func (t *term) isBelow(prefix *term) bool {
	for ; t != nil; t = t.base {
		if t == prefix {
			return true
		}
	}
	return false
}

// cell identifies the place that an address names by its offset, whatever types
// led there, and with all the elements of an array as one.
func (t *term) cell() *term {
	if t.slot == nil {
		object, offset := t.pointee(), int64(0)
		for up := t; up != object; up = up.base {
			if up.kind == fieldTerm {
				offset += up.field.Offset
			}
		}
		if object.kind == loadTerm {
			object = object.base.cell().derive(object.step)
		}
		t.slot = object.derive(step{kind: cellTerm, number: offset})
	}
	return t.slot
}

// mayBeCell reports whether two different paths may name one cell, as a.next and b.next may.
func (t *term) mayBeCell(other *term) bool {
	if t.isFresh() || other.isFresh() || t.cell() == other.cell() {
		return false
	}
	for ; t.kind == fieldTerm && other.kind == fieldTerm; t, other = t.base, other.base {
		if t.field.Name != other.field.Name {
			return false
		}
	}
	return true
}

// objectSet is a set of fresh objects. The last bit stands for all that have no other.
type objectSet uint64

const otherObjects objectSet = 1 << 63

// rootSet is a set of roots: one bit for each parameter, and one for all else.
type rootSet uint32

func (t *term) rootBit() rootSet {
	if t.root.kind == paramTerm {
		return 2 << min(t.root.number, 30)
	}
	return 1
}
