//nolint:revive // the methods all implement Instr, which documents them
package ir

import "cmp"

// FirstOperand returns the first operand that is set, such as the address of an access or a lock. It is nil if there is none.
func FirstOperand(instr Instr) (first Operand) {
	if instr != nil {
		instr.Operands(func(operand *Operand) { first = cmp.Or(first, *operand) })
	}
	return first
}

func visitSet(visit func(*Operand), operands ...*Operand) {
	for _, operand := range operands {
		if *operand != nil {
			visit(operand)
		}
	}
}

func visitList(visit func(*Operand), operands []Operand) {
	for i := range operands {
		visitSet(visit, &operands[i])
	}
}

func (i *Binary) Operands(visit func(*Operand))    { visitSet(visit, &i.X, &i.Y) }
func (i *Convert) Operands(visit func(*Operand))   { visitSet(visit, &i.X) }
func (i *Primitive) Operands(visit func(*Operand)) { visitList(visit, i.Args) }
func (i *Phi) Operands(visit func(*Operand))       { visitList(visit, i.Edges) }
func (i *Pack) Operands(visit func(*Operand))      { visitList(visit, i.Parts) }
func (i *Extract) Operands(visit func(*Operand))   { visitSet(visit, &i.X) }
func (i *FieldAddr) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }
func (i *IndexAddr) Operands(visit func(*Operand)) { visitSet(visit, &i.X, &i.Index) }
func (i *Tagged) Operands(visit func(*Operand))    { visitSet(visit, &i.X) }
func (i *Untag) Operands(visit func(*Operand))     { visitSet(visit, &i.X) }
func (i *HasTag) Operands(visit func(*Operand))    { visitSet(visit, &i.X) }
func (i *Assume) Operands(visit func(*Operand))    { visitSet(visit, &i.Cond) }
func (i *Assert) Operands(visit func(*Operand))    { visitSet(visit, &i.Cond) }
func (i *Check) Operands(visit func(*Operand))     { visitSet(visit, &i.Cond) }
func (i *If) Operands(visit func(*Operand))        { visitSet(visit, &i.Cond) }
func (i *Return) Operands(visit func(*Operand))    { visitSet(visit, &i.Value) }
func (i *Raise) Operands(visit func(*Operand))     { visitSet(visit, &i.Value) }
func (i *Alloc) Operands(visit func(*Operand))     { visitSet(visit, &i.Count) }
func (i *Load) Operands(visit func(*Operand))      { visitSet(visit, &i.Addr) }
func (i *Store) Operands(visit func(*Operand))     { visitSet(visit, &i.Addr, &i.Value) }
func (i *Update) Operands(visit func(*Operand))    { visitSet(visit, &i.Addr, &i.Value, &i.Expected) }
func (i *Copy) Operands(visit func(*Operand))      { visitSet(visit, &i.To, &i.From, &i.Count) }
func (i *Fill) Operands(visit func(*Operand))      { visitSet(visit, &i.Addr, &i.Byte, &i.Size) }
func (i *Touch) Operands(visit func(*Operand))     { visitSet(visit, &i.Addr, &i.Size) }
func (i *Table) Operands(visit func(*Operand))     { visitSet(visit, &i.Map, &i.Key, &i.Value) }
func (i *Join) Operands(visit func(*Operand))      { visitSet(visit, &i.Handle) }
func (i *Lock) Operands(visit func(*Operand))      { visitSet(visit, &i.Addr, &i.Relock) }
func (i *Unlock) Operands(visit func(*Operand))    { visitSet(visit, &i.Addr) }
func (i *Prepare) Operands(visit func(*Operand))   { visitSet(visit, &i.Addr, &i.Count) }
func (i *Signal) Operands(visit func(*Operand))    { visitSet(visit, &i.Addr, &i.Amount) }
func (i *Wait) Operands(visit func(*Operand))      { visitSet(visit, &i.Addr) }
func (i *Send) Operands(visit func(*Operand))      { visitSet(visit, &i.Chan, &i.Value) }
func (i *Receive) Operands(visit func(*Operand))   { visitSet(visit, &i.Chan) }
func (i *Buffered) Operands(visit func(*Operand))  { visitSet(visit, &i.Chan) }

func (*Unknown) Operands(func(*Operand))   {}
func (*Recover) Operands(func(*Operand))   {}
func (*Unwinding) Operands(func(*Operand)) {}
func (*Jump) Operands(func(*Operand))      {}
func (*Select) Operands(func(*Operand))    {}
func (*Halt) Operands(func(*Operand))      {}
func (*Fence) Operands(func(*Operand))     {}

func (i *Target) Operands(visit func(*Operand)) {
	visitSet(visit, &i.Callee)
	visitList(visit, i.Args)
}
