package machine

import (
	"hash/crc32"
	"iter"
	"math/bits"

	"github.com/heddle/heddle/internal/ir"
)

// A mapIndex finds the entries of maps. All its state is in their cells.
type mapIndex struct {
	steps  *int
	values *valueTable
	memory *memory
	eval   *evaluator
}

// minHashed is the number of entries from which a map is searched by hash.
const minHashed = 32

// find returns the entry of a key, or else the first that was never used.
func (ix *mapIndex) find(o *object, typ *ir.Type, key Value) (n int64, found, ok bool) {
	end := int64(o.state(tableEnd).bits)
	for n := range ix.candidates(o, typ, key) {
		if *ix.steps++; o.state(entry(n, entryUsed)).isZero() {
			continue
		}
		if same := ix.eval.equal(typ, key, o.state(entry(n, entryKey))); !same.isZero() {
			return n, true, same.isNumber()
		}
	}
	return end, false, true
}

// candidates yields the entries that may have a key.
func (ix *mapIndex) candidates(o *object, typ *ir.Type, key Value) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		end := int64(o.state(tableEnd).bits)
		if end >= minHashed && o.state(tableUnhashed).isZero() {
			if hash, ok := ix.keyHash(typ, key); ok {
				for link := o.state(bucket(hash, end)); !link.isZero() && yield(int64(link.bits)-1); {
					link = o.state(entry(int64(link.bits)-1, entryChain))
				}
				return
			}
		}
		for n := range end {
			if !yield(n) {
				return
			}
		}
	}
}

// bucket returns the cell for a hash, among as many as the highest power of two up to the number of entries.
func bucket(hash uint64, end int64) int64 {
	return entry(int64(hash%(1<<(bits.Len64(uint64(end))-1))), entryBucket)
}

// hashEntry chains the last entry, or all of them if it doubles the number of buckets.
func (ix *mapIndex) hashEntry(o *object, typ *ir.Type, last int64) {
	first, end := last, last+1
	if end < minHashed {
		return
	}
	if end&last == 0 {
		for n := range end {
			ix.memory.setState(o, entry(n, entryBucket), Value{})
		}
		first = 0
	}
	for n := first; n < end; n++ {
		if *ix.steps++; o.state(entry(n, entryUsed)).isZero() {
			continue
		}
		if hash, ok := ix.keyHash(typ, o.state(entry(n, entryKey))); ok {
			ix.memory.setState(o, entry(n, entryChain), o.state(bucket(hash, end)))
			ix.memory.setState(o, bucket(hash, end), count(int(n+1)))
		} else {
			ix.memory.addToState(o, tableUnhashed, 1)
		}
	}
}

// keyHash gives equal keys one hash. It fails for a key that depends on what is not known.
func (ix *mapIndex) keyHash(typ *ir.Type, key Value) (hash uint64, ok bool) {
	switch {
	case key.HasInputs() || key.kind == opaque:
		return 0, false
	case key.isZero():
		return 0, true
	case typ.Kind == ir.Struct:
		for _, field := range typ.Fields {
			part, ok := ix.keyHash(field.Type, ix.values.extract(key, field.Offset, field.Type))
			if !ok {
				return 0, false
			} else if field.Name != "_" && part != 0 {
				hash = mix(hash, part)
			}
		}
		return hash, true
	case ix.memory.isBox(key):
		return ix.keyHash(ix.values.tag(key).Elem, ix.memory.unbox(key, ix.values.tag(key).Elem))
	case typ.Kind == ir.Text:
		text, ok := ix.values.text(key)
		return uint64(crc32.ChecksumIEEE([]byte(text))), ok
	case typ.Kind == ir.Int && key.isNumber() || typ.Kind == ir.Pointer && key.kind == pointer:
		return mix(uint64(key.ref), key.bits), true
	}
	return 0, false
}

func (ix *mapIndex) delete(o *object, n int64) {
	if *ix.steps++; !o.state(entry(n, entryUsed)).isZero() {
		ix.memory.addToState(o, tableLen, -1)
		for cell := range int64(entryBucket) {
			ix.memory.setState(o, entry(n, cell), Value{})
		}
	}
}
