package machine

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// libraryRule returns how to compute a function of the C library, or of its compilers.
func libraryRule(op ir.PrimitiveOp) primitiveRule {
	name := strings.TrimLeft(strings.TrimPrefix(string(op), "__builtin"), "_")
	if rule, ok := library[name]; ok {
		return rule
	}
	return library[strings.TrimRight(name, "l")] // the forms for long and long long
}

var library = map[string]primitiveRule{
	"popcount": {1, func(o *operands) Value { return count(bits.OnesCount64(o.bits(0))) }},
	"parity":   {1, func(o *operands) Value { return count(bits.OnesCount64(o.bits(0)) % 2) }},
	"ffs":      {1, func(o *operands) Value { return count((bits.TrailingZeros64(o.bits(0)) + 1) % 65) }},
	"ctz":      {1, func(o *operands) Value { return count(bits.TrailingZeros64(o.nonZero(0))) }},
	"clz":      {1, func(o *operands) Value { return count(8*int(o.sources[0].Type().Size) - bits.Len64(o.nonZero(0))) }},
	"bswap16":  swapsBytes, "bswap32": swapsBytes, "bswap64": swapsBytes, "bswap_16": swapsBytes, "bswap_32": swapsBytes, "bswap_64": swapsBytes,
	"htons": swapsBytes, "ntohs": swapsBytes, "htonl": swapsBytes, "ntohl": swapsBytes,
	"fabs": onReals(math.Abs), "floor": onReals(math.Floor), "ceil": onReals(math.Ceil), "sqrt": onReals(math.Sqrt),

	"strlen":  {1, func(o *operands) Value { return count(len(o.chars(0, math.MaxInt64, true))) }},
	"strcmp":  {2, func(o *operands) Value { return o.order(math.MaxInt64, true) }},
	"strncmp": {3, func(o *operands) Value { return o.order(o.int(2), true) }},
	"memcmp":  {3, func(o *operands) Value { return o.order(o.int(2), false) }},
	"atoi": {1, func(o *operands) Value {
		n, err := strconv.ParseInt(o.chars(0, math.MaxInt64, true), 10, 32)
		o.unknown = o.unknown || err != nil
		return Number(o.result, n)
	}},
}

var swapsBytes = primitiveRule{1, func(o *operands) Value {
	return Value{bits: bits.ReverseBytes64(o.bits(0)) >> (64 - 8*min(o.result.Size, wordSize))}
}}

// onReals is for functions whose results are exact on every machine.
func onReals(function func(float64) float64) primitiveRule {
	return primitiveRule{1, func(o *operands) Value {
		x, ok := o.values[0].Float(o.sources[0].Type())
		o.unknown = o.unknown || !ok || o.sources[0].Type().Kind != ir.Float || o.result.Kind != ir.Float
		return floatValue(function(x), o.result)
	}}
}

func (o *operands) nonZero(i int) uint64 {
	o.unknown = o.unknown || o.bits(i) == 0
	return o.bits(i)
}

// chars reads at most so many bytes that an argument points to, or up to a zero.
func (o *operands) chars(i int, limit int64, terminated bool) string {
	at, ok := o.values[i].Address()
	if !ok || o.m.ShareAll && o.m.isVisible(o.m.memory.objects[at.Object]) { // the driver may be keeping that memory
		o.unknown = true
		return ""
	}
	var text []byte
	for object := o.m.memory.objects[at.Object]; int64(len(text)) < limit; at.Offset++ {
		char := unknown
		if object.contains(at.Offset, 1) {
			char = assemble(o.m.memory.readParts(object, at.Offset, 1), 0, 1)
		}
		if char = o.m.terms.resolve(char); !char.isNumber() || terminated && char.bits == 0 {
			o.unknown = o.unknown || !char.isNumber()
			break
		}
		text = append(text, byte(char.bits))
	}
	return string(text)
}

// order compares the bytes that the first two arguments point to. As in glibc, it is the difference of the first that differ.
func (o *operands) order(limit int64, terminated bool) Value {
	x, y := o.chars(0, limit, terminated)+"\x00", o.chars(1, limit, terminated)+"\x00"
	for i := range min(len(x), len(y)) {
		if x[i] != y[i] {
			return Number(o.result, int64(x[i])-int64(y[i]))
		}
	}
	return Number(o.result, 0)
}
