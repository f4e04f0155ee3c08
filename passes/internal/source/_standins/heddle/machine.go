// Package machine is what stand-ins may ask of the explorer's machine.
package machine

import "unsafe"

// Known reports whether a value has no part that is opaque or depends on an input.
func Known[T any](value T) bool

// Unknown yields an opaque value.
func Unknown[T any]() T

// Random yields some number, which is a new one each time.
func Random() uint64

// Below yields a number that may really be any from zero up to, but not including, the limit.
func Below[T any](limit T) T

// Fraction yields one of a few numbers from zero up to one.
func Fraction() float64 {
	Miss("a random number may be any")
	return [...]float64{0, 0.25, 0.5, 0.75, 0.999}[Below(5)]
}

// Assume notes, for a witness, what the execution takes the world outside the program to be. It rules out a proof.
func Assume(what string)

// JudgesTest reports whether a test is running, and hangs are looked for.
func JudgesTest() bool

// Miss rules out a proof.
func Miss(reason string)

// Stop ends the thread's execution.
func Stop()

// Start is when the program starts, in seconds since 1970: on 1 January 2030.
const Start = 1893456000

// TempDir is a folder that is empty at first, and whose files are kept in memory.
const TempDir = "/heddle/temp"

// Now returns the nanoseconds since the program started.
func Now() int64

// Outlasts reports whether an execution is over before so many nanoseconds have passed.
func Outlasts(duration int64) bool

// Sleep moves the clock on. The thread never wakes if that outlasts the execution.
func Sleep(duration int64)

// Read reads a buffer, as a system call does.
func Read(buffer []byte)

// Peek returns the text in a buffer, by a read that cannot race.
func Peek(buffer []byte) string

// Char returns the text of one byte.
func Char(c byte) string

// Index returns where a text first holds another, or -1.
func Index(text, part string) int

// Order puts the thread after all that have called it with this address.
func Order(at *int32)

// Data returns the pointer in an interface value: the value, or else its box.
func Data(value any) unsafe.Pointer

// Descriptor returns the *abi.Type of a value that is not nil.
func Descriptor(value any) unsafe.Pointer

// Prototype returns a value that has the methods of a type, even an interface, and is good only for testing them.
func Prototype[T any]() any

// NextEntry steps a cursor, which starts at zero, through a map.
func NextEntry[K comparable, V any](m map[K]V, cursor *int) (found bool, key K, value V)

// Apply calls a function. The list has the addresses of its arguments, and then those for its results.
func Apply[F any](function F, places []unsafe.Pointer)

// A Type is what the runtime knows of a type beyond its abi.Type, whose GCData points to it.
type Type struct {
	String, PkgPath string
	Methods         int    // that are exported
	MethodNames     string // of those, each between spaces
	Values          func() Values
	Entries         func() Entries // of a map
}

// TypeAt takes the GCData of an abi.Type.
func TypeAt(data *byte) *Type { return (*Type)(unsafe.Pointer(data)) }

// A Name is what the Bytes of an abi.Name point to.
type Name struct {
	Name, Tag          string
	Exported, Embedded bool
}

// Values works on the values of one type, by their addresses.
type Values interface {
	New(count int) unsafe.Pointer
	Load(from unsafe.Pointer) any
	Copy(to, from unsafe.Pointer, count int)
	Clear(at unsafe.Pointer, count int)
	Grow(slice unsafe.Pointer, count int)
	Call(function unsafe.Pointer, places []unsafe.Pointer)
	Pointer() any
	Prototype() any
	IsImplementedBy(prototype any) bool
}

type values[T any] struct{}

func (*values[T]) New(count int) unsafe.Pointer {
	if count == 1 {
		return unsafe.Pointer(new(T))
	}
	return unsafe.Pointer(unsafe.SliceData(make([]T, count)))
}

func (*values[T]) Load(from unsafe.Pointer) any { return *(*T)(from) }

func (*values[T]) Copy(to, from unsafe.Pointer, count int) {
	copy(unsafe.Slice((*T)(to), count), unsafe.Slice((*T)(from), count))
}

func (*values[T]) Clear(at unsafe.Pointer, count int) { clear(unsafe.Slice((*T)(at), count)) }

func (*values[T]) Grow(slice unsafe.Pointer, count int) {
	old := *(*[]T)(slice)
	*(*[]T)(slice) = append(old[:cap(old)], make([]T, count-(cap(old)-len(old)))...)[:len(old)]
}

func (*values[T]) Call(function unsafe.Pointer, places []unsafe.Pointer) {
	Apply(*(*T)(function), places)
}

func (*values[T]) Pointer() any   { return (*T)(nil) }
func (*values[T]) Prototype() any { return Prototype[T]() }

func (*values[T]) IsImplementedBy(prototype any) bool {
	_, ok := prototype.(T)
	return ok
}

// Entries works on the maps of one type. Keys and values go by their addresses, which are nil for none.
type Entries interface {
	New() unsafe.Pointer
	Get(m, key unsafe.Pointer) unsafe.Pointer
	Set(m, key, value unsafe.Pointer)
	Delete(m, key unsafe.Pointer)
	Next(m unsafe.Pointer, cursor *int) (key, value unsafe.Pointer)
}

type entries[K comparable, V any] struct{}

func (*entries[K, V]) at(m unsafe.Pointer) map[K]V { return *(*map[K]V)(unsafe.Pointer(&m)) }

func (*entries[K, V]) New() unsafe.Pointer {
	m := map[K]V{}
	return *(*unsafe.Pointer)(unsafe.Pointer(&m))
}

func (e *entries[K, V]) Get(m, key unsafe.Pointer) unsafe.Pointer {
	if value, ok := e.at(m)[*(*K)(key)]; ok {
		return unsafe.Pointer(&value)
	}
	return nil
}

func (e *entries[K, V]) Set(m, key, value unsafe.Pointer) { e.at(m)[*(*K)(key)] = *(*V)(value) }
func (e *entries[K, V]) Delete(m, key unsafe.Pointer)     { delete(e.at(m), *(*K)(key)) }

func (e *entries[K, V]) Next(m unsafe.Pointer, cursor *int) (key, value unsafe.Pointer) {
	if found, key, value := NextEntry(e.at(m), cursor); found {
		return unsafe.Pointer(&key), unsafe.Pointer(&value)
	}
	return nil, nil
}
