package reflect

import (
	"heddle/machine"
	"internal/abi"
	"internal/unsafeheader"
	"unsafe"
)

// The library's own code runs on descriptors like the compiler's. Replaced is what it leaves to
// the runtime, and what takes a string or an interface apart, which to the machine are scalars.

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

func (t *rtype) String() string   { return machine.TypeAt(t.t.GCData).String }
func (t *rtype) PkgPath() string  { return machine.TypeAt(t.t.GCData).PkgPath }
func (t *rtype) NumMethod() int   { return t.t.NumMethod() }
func (t *rtype) ptrTo() *abi.Type { return abi.TypeOf(valuesOf(&t.t).Pointer()) }

func (t *rtype) exportedMethods() []abi.Method {
	if t.NumMethod() > 0 {
		machine.Stop()
	}
	return nil
}

func TypeAssert[T any](v Value) (T, bool) {
	result, ok := v.Interface().(T)
	return result, ok
}

func (v Value) lenNonSlice() int {
	if v.kind() == String {
		return len(v.String())
	}
	return v.original_lenNonSlice()
}

func (v Value) Index(i int) Value {
	if v.kind() != String {
		return v.original_Index(i)
	}
	char := v.String()[i]
	return Value{uint8Type, unsafe.Pointer(&char), v.flag.ro() | flag(Uint8) | flagIndir}
}

func (v Value) IsZero() bool {
	switch v.kind() {
	case Array:
		for i := range v.Len() {
			if !v.Index(i).IsZero() {
				return false
			}
		}
	case Struct:
		for i, field := range v.typ().StructType().Fields {
			if !v.Field(i).IsZero() && !field.Name.IsBlank() {
				return false
			}
		}
	default:
		return v.original_IsZero()
	}
	return true
}

func (v Value) UnsafePointer() unsafe.Pointer {
	if v.kind() == Func && !v.IsNil() || v.kind() == String {
		return machine.Unknown[unsafe.Pointer]()
	}
	return v.original_UnsafePointer()
}

func (v Value) Pointer() uintptr { return uintptr(v.UnsafePointer()) }

func escapes(x any)                   {}
func contentEscapes(x unsafe.Pointer) {}

func unsafe_NewArray(t *abi.Type, count int) unsafe.Pointer     { return valuesOf(t).New(count) }
func typedmemclr(t *abi.Type, at unsafe.Pointer)                { valuesOf(t).Clear(at, 1) }
func typedarrayclear(t *abi.Type, at unsafe.Pointer, count int) { valuesOf(t).Clear(at, count) }

func typedslicecopy(t *abi.Type, dst, src unsafeheader.Slice) int {
	count := min(dst.Len, src.Len)
	valuesOf(t).Copy(dst.Data, src.Data, count)
	return count
}

func growslice(t *abi.Type, old unsafeheader.Slice, count int) unsafeheader.Slice {
	valuesOf(t).Grow(unsafe.Pointer(&old), count)
	return old
}

func entriesOf(t *abi.Type) machine.Entries { return machine.TypeAt(t.GCData).Entries() }

func makemap(t *abi.Type, size int) unsafe.Pointer                { return entriesOf(t).New() }
func mapaccess(t *abi.Type, m, key unsafe.Pointer) unsafe.Pointer { return entriesOf(t).Get(m, key) }
func mapassign(t *abi.Type, m, key, value unsafe.Pointer)         { entriesOf(t).Set(m, key, value) }
func mapdelete(t *abi.Type, m, key unsafe.Pointer)                { entriesOf(t).Delete(m, key) }
func mapclear(t *abi.Type, m unsafe.Pointer)                      { clear(*(*map[int]int)(unsafe.Pointer(&m))) }
func chancap(ch unsafe.Pointer) int                               { return cap(*(*chan int)(unsafe.Pointer(&ch))) }

func mapaccess_faststr(t *abi.Type, m unsafe.Pointer, key string) unsafe.Pointer {
	return mapaccess(t, m, unsafe.Pointer(&key))
}

func mapassign_faststr(t *abi.Type, m unsafe.Pointer, key string, value unsafe.Pointer) {
	mapassign(t, m, unsafe.Pointer(&key), value)
}

func mapdelete_faststr(t *abi.Type, m unsafe.Pointer, key string) {
	mapdelete(t, m, unsafe.Pointer(&key))
}

var smallNumbers = func() (numbers [256]uint64) {
	for i := range numbers {
		numbers[i] = uint64(i)
	}
	return numbers
}()

func getStaticuint64s() *[256]uint64 { return &smallNumbers }

func Zero(typ Type) Value {
	v := original_Zero(typ)
	if v.flag&flagIndir != 0 { // the runtime has the zeros that it would point to
		v.ptr = unsafe_New(v.typ())
	}
	return v
}

func (v Value) call(op string, in []Value) []Value {
	t := v.Type()
	if fixed := t.NumIn() - 1; t.IsVariadic() && op == "Call" && len(in) >= fixed {
		in = append(in[:fixed:fixed], Append(Zero(t.In(fixed)), in[fixed:]...))
	}
	if len(in) != t.NumIn() {
		panic("reflect: Call with the wrong number of input arguments")
	}
	var places []unsafe.Pointer
	for i, arg := range in {
		place := New(t.In(i))
		place.Elem().Set(arg)
		places = append(places, place.ptr)
	}
	out := make([]Value, t.NumOut())
	for i := range out {
		place := New(t.Out(i))
		out[i], places = place.Elem(), append(places, place.ptr)
	}
	valuesOf(v.typ()).Call(v.ptr, places)
	for i := range out {
		out[i] = copyVal(out[i].typ(), flag(out[i].kind()), out[i].ptr)
	}
	return out
}

// A method can be found to be missing, as a template asks before it takes a field.
func (t *rtype) MethodByName(name string) (Method, bool) {
	if machine.Index(machine.TypeAt(t.t.GCData).MethodNames, " "+name+" ") >= 0 {
		machine.Stop()
	}
	return Method{}, false
}

func valueMethodName() string { return machine.Unknown[string]() }
