package maps

import (
	"heddle/machine"
	"internal/abi"
	"unsafe"
)

// Only reflection uses these.

func (it *Iter) Init(typ *abi.MapType, m *Map) { it.typ, it.m = typ, m }

func (it *Iter) Next() {
	it.key, it.elem = machine.TypeAt(it.typ.GCData).Entries().Next(unsafe.Pointer(it.m), &it.dirIdx)
}
