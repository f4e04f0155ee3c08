package reflectlite

import (
	"heddle/machine"
	"internal/abi"
	"unsafe"
)

// This package is a copy of part of reflect, and so are its stand-ins.

func valuesOf(t *abi.Type) machine.Values { return machine.TypeAt(t.GCData).Values() }

func unpackEface(i any) Value {
	t := abi.TypeOf(i)
	if t == nil {
		return Value{}
	}
	if t.IsDirectIface() {
		return Value{t, machine.Data(i), flag(t.Kind())}
	}
	return Value{t, machine.Data(i), flag(t.Kind()) | flagIndir}
}

func packEface(v Value) any {
	if v.flag&flagIndir != 0 {
		return valuesOf(v.typ()).Load(v.ptr)
	}
	pointer := v.ptr
	return valuesOf(v.typ()).Load(unsafe.Pointer(&pointer))
}

func implements(T, V *abi.Type) bool {
	return T.Kind() == abi.Interface && valuesOf(T).IsImplementedBy(valuesOf(V).Prototype())
}

func (v Value) IsNil() bool {
	if v.typ_ != nil && v.typ_.Kind() == abi.Interface {
		return *(*any)(v.ptr) == nil
	}
	return v.original_IsNil()
}

func unsafe_New(t *abi.Type) unsafe.Pointer             { return valuesOf(t).New(1) }
func typedmemmove(t *abi.Type, dst, src unsafe.Pointer) { valuesOf(t).Copy(dst, src, 1) }
func ifaceE2I(t *abi.Type, src any, dst unsafe.Pointer) { *(*any)(dst) = src }
func chanlen(ch unsafe.Pointer) int                     { return len(*(*chan int)(unsafe.Pointer(&ch))) }
func maplen(m unsafe.Pointer) int                       { return len(*(*map[int]int)(unsafe.Pointer(&m))) }

func (t rtype) String() string  { return machine.TypeAt(t.GCData).String }
func (t rtype) PkgPath() string { return machine.TypeAt(t.GCData).PkgPath }
func (t rtype) NumMethod() int  { return t.Type.NumMethod() }
