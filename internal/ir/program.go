package ir

import (
	"cmp"
	"iter"
	"slices"

	"github.com/heddle/heddle/memmodel"
)

// Pos is a place in the user's source, which [Program.Locate] resolves. Code that
// the user did not write has NoPos, and what it does is reported at its call.
type Pos int32

// NoPos is the zero Pos.
const NoPos Pos = 0

// A Position is a resolved [Pos].
type Position struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

// A Program is everything that one run analyses.
type Program struct {
	Main       *Function
	Functions  []*Function
	Globals    []*Global
	Gaps       []Gap
	Assertions []Pos  // all that the user wrote, even those in code that was left out as dead
	ThreadNoun string // what messages call a thread, such as "goroutine"
	Locate     func(Pos) Position

	// Entries lists where other code enters the program, its tests apart. It is nil if
	// the front end does not say what is meant to be shared.
	Entries []Entry
	// IsLibrary means that other code calls the program, if only in another of its Parts.
	IsLibrary bool
	// IsPlugin means that a host runs the program's callbacks, and so its Assumed threads deserve all care.
	IsPlugin bool
	// Cases lists the functions, such as tests, of which an Approximate Main runs any.
	Cases []*Function
	// Scenario makes an entry that can be executed. It sets the program up and runs just
	// the given Cases, which may be none. It is nil if Main itself can be executed.
	Scenario func(cases ...*Function) *Function
	// Parts, if set, yields programs that share no memory or lock, and that between them do
	// all of Main in which threads or locks are at work. Nothing can be proved from them.
	Parts func(yield func(*Program) bool)
	// Client, if set, writes a client of a library, or says why no user could make the calls.
	Client func(ClientPlan) (*Client, error)
	// Rehearsal, if set, makes a program with the same positions, in which a plugin's host makes a few of the calls
	// that it may. Each of its executions is real, but it has not all of them.
	Rehearsal func() (*Program, error)
	// Model is the language's memory model, if that is checked by default beside the processors'.
	Model *memmodel.Model
	// TrapsUnwind means that a run-time error runs the handlers, even if none of them recovers.
	TrapsUnwind bool
	// Ignored, if set, reports whether the user has silenced a check at any of the places.
	// Asking counts as a use of the directive, so ask only about what would be a finding.
	Ignored func(check string, places []Pos) bool
}

// An Entry is a function that code outside the program calls.
type Entry struct {
	Function *Function
	Exported bool // any number of times, where an initialiser or main runs once
	Method   bool // its first parameter is its receiver
	// Receiver, if set, is what that points to, whatever its own type says.
	Receiver *Type
}

// An Operand is a *Reg, a *Const, a *Address or a *FuncValue.
type Operand interface {
	Type() *Type
}

// A Reg is an SSA register. It prints as %3.
type Reg struct {
	ID        int // dense within the function
	Typ       *Type
	Def       Instr  // nil for a parameter
	Name      string // the source variable whose value it holds, if known
	AddressOf bool   // it holds the address of the variable Name instead
}

// A Const is a literal. With no field but Typ set it is the zero value of any type.
type Const struct {
	Typ   *Type
	Int   int64 // Int or Pointer: the bits, extended by the sign of the type
	Float complex128
	Text  string
}

// An Address is a constant pointer into a global. It prints as @g or @g+8.
type Address struct {
	Typ    *Type
	Global *Global
	Offset int64
}

// A FuncValue is a function that captures nothing. It prints as its name.
type FuncValue struct {
	Typ      *Type
	Function *Function
}

// Type implements [Operand].
func (r *Reg) Type() *Type { return r.Typ }

// Type implements [Operand].
func (c *Const) Type() *Type { return c.Typ }

// Type implements [Operand].
func (a *Address) Type() *Type { return a.Typ }

// Type implements [Operand].
func (f *FuncValue) Type() *Type { return f.Typ }

// Start returns a place in the user's code to stand for the whole program.
func (p *Program) Start() Pos {
	if i := slices.IndexFunc(p.Functions, func(f *Function) bool { return f.Pos != NoPos }); i >= 0 {
		return cmp.Or(p.Main.Pos, p.Functions[i].Pos)
	}
	return NoPos
}

// A Global is a variable with static storage. It starts zeroed, but for Init.
type Global struct {
	Name        string
	Pos         Pos
	Typ         *Type     // of the variable, not of its address
	Init        []Initial // scalars, by rising offset
	ThreadLocal bool      // each thread has its own
	ReadOnly    bool      // never written, like a string literal
	Internal    bool      // only the packages of the program's own project can call the code around it
	External    bool      // defined in unseen code, so its contents are not known
	Exported    bool      // any call of unseen code may read and write it
	// Start, if set, tells an execution how an External global gets its value, or returns nil.
	Start func() *Start
}

// A Start says what runs, before the program does, to give a global its value.
type Start struct {
	Module  string           // that declares the global
	Own     *Setup           // nil if there is nothing to run
	Others  iter.Seq[*Setup] // that may go on to change it, made on demand; it yields nil for one that is not at hand
	Fixed   bool             // it is only read afterwards
	Mutable bool             // setups that are not listed may change what it leads to
}

// A Setup is code that runs once, for all the globals that name it.
type Setup struct {
	Module string
	Steps  []SetupStep
}

// A SetupStep is a function that takes nothing. If it cannot be run, the globals that it may change are not known.
type SetupStep struct {
	Code    *Function
	Changes []*Global
}

// An Initial is the starting value of one scalar in a global.
type Initial struct {
	Offset int64
	Value  Operand // not a *Reg
}

// A Tag says what a pointer stands for: a dynamic type, or a function.
type Tag struct {
	Name    string
	Elem    *Type                // what the untagged pointer points to, if known
	Code    *Function            // a function value's code
	Methods map[string]*Function // each takes the untagged pointer as its first parameter
	Partial bool                 // the type may have methods that Methods lacks
	// Uncomparable marks a type whose values panic if they are compared or hashed.
	Uncomparable bool
	// Find, if set, gives an execution any method of a tag, or nil. Analyses have only Methods.
	Find func(tag *Tag, method string) *Function
	// StandIn marks a type that a summary could not name, such as map[string]any.
	StandIn bool
}

// MayBe reports whether two tags may stand for one type. Either may be nil.
func (t *Tag) MayBe(other *Tag) bool {
	return t == other || t != nil && other != nil && (t.StandIn || other.StandIn) && t.Elem.MayBe(other.Elem)
}

// OwnType is the tag that generic code attaches to a value of a type parameter. It stands
// for the tag of each instance's type, and analyses take it to leave the value as it is.
var OwnType = &Tag{Name: "its own type", Partial: true}

// A Function with no blocks is unseen code. A call of it may read and write all
// that its arguments reach and every exported global, may return a pointer to any
// of that, and may run the functions it is given at any time on other threads.
type Function struct {
	Name    string
	Pos     Pos
	Env     *Reg   // a closure's pointer to its captured variables
	Params  []*Reg // a call may pass fewer (the rest are unknown) or more (dropped)
	Result  *Type  // nil for none; a struct for several
	Blocks  []*Block
	NumRegs int

	// Approximate marks a body that stands for the real one's effects, such as an
	// imported summary. It is sound to analyse, and must not be executed.
	Approximate bool
	// Sample, if set, is executed in this function's place. Each of its executions is
	// real, but it need not have them all. Analyses do not see it.
	Sample *Function
	// Actual, if set, yields the code that an execution runs in this function's place, or nil if that cannot be had.
	// It is made at the first call, and analyses do not see it. Sample then serves only for arguments that are not known.
	Actual func() *Function
	// Imported marks the Actual code of a library. A witness leaves out what it does to its own memory and locks.
	Imported bool
	// Contract names what lets calls of the function overlap, such as "http.Handler".
	Contract string
	// Stream means that calls of this one function are made in turn all the same, as the reads of a connection are.
	Stream bool
	// Recovers marks a function whose handlers may stop the unwinding.
	Recovers bool
	Role     Role

	tag *Tag
}

// Tag returns the tag that the function's values carry.
func (f *Function) Tag() *Tag {
	if f.tag == nil {
		f.tag = &Tag{Name: f.Name, Code: f}
	}
	return f.tag
}

// A Block is a straight run of instructions: phis first, one terminator last.
type Block struct {
	Index  int
	Instrs []Instr
	Succs  []*Block // as the terminator describes
	// Unwind is the handler for this block. It may use only registers that were
	// defined before the block began, or by the block's phis.
	Unwind *Block
	Preds  []*Block // by either kind of edge, each once
}

// Terminator returns the block's last instruction.
func (b *Block) Terminator() Instr { return b.Instrs[len(b.Instrs)-1] }
