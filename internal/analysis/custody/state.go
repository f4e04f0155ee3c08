package custody

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A symbol stands for the address of one object. Those below null are of objects that exist once, by their IDs.
type symbol int32

const (
	unknown symbol = 0
	null    symbol = -1
)

func symbolOf(object uint32) symbol { return null - 1 - symbol(object) }

// A pointer is a place in an object. The zero pointer is not known.
type pointer struct {
	symbol
	offset int64
}

// somewhere is the offset of a pointer that is only known to be into its object.
const somewhere = math.MinInt32

func (p pointer) plus(bytes int64) pointer {
	switch {
	case p.symbol == unknown || p.symbol == null && bytes != 0:
		return pointer{}
	case p.offset == somewhere || bytes == somewhere:
		return pointer{p.symbol, somewhere}
	}
	return pointer{p.symbol, p.offset + bytes}
}

// A node is what is known of a symbol's object.
type node struct {
	hold
	isNotNull bool
	isFresh   bool // it has never been in a list
	// isPresumed means that it is only listed since nothing else can have become of it.
	isPresumed bool
}

type binding struct {
	depth int
	reg   *ir.Reg
	pointer
}

// A cell is a link whose contents are known. It is in a node that is owned, or else under a lock that is held.
type cell struct {
	at, holds pointer
	role
}

// A guardedRoot is the forward link of a root whose lock is held.
type guardedRoot struct {
	at pointer
	hold
	isQueue bool // so that its tail has to be checked at the unlock
}

// An edge is a ring's link of which the other direction may not have been stored yet.
type edge struct{ from, to pointer }

// A state is what one thread knows at one place.
type state struct {
	nodes    []node // by symbol, from 1
	bindings []binding
	cells    []cell
	roots    []guardedRoot
	edges    []edge
	// isAlone means that it uses roots without their locks, since there is no other thread yet.
	isAlone bool
	// hasFound means that it has unlinked a node by its address.
	hasFound bool
}

func (s *state) clone() *state {
	c := *s
	c.nodes, c.bindings, c.cells = slices.Clone(s.nodes), slices.Clone(s.bindings), slices.Clone(s.cells)
	c.roots, c.edges = slices.Clone(s.roots), slices.Clone(s.edges)
	return &c
}

func (s *state) add(n node, offset int64) pointer {
	s.nodes = append(s.nodes, n)
	return pointer{symbol(len(s.nodes)), offset}
}

// node returns a blank one for what is not a symbol of the state's.
func (s *state) node(p pointer) *node {
	if p.symbol <= unknown {
		return &node{}
	}
	return &s.nodes[p.symbol-1]
}

func (s *state) owns(p pointer) bool { return s.node(p).hold >= owned }

func (s *state) bound(depth int, reg *ir.Reg) pointer {
	for _, b := range s.bindings {
		if b.reg == reg && b.depth == depth {
			return b.pointer
		}
	}
	return pointer{}
}

func (s *state) bind(depth int, reg *ir.Reg, to pointer) {
	s.bindings = slices.DeleteFunc(s.bindings, func(b binding) bool { return b.reg == reg && b.depth == depth })
	if to.symbol != unknown && reg != nil {
		s.bindings = append(s.bindings, binding{depth, reg, to})
	}
}

func (s *state) contents(at pointer) pointer {
	for _, c := range s.cells {
		if c.at == at {
			return c.holds
		}
	}
	return pointer{}
}

func (s *state) set(at, holds pointer, what role) {
	s.forget(func(c cell) bool { return c.at == at })
	if holds.symbol != unknown && holds.offset != somewhere {
		s.cells = append(s.cells, cell{at, holds, what})
	}
}

func (s *state) forget(drops func(cell) bool) { s.cells = slices.DeleteFunc(s.cells, drops) }

func (s *state) holdOfRoot(at pointer) hold {
	for _, r := range s.roots {
		if r.at == at {
			return r.hold
		}
	}
	return none
}

// setNull replaces a pointer that a test has shown to be null.
func (s *state) setNull(p pointer) {
	replaced := func(old pointer) pointer {
		if old.symbol != p.symbol {
			return old
		}
		return pointer{symbol: null}.plus(old.offset - p.offset)
	}
	for i := range s.bindings {
		s.bindings[i].pointer = replaced(s.bindings[i].pointer)
	}
	for i := range s.cells {
		s.cells[i].holds = replaced(s.cells[i].holds)
	}
	s.forget(func(c cell) bool { return c.at.symbol == p.symbol || c.holds.symbol == unknown })
	*s.node(p) = node{}
}

// unlist gives up the listed nodes, but for some that are known to be still in their lists.
func (s *state) unlist(kept ...pointer) {
	for i := range s.nodes {
		n, own := &s.nodes[i], symbol(i+1)
		if n.hold != none && n.hold < owned && !slices.ContainsFunc(kept, func(p pointer) bool { return p.symbol == own }) {
			n.hold, n.isPresumed = none, false
			s.forget(func(c cell) bool { return c.at.symbol == own })
		}
	}
}

// normalised returns the state without what can no longer matter, and with its symbols in the order of their use.
func (s *state) normalised() *state {
	matters := func(b binding) bool {
		p := b.pointer
		return p.symbol < unknown || s.node(p).hold != none || slices.ContainsFunc(s.roots, func(r guardedRoot) bool { return r.at.symbol == p.symbol }) ||
			slices.ContainsFunc(s.cells, func(c cell) bool { return c.holds.symbol == p.symbol }) ||
			slices.ContainsFunc(s.bindings, func(other binding) bool { return other.symbol == p.symbol && other.depth != b.depth })
	}
	n, renamed := &state{isAlone: s.isAlone, hasFound: s.hasFound}, make([]symbol, len(s.nodes)+1)
	rename := func(p pointer) pointer {
		if p.symbol > unknown {
			if renamed[p.symbol] == unknown {
				renamed[p.symbol] = n.add(*s.node(p), 0).symbol
			}
			p.symbol = renamed[p.symbol]
		}
		return p
	}
	slices.SortFunc(s.bindings, func(a, b binding) int { return cmp.Or(a.depth-b.depth, a.reg.ID-b.reg.ID) })
	for _, b := range s.bindings {
		if matters(b) {
			n.bindings = append(n.bindings, binding{b.depth, b.reg, rename(b.pointer)})
		}
	}
	for _, r := range s.roots {
		if r.isQueue || len(s.edges) > 0 || r.at.symbol < unknown || renamed[r.at.symbol] != unknown {
			n.roots = append(n.roots, guardedRoot{rename(r.at), r.hold, r.isQueue})
		}
	}
	for _, e := range s.edges {
		n.edges = append(n.edges, edge{rename(e.from), rename(e.to)})
	}
	// What a root holds is kept with its own links. Nothing further is, so that a list is not followed for ever.
	isNamed := func(c cell) bool { return c.at.symbol < unknown || renamed[c.at.symbol] != unknown }
	for _, c := range s.cells {
		if isNamed(c) && s.node(c.at).hold == none {
			rename(c.holds)
		}
	}
	for _, c := range slices.DeleteFunc(slices.Clone(s.cells), func(c cell) bool { return !isNamed(c) }) {
		n.cells = append(n.cells, cell{rename(c.at), rename(c.holds), c.role})
	}
	slices.SortFunc(n.cells, func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.at.symbol, b.at.symbol), cmp.Compare(a.at.offset, b.at.offset))
	})
	return n
}

// key is the same for two normalised states only if they are equal.
func (s *state) key() string {
	var key []byte
	put := func(numbers ...int) {
		for _, number := range numbers {
			key = binary.AppendVarint(key, int64(number))
		}
	}
	point := func(pointers ...pointer) {
		for _, p := range pointers {
			put(int(p.symbol), int(p.offset))
		}
	}
	put(len(s.nodes), len(s.bindings), len(s.cells), len(s.roots), ir.Bit(s.isAlone), ir.Bit(s.hasFound))
	for _, n := range s.nodes {
		put(int(n.hold), ir.Bit(n.isNotNull), ir.Bit(n.isFresh), ir.Bit(n.isPresumed))
	}
	for _, b := range s.bindings {
		put(b.depth, b.reg.ID)
		point(b.pointer)
	}
	for _, c := range s.cells {
		point(c.at, c.holds)
	}
	for _, r := range s.roots {
		put(int(r.hold))
		point(r.at)
	}
	for _, e := range s.edges {
		point(e.from, e.to)
	}
	return string(key)
}
