package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A Symbol stands for one value in each turn of its scope.
type Symbol struct {
	Scope *Scope
	// Distinct means that no two turns within one turn of the parent scope agree on it.
	Distinct bool
	// Sweeps means that it is Distinct and starts from a constant.
	Sweeps bool
	// Object is set if the symbol is the address of that object's current instance.
	Object *Object

	own *term // made on demand
}

// A Form is Root + Add + Stride*Index. With Loose, further indices add to it.
type Form struct {
	Root   *Symbol
	Add    int64
	Index  *Symbol
	Stride int64
	Loose  bool
}

// A Route says that a value was reached from Anchor by loading one field after
// another. Two values with the same route are equal unless a field has changed,
// so a route is evidence and never proof.
type Route struct {
	Anchor *Symbol
	Fields uint64 // a hash of the offsets
}

// A term is what is known symbolically of a value. It is immutable.
type term struct {
	Form
	route  Route
	origin *origin // how Root was read, if a branch on it can imply an order
	test   *test   // the comparison, or sum that may wrap, that Root is the result of
	// opaque means that the value leads to the same place as the form, but may differ
	// from it in its tag and in being nil.
	opaque bool
}

// An origin is the instruction that read a symbol from shared state.
type origin struct {
	instr ir.Instr
	from  Value // the address
	size  int64
	order ir.Order
	locks domain.Lockset
	// contended means that it was synchronised, and that other threads write there.
	contended bool
	outcome   *Sync // what a non-zero result implies or, for a receive, a zero one
}

type test struct {
	op   ir.Op
	x, y Value
	typ  *ir.Type // of a sum
}

func symbolic(symbol *Symbol) *term {
	if symbol.own == nil {
		symbol.own = derived(symbol, nil, nil)
	}
	return symbol.own
}

// derived returns a symbol's term, with how it was read or computed.
func derived(symbol *Symbol, from *origin, by *test) *term {
	return &term{Form: Form{Root: symbol}, route: Route{Anchor: symbol}, origin: from, test: by}
}

// isLinear reports whether the term is a symbol plus a constant.
func (t *term) isLinear() bool { return t != nil && t.Index == nil && !t.Loose }

// isNumeric reports whether the value equals a symbol plus a constant, as a number.
func (t *term) isNumeric() bool { return t.isLinear() && !t.opaque }

func (t *term) plus(bytes int64) *term {
	if t == nil || bytes == 0 {
		return t
	}
	moved := *t
	moved.Add += bytes
	return &moved
}

// indexed adds stride times a value to an address.
func (t *term) indexed(index Value, stride int64) *term {
	if constant, ok := index.constant(); ok || t == nil {
		return t.plus(constant * stride)
	}
	moved := term{Form: t.Form, route: t.route, opaque: t.opaque}
	if t.isLinear() && index.term.isLinear() {
		moved.Index, moved.Stride = index.term.Root, stride
		moved.Add += index.term.Add * stride
	} else {
		moved.Loose = true
	}
	return &moved
}

// loadedRoute is the route of a value loaded from the term's address.
func (t *term) loadedRoute(loaded *Symbol) Route {
	if !t.isLinear() {
		return Route{Anchor: loaded}
	}
	const prime = 1099511628211
	return Route{Anchor: t.route.Anchor, Fields: (t.route.Fields ^ uint64(t.Add+1)) * prime}
}

// joinTerms keeps what both terms say.
func joinTerms(a, b *term) *term {
	if sameTerm(a, b) {
		return a
	}
	if a == nil || b == nil || a.Form != b.Form {
		return nil
	}
	joined := *a
	joined.opaque = a.opaque || b.opaque
	if a.route != b.route {
		joined.route = Route{Anchor: a.Root}
	}
	if !sameOrigin(a.origin, b.origin) {
		joined.origin = nil
	}
	if !sameTest(a.test, b.test) {
		joined.test = nil
	}
	if joined == *a {
		return a
	}
	return &joined
}

func sameTerm(a, b *term) bool {
	return a == b || a != nil && b != nil && a.Form == b.Form && a.route == b.route && a.opaque == b.opaque &&
		sameOrigin(a.origin, b.origin) && sameTest(a.test, b.test)
}

func sameOrigin(a, b *origin) bool {
	return a == b || a != nil && b != nil && a.instr == b.instr && a.locks == b.locks && a.contended == b.contended &&
		a.from.equal(b.from)
}

func sameTest(a, b *test) bool {
	return a == b || a != nil && b != nil && a.op == b.op && a.x.equal(b.x) && a.y.equal(b.y)
}

// A renaming maps each symbol to another, or to nil if it is no longer known.
type renaming func(*Symbol) *Symbol

func (rename renaming) form(f Form) (Form, bool) {
	if f.Root = rename(f.Root); f.Root == nil {
		return Form{}, false
	}
	if f.Index != nil {
		if f.Index = rename(f.Index); f.Index == nil {
			return Form{}, false
		}
	}
	return f, true
}

// term renames a term's symbols. One that changes forgets how it was computed.
func (rename renaming) term(t *term) *term {
	if t == nil {
		return nil
	}
	form, ok := rename.form(t.Form)
	switch {
	case !ok:
		return nil
	case form == t.Form:
		return t
	case form == Form{Root: form.Root} && !t.opaque:
		return symbolic(form.Root)
	}
	return &term{Form: form, route: Route{Anchor: form.Root}, opaque: t.opaque}
}

// bare returns the term without how it was computed.
func (t *term) bare() *term {
	if t == nil || t.origin == nil && t.test == nil {
		return t
	}
	return &term{Form: t.Form, route: t.route, opaque: t.opaque}
}

// asAddress returns the term as an origin keeps it, so that origins nest only once.
func (t *term) asAddress() *term {
	if t == nil || t.origin == nil {
		return t.bare()
	}
	address := *t.bare()
	address.origin = &origin{instr: t.origin.instr, from: Value{Addrs: t.origin.from.Addrs, term: t.origin.from.term.bare()}}
	return &address
}
