package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Part is one scalar of an aggregate.
type Part struct {
	Offset int64
	Value  Value
}

// Size returns how many bytes the part covers.
func (p Part) Size() int64 { return int64(p.Value.size) }

// appendClipped appends as much of a part as lies in a range, counted from its start, unless that is zero.
func appendClipped(parts []Part, part Part, start, end int64) []Part {
	from, to := max(part.Offset, start), min(part.Offset+part.Size(), end)
	if from >= to {
		return parts
	}
	if to-from < part.Size() {
		part.Value = slice(part.Value, from-part.Offset, to-from)
	}
	if part.Value.isZero() && part.Value.Taint == 0 {
		return parts
	}
	return append(parts, Part{from - start, part.Value})
}

// assemble returns the scalar that some bytes of a list of parts make.
func assemble(parts []Part, offset, size int64) Value {
	var result Value
	for _, part := range parts {
		from, to := max(part.Offset, offset), min(part.Offset+part.Size(), offset+size)
		if from >= to {
			continue
		}
		if part.Offset == offset && part.Size() == size {
			return part.Value.sized(0)
		}
		piece := slice(part.Value, from-part.Offset, to-from)
		if !piece.isNumber() || piece.bits != 0 && to-offset > wordSize {
			return unknown.tainted(piece.Taint)
		}
		result.bits |= piece.bits << (8 * uint(from-offset))
		result.Taint |= piece.Taint
	}
	return result
}

// An aggregateTable keeps one copy of each list of parts.
type aggregateTable struct {
	parts  [][]Part
	byHash memo.Map[uint64, []uint32]
}

func (vt *valueTable) aggregate(parts []Part) Value {
	if len(parts) == 0 {
		return Value{}
	}
	table, v, hash := &vt.aggregates, Value{kind: aggregate}, uint64(0)
	for _, part := range parts {
		hash = mix(mix(hash, uint64(part.Offset)), part.Value.hash())
		v.bits |= boolean(part.Value.kind == symbolic).bits
	}
	*vt.steps += 4 + len(parts)
	for _, v.ref = range table.byHash[hash] {
		if slices.Equal(table.parts[v.ref], parts) {
			return v
		}
	}
	v.ref = uint32(len(table.parts))
	table.parts = append(table.parts, slices.Clone(parts))
	table.byHash.Set(hash, append(table.byHash[hash], v.ref))
	return v
}

// scalarsOf lists the scalars of an aggregate that are not zero, by rising offset.
func (vt *valueTable) scalarsOf(v Value) []Part {
	if v.kind != aggregate {
		return nil
	}
	return vt.aggregates.parts[v.ref]
}

// partsOf is scalarsOf, but it also takes an opaque value apart.
func (vt *valueTable) partsOf(v Value, size int64) []Part {
	if v.kind != opaque {
		return vt.scalarsOf(v)
	}
	var parts []Part
	for done := int64(0); done < size; done += wordSize {
		parts = append(parts, Part{done, v.sized(min(wordSize, size-done))})
	}
	return parts
}

// extract returns the value of a type that lies at an offset in an aggregate.
func (vt *valueTable) extract(v Value, offset int64, typ *ir.Type) Value {
	if v.kind != aggregate {
		return v
	}
	if !typ.IsAggregate() {
		return assemble(vt.scalarsOf(v), offset, typ.Size).tainted(v.Taint)
	}
	parts := vt.buffer[:0]
	for _, part := range vt.scalarsOf(v) {
		parts = appendClipped(parts, part, offset, offset+typ.Size)
	}
	vt.buffer = parts
	return vt.aggregate(parts).tainted(v.Taint)
}

// pack returns a struct with the given fields. With no type there is no result.
func (vt *valueTable) pack(typ *ir.Type, fields ...Value) Value {
	if typ == nil {
		return Value{}
	}
	parts := vt.buffer[:0]
	for i, field := range typ.Fields {
		if !field.Type.IsAggregate() {
			parts = appendClipped(parts, Part{field.Offset, fields[i].sized(field.Type.Size)}, 0, typ.Size)
			continue
		}
		for _, part := range vt.partsOf(fields[i], field.Type.Size) {
			parts = append(parts, Part{field.Offset + part.Offset, part.Value.tainted(fields[i].Taint)})
		}
	}
	vt.buffer = parts
	return vt.aggregate(parts)
}
