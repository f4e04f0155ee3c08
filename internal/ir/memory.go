package ir

import "github.com/heddle/heddle/memmodel"

// Order is the atomic order of an access or a fence.
type Order uint8

// The orders.
const (
	Plain Order = iota
	// Hidden marks a model's own bookkeeping, such as the contents of a sync.Map.
	// It moves values, but neither races nor orders.
	Hidden
	Relaxed
	Acquire
	Release
	AcquireRelease
	SeqCst
)

// IsAtomic reports whether two such accesses never race.
func (o Order) IsAtomic() bool { return o >= Relaxed }

// Acquires reports whether a load of this order synchronises with the store it reads.
func (o Order) Acquires() bool { return o == Acquire || o >= AcquireRelease }

// Releases reports whether a store of this order synchronises with its readers.
func (o Order) Releases() bool { return o >= Release }

// InModel returns the order as a memory model sees it, to which Hidden is plain.
func (o Order) InModel() memmodel.Order {
	if !o.IsAtomic() {
		return memmodel.Plain
	}
	return memmodel.Relaxed + memmodel.Order(o-Relaxed)
}

// Alloc makes an object of Count elements, and yields its address.
//
//	%0 = alloc heap zeroed T "x"
type Alloc struct {
	Header
	Elem     *Type   // Byte if the memory is untyped
	Count    Operand // nil for one
	Name     string  // the variable, if the object is one
	Heap     bool    // it outlives the function
	Zeroed   bool    // otherwise it starts uninitialised
	Constant bool    // it is filled at once by Hidden stores, and never changes
}

// Load reads a value of the type of Dst.
//
//	%1 = load %0
//	%1 = load seqcst %0
type Load struct {
	Header
	Addr  Operand
	Order Order
	// Anytime marks a load in an Approximate body that stands for one made earlier or
	// later. It yields any pointer that the cell ever holds.
	Anytime bool
}

// Store writes a value.
//
//	store %0, %1
type Store struct {
	Header
	Addr, Value Operand
	Order       Order
	// Announces marks the store of the handle from the Spawn just before it. An execution
	// makes it before the thread starts, as glibc does. Analyses allow either order.
	Announces bool
}

// Update is a read-modify-write. It yields the old value. CompareExchange writes
// only if that equals Expected, and otherwise is a load with order Failure.
//
//	%2 = update add seqcst %0, %1
type Update struct {
	Header
	Op             Op
	Addr, Value    Operand
	Expected       Operand
	Order, Failure Order
	// Barrier marks a SeqCst one that is promised to be a full fence on every processor, if it writes.
	Barrier bool
}

// Copy moves Count elements. The ranges may overlap.
//
//	copy %0, %1, %2 of T
type Copy struct {
	Header
	To, From, Count Operand
	Elem            *Type
}

// Fill sets Size bytes to Byte.
//
//	fill %0, 0, %1
type Fill struct {
	Header
	Addr, Byte, Size Operand
}

// Extent says how much memory a [Touch] covers.
type Extent uint8

// The extents.
const (
	Bytes     Extent = iota // Size bytes from the address
	Rest                    // from the address to the end of its array, or else its object
	Whole                   // the object, as free does
	Reachable               // the object, and all that its pointers lead to
)

// Touch is an access whose data the IR does not follow, made by a library or by a
// synchronisation primitive. Addr may be any value: each pointer in it is touched.
//
//	touch write rest %0
type Touch struct {
	Header
	Addr    Operand
	Extent  Extent
	Size    Operand // for Bytes; for Rest, if it is set, the most that are accessed
	Write   bool
	Clobber bool // a write that leaves unknown contents, where others leave them as they were
	Numbers bool // with Clobber: pointers keep their values, and all else becomes unknown
	Order   Order
	Guess   bool // the access may not happen at all, so a race on it is only possible
	IfIdle  bool // it happens only if the Counter at Addr is zero
	// Entrusted makes a Reachable touch cover, in place of Addr's memory, all that the program
	// has made and let escape. A library that guards its own memory may have kept any of that.
	Entrusted bool
	Verb      string // replaces "read" or "write" in messages, such as "close"
}

// TableOp is an operation on a map.
type TableOp uint8

// The map operations, with their results.
const (
	TableGet    TableOp = iota // {value, found}
	TableSet                   // none
	TableDelete                // none
	TableClear                 // none
	TableLen                   // the number of entries
	TableNext                  // {found, key, value}; Key points to a zeroed cursor of one word
)

// Writes reports whether the operation changes the map.
func (op TableOp) Writes() bool { return op == TableSet || op == TableDelete || op == TableClear }

// Table operates on a map, and reads or writes it as one location. Map points to
// an allocation of kind [Map]. A nil map reads as empty.
//
//	%2 = table get %0, %1
type Table struct {
	Header
	Op              TableOp
	Map, Key, Value Operand
	Order           Order // Plain, or Hidden for a concurrent map
}
