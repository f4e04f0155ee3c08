package ir

// An Instr is one instruction. Each type documents its printed form.
type Instr interface {
	// Head returns the parts that all instructions have.
	Head() *Header
	// Operands calls visit on each operand that is set, so that it can be replaced.
	Operands(visit func(*Operand))
}

// A Header is embedded in every instruction.
type Header struct {
	Dst *Reg // nil if there is no result
	Pos Pos
}

// Head implements [Instr].
func (h *Header) Head() *Header { return h }

// Op is the operator of a [Binary] or an [Update].
type Op uint8

// The operators. Signedness comes from the type of the left operand. A shift by
// the width or more shifts every bit out.
const (
	Add Op = iota
	Sub
	Mul
	Div
	Rem
	And
	Or
	Xor
	Shl
	Shr
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
	Exchange        // Update only
	CompareExchange // Update only
	Nand            // Update only
)

// IsComparison reports whether the operator yields 0 or 1.
func (op Op) IsComparison() bool { return op >= Eq && op <= Ge }

// Mirrored returns the comparison that says the same with its operands swapped.
func (op Op) Mirrored() Op { return [...]Op{Eq: Eq, Ne: Ne, Lt: Gt, Le: Ge, Gt: Lt, Ge: Le}[op] }

// Binary is arithmetic or comparison on two values of one type, but for a
// shift's count. Pointers only compare; Add on Text concatenates. Negation is
// 0 - x, and logical not is x == 0.
//
//	%2 = add %0, %1
type Binary struct {
	Header
	Op         Op
	X, Y       Operand
	NoOverflow bool // the language lets us assume that the result fits
}

// Convert changes a value to the type of Dst: between scalars, or between
// aggregates of one layout. It truncates, so x to bool is written x != 0.
//
//	%1 = convert %0
type Convert struct {
	Header
	X Operand
}

// PrimitiveOp names a pure operation that has no [Op].
type PrimitiveOp string

// The primitives that analyses understand. A front end may name others, and
// their results are any value of their type.
const (
	TextLen PrimitiveOp = "text.len"
)

// Suppose is a primitive with no result. Its text says what an execution takes the world outside the program to be.
const Suppose PrimitiveOp = "machine.suppose"

// Primitive computes a value that holds no pointer, from Args and from the memory
// that a [Touch] just before it declares.
//
//	%1 = text.len(%0)
type Primitive struct {
	Header
	Op   PrimitiveOp
	Args []Operand
}

// Source says why an [Unknown] value is not known.
type Source uint8

// The sources.
const (
	Unseen        Source = iota // unseen code chose it, so no witness may rest on it
	Input                       // the program can really receive any value
	Uninitialised               // arbitrary but fixed
	Optional                    // the environment chooses whether to act, and may well choose zero, which is not to
	Self                        // the handle of the running thread
	Elected                     // 1 for one of the threads that a Barrier has just let through, and 0 for the others
	Guarded                     // as Unseen, but a pointer leads to memory that a trusted library guards
	Unspecified                 // the compiler chose it; a witness takes zero, and a proof covers any
)

// Unknown yields any value of its type. A pointer is nil, or points to memory that
// unseen code owns or has been given.
//
//	%0 = unknown input
type Unknown struct {
	Header
	Source Source
}

// Phi picks the operand for the edge that was taken, in the order of Block.Preds.
//
//	%2 = phi [b0: %0, b3: %1]
type Phi struct {
	Header
	Edges []Operand

	from []*Block // where each of Edges comes from
}

// AddEdge gives the operand for the edge from a block. [Finish] puts the edges in order.
func (p *Phi) AddEdge(from *Block, value Operand) {
	p.from = append(p.from, from)
	p.Edges = append(p.Edges, value)
}

// Pack builds a struct from one operand for each field.
//
//	%3 = pack %0, %1, %2
type Pack struct {
	Header
	Parts []Operand
}

// Extract takes one field of a struct value. An array value is indexed through memory.
//
//	%1 = extract %0.len
type Extract struct {
	Header
	X     Operand
	Field *Field
}

// FieldAddr is the address of a field of the struct that X points to.
//
//	%1 = field %0.next
type FieldAddr struct {
	Header
	X     Operand
	Field *Field
}

// IndexAddr is X + Index*Stride, which is all of pointer arithmetic.
//
//	%2 = index %0[%1] stride 8
type IndexAddr struct {
	Header
	X, Index Operand
	Stride   int64
	Len      int64 // if not 0, X points to an array of this length and 0 <= Index <= Len
}

// Tagged attaches a tag to a pointer. The result is never nil, even if X is.
//
//	%1 = tag %0 as *T
type Tagged struct {
	Header
	X   Operand
	Tag *Tag
}

// Untag strips the tag from a pointer that is known to carry Tag, or any if Tag is nil.
//
//	%1 = untag %0 as *T
type Untag struct {
	Header
	X   Operand
	Tag *Tag
}

// HasTag tests whether a pointer carries Tag or, if Tag is nil, a tag with all of Methods.
//
//	%1 = hastag %0 *T
type HasTag struct {
	Header
	X       Operand
	Tag     *Tag
	Methods []string
	// Implements, if set, answers for an execution in place of Methods.
	Implements func(*Tag) (holds, known bool)
}

// A Target is the function that a [Call] or [Spawn] runs. With no Method it is
// the code in Callee's tag, which gets the untagged Callee as its Env. Otherwise
// it is that method of the tag, which gets the untagged Callee before Args.
type Target struct {
	Callee Operand
	Method string
	Args   []Operand
}

// Describe names the method by which a value is printed. A call of it does nothing
// where the tag lacks it, or is not known: unseen code runs the methods of what it has.
const Describe = "$describe"

// Reflect names the method that stands for all that reflection can call on the parts of a
// value. Only unseen code runs it.
const Reflect = "$reflect"

// Static returns the function if the instruction names it, or else nil.
func (t *Target) Static() *Function {
	if value, ok := t.Callee.(*FuncValue); ok && t.Method == "" {
		return value.Function
	}
	return nil
}

// Call runs a function.
//
//	%2 = call f(%0, %1)
//	%2 = call %0.Write(%1)
type Call struct {
	Header
	Target
	Deferred bool // a Recover directly in the callee stops this frame's unwinding
}

// Recover stops the unwinding of a panic, and yields its value or else nil.
//
//	%0 = recover
type Recover struct{ Header }

// Unwinding tells a handler whether the unwinding is still going on.
//
//	%0 = unwinding
type Unwinding struct {
	Header
	// ByExit makes an execution answer no for a panic. Analyses do not tell the two apart.
	ByExit bool
}

// Assume drops every execution in which Cond is zero.
//
//	assume %0
type Assume struct {
	Header
	Cond Operand
}

// Assert claims that Cond is not zero. The program ends if it is, unless Survives.
//
//	assert %0
type Assert struct {
	Header
	Cond Operand
	// Survives marks a claim after which the thread goes on either way, so that nothing
	// may be concluded from it. The code that follows says what a failure does.
	Survives bool
}

// Check starts unwinding if Cond is zero, as a bounds check does.
//
//	check %0 "index out of range"
type Check struct {
	Header
	Cond   Operand
	Reason string
}

// Jump goes to Succs[0].
//
//	jump b1
type Jump struct{ Header }

// If goes to Succs[0] if Cond is not zero, and else to Succs[1], a different block.
//
//	if %0 b1 b2
type If struct {
	Header
	Cond Operand
}

// Select goes to any successor whose first instruction, a [Send] or [Receive], can
// complete, and runs that instruction in the same step. With Default, the last
// successor is taken when none can. Otherwise Select blocks.
//
//	select b1 b2 default b3
type Select struct {
	Header
	Default bool
}

// Return leaves the function.
//
//	return %0
type Return struct {
	Header
	Value Operand // nil for none
}

// RaiseKind says why a thread unwinds.
type RaiseKind uint8

// The kinds of unwinding.
const (
	Panic      RaiseKind = iota // can be recovered; else it ends the program
	ExitThread                  // cannot be recovered; Value is the thread's result
	Resume                      // a handler passes on the unwinding that reached it
)

// Raise starts or resumes unwinding.
//
//	raise panic %0
type Raise struct {
	Header
	Kind  RaiseKind
	Value Operand // may be nil
}

// Halt ends the program, or marks a place that is never reached.
//
//	halt
type Halt struct{ Header }
