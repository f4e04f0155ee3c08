package ir

import (
	"fmt"
	"slices"
)

// A typeChecker keeps the first complaint about one instruction.
type typeChecker struct {
	dst *Reg
	err error
}

func checkTypes(f *Function, instr Instr) error {
	c := &typeChecker{dst: instr.Head().Dst}
	c.values(instr)
	c.pointers(instr)
	c.memory(instr)
	c.sync(instr)
	c.control(f, instr)
	return c.err
}

func (c *typeChecker) that(ok bool, complaint string) bool {
	if c.err == nil {
		c.err = require(ok, complaint)
	}
	return c.err == nil
}

// is requires an operand, of one of the kinds if any is given.
func (c *typeChecker) is(value Operand, kinds ...Kind) bool {
	if c.that(value != nil, "an operand is missing") && len(kinds) > 0 && !slices.Contains(kinds, value.Type().Kind) {
		c.err = fmt.Errorf("%s cannot have type %s", operand(value), value.Type())
	}
	return c.err == nil
}

func (c *typeChecker) optional(value Operand, kinds ...Kind) {
	if value != nil {
		c.is(value, kinds...)
	}
}

// yields requires a result, of one of the kinds if any is given.
func (c *typeChecker) yields(kinds ...Kind) bool {
	return c.that(c.dst != nil, "the result is missing") && c.is(c.dst, kinds...)
}

func (c *typeChecker) mayYield(kinds ...Kind) {
	if c.dst != nil {
		c.is(c.dst, kinds...)
	}
}

func (c *typeChecker) yieldsNothing() { c.that(c.dst == nil, "it has no result") }

func (c *typeChecker) mayYieldTuple(size int) {
	if c.dst != nil && c.is(c.dst, Struct) {
		c.that(len(c.dst.Typ.Fields) == size, "the result has the wrong number of fields")
	}
}

func (c *typeChecker) fits(value Operand, want *Type) {
	if c.is(value) && !compatible(value.Type(), want) {
		c.err = fmt.Errorf("%s has type %s, want %s", operand(value), value.Type(), want)
	}
}

// compatible accepts any two pointers, and other types of one kind and size.
func compatible(a, b *Type) bool {
	return a != nil && b != nil && a.Kind == b.Kind && (a.Kind == Pointer || a.Size == b.Size)
}

func (c *typeChecker) values(instr Instr) {
	switch i := instr.(type) {
	case *Binary:
		c.binary(i)
	case *Convert:
		if c.yields() && c.is(i.X) && (c.dst.Typ.IsAggregate() || i.X.Type().IsAggregate()) {
			c.fits(i.X, c.dst.Typ)
		}
	case *Unknown:
		c.yields()
	case *Phi:
		if c.yields() {
			for _, value := range i.Edges {
				c.fits(value, c.dst.Typ)
			}
		}
	case *Pack:
		if c.yields(Struct) && c.that(len(i.Parts) == len(c.dst.Typ.Fields), "want one operand for each field") {
			for n, field := range c.dst.Typ.Fields {
				c.fits(i.Parts[n], field.Type)
			}
		}
	case *Extract:
		if c.yields() && c.is(i.X, Struct) && c.that(i.Field != nil, "the field is missing") {
			c.fits(i.X, i.Field.Owner)
			c.fits(c.dst, i.Field.Type)
		}
	}
}

func (c *typeChecker) binary(i *Binary) {
	if !c.yields() || !c.is(i.X) || !c.that(i.Op <= Ge, "the operator is only for updates") {
		return
	}
	switch {
	case i.Op == Eq || i.Op == Ne:
	case i.Op.IsComparison():
		c.is(i.X, Int, Float, Text, Pointer)
	case i.Op == Add:
		c.is(i.X, Int, Float, Text)
	case i.Op <= Rem:
		c.is(i.X, Int, Float)
	default:
		c.is(i.X, Int)
	}
	if i.Op == Shl || i.Op == Shr {
		c.is(i.Y, Int)
	} else {
		c.fits(i.Y, i.X.Type())
	}
	if i.Op.IsComparison() {
		c.yields(Int)
	} else {
		c.fits(c.dst, i.X.Type())
	}
}

func (c *typeChecker) pointers(instr Instr) {
	switch i := instr.(type) {
	case *FieldAddr:
		c.yields(Pointer)
		c.is(i.X, Pointer)
		c.that(i.Field != nil, "the field is missing")
	case *IndexAddr:
		c.yields(Pointer)
		c.is(i.X, Pointer)
		c.is(i.Index, Int)
	case *Tagged:
		c.yields(Pointer)
		c.is(i.X, Pointer)
		c.that(i.Tag != nil, "the tag is missing")
	case *Untag:
		c.yields(Pointer)
		c.is(i.X, Pointer)
	case *HasTag:
		c.yields(Int)
		c.is(i.X, Pointer)
	}
}

func (c *typeChecker) memory(instr Instr) {
	switch i := instr.(type) {
	case *Alloc:
		c.yields(Pointer)
		c.that(i.Elem != nil, "the element type is missing")
		c.optional(i.Count, Int)
	case *Load:
		c.yields()
		c.is(i.Addr, Pointer)
	case *Store:
		c.yieldsNothing()
		c.is(i.Addr, Pointer)
		c.is(i.Value)
	case *Update:
		c.is(i.Addr, Pointer)
		c.that(!i.Op.IsComparison(), "a comparison is not an update")
		if c.is(i.Value) && i.Op == CompareExchange {
			c.fits(i.Expected, i.Value.Type())
		}
	case *Copy:
		c.yieldsNothing()
		c.is(i.To, Pointer)
		c.is(i.From, Pointer)
		c.is(i.Count, Int)
		c.that(i.Elem != nil, "the element type is missing")
	case *Fill:
		c.yieldsNothing()
		c.is(i.Addr, Pointer)
		c.is(i.Byte, Int)
		c.is(i.Size, Int)
	case *Touch:
		c.yieldsNothing()
		if c.is(i.Addr) && i.Extent == Bytes {
			c.is(i.Size, Int)
		}
	case *Table:
		c.table(i)
	}
}

func (c *typeChecker) table(i *Table) {
	c.is(i.Map, Pointer)
	switch i.Op {
	case TableGet:
		c.is(i.Key)
		c.mayYieldTuple(2)
	case TableSet:
		c.is(i.Key)
		c.is(i.Value)
		c.yieldsNothing()
	case TableDelete:
		c.is(i.Key)
		c.yieldsNothing()
	case TableClear:
		c.yieldsNothing()
	case TableLen:
		c.mayYield(Int)
	case TableNext:
		c.is(i.Key, Pointer)
		c.mayYieldTuple(3)
	}
}

func (c *typeChecker) sync(instr Instr) {
	switch i := instr.(type) {
	case *Spawn:
		c.target(&i.Target)
		c.mayYield(Pointer)
	case *Join:
		c.is(i.Handle, Pointer, Int)
	case *Lock:
		c.is(i.Addr, Pointer)
		c.optional(i.Relock, Int)
		c.mayYield(Int)
	case *Unlock:
		c.is(i.Addr, Pointer)
		c.mayYield(Int)
	case *Prepare:
		c.is(i.Addr, Pointer)
		c.is(i.Count, Int)
	case *Signal:
		c.is(i.Addr, Pointer)
		c.optional(i.Amount, Int)
	case *Wait:
		c.is(i.Addr, Pointer)
		c.mayYield(Int)
	case *Send:
		c.is(i.Chan, Pointer)
		c.is(i.Value)
	case *Receive:
		c.is(i.Chan, Pointer)
		c.mayYieldTuple(2)
	case *Buffered:
		c.is(i.Chan, Pointer)
		c.yields(Int)
	}
}

// target leaves the arguments' types alone, since C may call a function through the wrong type.
func (c *typeChecker) target(t *Target) {
	c.is(t.Callee, Pointer)
	for _, arg := range t.Args {
		c.is(arg)
	}
}

func (c *typeChecker) control(f *Function, instr Instr) {
	if isTerminator(instr) {
		c.yieldsNothing()
	}
	switch i := instr.(type) {
	case *Call:
		c.target(&i.Target)
	case *Unwinding:
		c.yields(Int)
	case *Assume, *Assert, *Check, *If:
		c.is(FirstOperand(i), Int, Pointer)
	case *Return:
		if i.Value != nil && c.that(f.Result != nil, "the function has no result") {
			c.fits(i.Value, f.Result)
		}
	}
}
