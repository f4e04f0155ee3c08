package machine

import (
	"math"

	"github.com/heddle/heddle/internal/ir"
)

// A Taint is a set of marks whose meaning is the driver's. A result has the marks of its operands.
type Taint uint64

type valueKind uint8

const (
	number    valueKind = iota // also nil, the empty text, and an aggregate of zeros
	pointer                    // ref is an object, and bits an offset
	handle                     // ref is a thread
	text                       // ref indexes valueTable.texts
	aggregate                  // ref indexes valueTable.aggregates; bits is 1 if a part is symbolic
	symbolic                   // ref indexes termTable.all
	opaque                     // not known, and not to be guessed
	perThread                  // only a constant: ref indexes loader.threadLocals
	imported                   // only a constant: ref indexes loader.imported
)

// A Value is what a register holds. The zero Value is the zero of every type. An integer
// has the bits of its width and no more, and may also be a pointer that was converted.
// Values of one machine compare with ==, once their Taint is equal.
type Value struct {
	bits  uint64
	Taint Taint
	ref   uint32
	tag   uint16 // indexes valueTable.tags
	kind  valueKind
	size  uint8 // in memory, how many bytes it covers; otherwise 0
}

var unknown = Value{kind: opaque}

// Number returns an integer of a type.
func Number(typ *ir.Type, n int64) Value { return Value{bits: uint64(n) & mask(typ.Size)} }

func count(n int) Value { return Value{bits: uint64(n)} }

func boolean(b bool) Value { return count(ir.Bit(b)) }

// Int returns the value as an integer of a type, if it is a known one.
func (v Value) Int(typ *ir.Type) (n int64, ok bool) {
	return extend(v.bits, typ), v.isNumber()
}

// Address returns where the value points, if it points into an object.
func (v Value) Address() (address Address, ok bool) {
	return Address{ObjectID(v.ref), int64(v.bits)}, v.kind == pointer
}

func (v Value) isNumber() bool { return v.kind == number && v.tag == 0 }

func (v Value) isZero() bool { return v.isNumber() && v.bits == 0 }

// HasInputs reports whether a value depends on an input. It then means nothing in another execution.
func (v Value) HasInputs() bool { return v.kind == symbolic || v.kind == aggregate && v.bits != 0 }

func (v Value) tainted(taint Taint) Value {
	v.Taint |= taint
	return v
}

func (v Value) sized(size int64) Value {
	v.size = uint8(size)
	return v
}

func (v Value) same(w Value) bool {
	return v.bits == w.bits && v.ref == w.ref && v.tag == w.tag && v.kind == w.kind
}

func mask(size int64) uint64 {
	if size >= 8 {
		return ^uint64(0)
	}
	return 1<<(8*uint(size)) - 1
}

func signExtend(bits uint64, size int64) int64 {
	spare := uint(64 - 8*min(size, 8))
	return int64(bits<<spare) >> spare
}

func extend(bits uint64, typ *ir.Type) int64 {
	if typ.Signed {
		return signExtend(bits, typ.Size)
	}
	return int64(bits)
}

func floatValue(x float64, typ *ir.Type) Value {
	switch {
	case typ.Size == 4:
		return Value{bits: uint64(math.Float32bits(float32(x)))}
	case typ.Size == 8 || x == 0:
		return Value{bits: math.Float64bits(x)}
	}
	return unknown
}

// Float returns the value as a real number of a type, if it is a known one.
func (v Value) Float(typ *ir.Type) (x float64, ok bool) {
	if typ.Size == 4 {
		return float64(math.Float32frombits(uint32(v.bits))), v.isNumber()
	}
	return math.Float64frombits(v.bits), v.isNumber() && (typ.Size == 8 || v.bits == 0)
}
