package ir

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

// Operands implements [Instr].
func (i *Binary) Operands(visit func(*Operand)) { visitSet(visit, &i.X, &i.Y) }

// Operands implements [Instr].
func (i *Convert) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *Primitive) Operands(visit func(*Operand)) { visitList(visit, i.Args) }

// Operands implements [Instr].
func (*Unknown) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (i *Phi) Operands(visit func(*Operand)) { visitList(visit, i.Edges) }

// Operands implements [Instr].
func (i *Pack) Operands(visit func(*Operand)) { visitList(visit, i.Parts) }

// Operands implements [Instr].
func (i *Extract) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *FieldAddr) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *IndexAddr) Operands(visit func(*Operand)) { visitSet(visit, &i.X, &i.Index) }

// Operands implements [Instr].
func (i *Tagged) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *Untag) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *HasTag) Operands(visit func(*Operand)) { visitSet(visit, &i.X) }

// Operands implements [Instr].
func (i *Target) Operands(visit func(*Operand)) {
	visitSet(visit, &i.Callee)
	visitList(visit, i.Args)
}

// Operands implements [Instr].
func (*Recover) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (*Unwinding) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (i *Assume) Operands(visit func(*Operand)) { visitSet(visit, &i.Cond) }

// Operands implements [Instr].
func (i *Assert) Operands(visit func(*Operand)) { visitSet(visit, &i.Cond) }

// Operands implements [Instr].
func (i *Check) Operands(visit func(*Operand)) { visitSet(visit, &i.Cond) }

// Operands implements [Instr].
func (*Jump) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (i *If) Operands(visit func(*Operand)) { visitSet(visit, &i.Cond) }

// Operands implements [Instr].
func (*Select) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (i *Return) Operands(visit func(*Operand)) { visitSet(visit, &i.Value) }

// Operands implements [Instr].
func (i *Raise) Operands(visit func(*Operand)) { visitSet(visit, &i.Value) }

// Operands implements [Instr].
func (*Halt) Operands(func(*Operand)) {}

// Operands implements [Instr].
func (i *Alloc) Operands(visit func(*Operand)) { visitSet(visit, &i.Count) }

// Operands implements [Instr].
func (i *Load) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr) }

// Operands implements [Instr].
func (i *Store) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Value) }

// Operands implements [Instr].
func (i *Update) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Value, &i.Expected) }

// Operands implements [Instr].
func (i *Copy) Operands(visit func(*Operand)) { visitSet(visit, &i.To, &i.From, &i.Count) }

// Operands implements [Instr].
func (i *Fill) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Byte, &i.Size) }

// Operands implements [Instr].
func (i *Touch) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Size) }

// Operands implements [Instr].
func (i *Table) Operands(visit func(*Operand)) { visitSet(visit, &i.Map, &i.Key, &i.Value) }

// Operands implements [Instr].
func (i *Join) Operands(visit func(*Operand)) { visitSet(visit, &i.Handle) }

// Operands implements [Instr].
func (i *Lock) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Relock) }

// Operands implements [Instr].
func (i *Unlock) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr) }

// Operands implements [Instr].
func (i *Prepare) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Count) }

// Operands implements [Instr].
func (i *Signal) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr, &i.Amount) }

// Operands implements [Instr].
func (i *Wait) Operands(visit func(*Operand)) { visitSet(visit, &i.Addr) }

// Operands implements [Instr].
func (i *Send) Operands(visit func(*Operand)) { visitSet(visit, &i.Chan, &i.Value) }

// Operands implements [Instr].
func (i *Receive) Operands(visit func(*Operand)) { visitSet(visit, &i.Chan) }

// Operands implements [Instr].
func (i *Buffered) Operands(visit func(*Operand)) { visitSet(visit, &i.Chan) }

// Operands implements [Instr].
func (*Fence) Operands(func(*Operand)) {}
