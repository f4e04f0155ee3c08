package ctypes

import "slices"

// A Record is the definition of a struct or union.
type Record struct {
	Name        string // "struct node", or the first typedef of an untagged one
	Union       bool
	Transparent bool // a union whose members a caller may pass in its place
	Complete    bool
	Members     []*Member

	size, align int64
}

// A Member is one member of a record.
type Member struct {
	Name   string // empty for an anonymous struct or union, or for padding bits
	Pos    int32  // of the name, as an ir.Pos
	Type   *Type
	Offset int64 // of a bit-field, the byte that holds its first bit

	BitField  bool
	Width     int64
	BitOffset int64 // within the byte at Offset

	Used bool // an expression or an initialiser refers to it

	Packed  bool
	Align   int64 // asked for by an attribute; 0 if not
	Aligned int64 // what the layout gave it
}

// Packing holds what attributes and pragmas say about a record's layout.
type Packing struct {
	Packed bool
	Limit  int64 // the most that a member is aligned to; 0 for no limit
	Align  int64 // the least that the record is aligned to
}

// RoundUp returns the least multiple of unit that is at least n.
func RoundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }

// Define completes the record, and lays it out by the System V rules.
func (r *Record) Define(members []*Member, packing Packing) {
	r.Members, r.Complete, r.align = members, true, max(packing.Align, 1)
	var next, end int64 // in bits
	for _, member := range members {
		if r.Union {
			next = 0
		}
		start, align := member.place(next, packing)
		member.Offset, member.BitOffset, member.Aligned = start/8, start%8, align
		next = start + 8*member.Type.Size()
		if member.BitField {
			next = start + member.Width
		}
		if member.Name != "" || !member.BitField {
			r.align = max(r.align, align)
		}
		end = max(end, next)
	}
	r.size = RoundUp(end, 8*r.align) / 8
}

// place returns the member's first bit, given the first free one, and its alignment.
func (m *Member) place(free int64, packing Packing) (start, align int64) {
	natural := m.Type.Align()
	align = natural
	if packing.Packed || m.Packed {
		align = 1
	}
	align = max(align, m.Align)
	if packing.Limit > 0 {
		align = min(align, packing.Limit)
	}
	switch {
	case m.BitField && m.Width == 0:
		return RoundUp(free, 8*natural), align
	case !m.BitField || m.Align > 0:
		return RoundUp(free, 8*align), align
	case packing.Packed || m.Packed || packing.Limit > 0 || free%(8*natural)+m.Width <= 8*m.Type.Size():
		return free, align
	}
	return RoundUp(free, 8*align), align
}

// Find returns the members that lead to a name through anonymous ones, or nil.
func (r *Record) Find(name string) []*Member {
	for _, member := range r.Members {
		if member.Name == name {
			return []*Member{member}
		}
		if member.Name == "" && member.Type.Kind == Struct {
			if path := member.Type.Record.Find(name); path != nil {
				return slices.Insert(path, 0, member)
			}
		}
	}
	return nil
}

// IsOpenEnded reports whether a member is a last array that may run past the record's end.
func (r *Record) IsOpenEnded(m *Member) bool {
	return m.Type.Kind == Array && (m.Type.Len <= 0 || m.Type.Len == 1 && (r.Union || m == r.Members[len(r.Members)-1]))
}
