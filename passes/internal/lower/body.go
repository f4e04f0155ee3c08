package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A body is the state of lowering one function.
type body struct {
	repr.Builder
	unit   *lowering
	source *ssa.Function

	values  map[ssa.Value]ir.Operand
	parts   memo.Map[ssa.Value, []ir.Operand] // the results of instructions that have several
	cells   map[ssa.Value]bool                // addresses that values maps to the contents instead
	selects memo.Map[*ssa.Select, *selection]
	blocks  []*ir.Block // where each SSA block starts
	edges   []edge
	phis    memo.Map[*ssa.Phi, *ir.Phi]
	defers  defers
	entered memo.Map[*ast.IfStmt, []*ssa.BasicBlock] // where the body of each marked if statement starts
}

// An edge is a jump to an SSA block that has phis.
type edge struct {
	tail     *ir.Block
	from, to *ssa.BasicBlock
}

func (l *lowering) lowerBody(source *ssa.Function, function *ir.Function) {
	size := 0
	for _, block := range source.Blocks {
		size += len(block.Instrs)
	}
	b := &body{
		Builder: l.NewBuilder(function),
		unit:    l,
		source:  source,
		values:  make(map[ssa.Value]ir.Operand, size/2), // the rest are mostly debug notes
		cells:   map[ssa.Value]bool{},
		blocks:  make([]*ir.Block, len(source.Blocks)),
	}
	if b.Pos = function.Pos; !b.isImported() {
		function.Role = l.roleOf(source)
	}
	b.blocks[0] = b.Block
	for i := 1; i < len(b.blocks); i++ {
		b.blocks[i] = b.NewBlock()
	}
	b.bindParameters()
	b.planDefers()
	for _, block := range source.DomPreorder() {
		if block != source.Recover || b.Function.Recovers {
			b.lowerBlock(block)
		}
	}
	b.connectPhis()
}

func (b *body) bindParameters() {
	for i, param := range b.source.Params {
		b.values[param] = b.Function.Params[i]
	}
	for i, captured := range b.source.FreeVars {
		reg := b.Peek(b.Function.Env, i).(*ir.Reg)
		b.values[captured], b.cells[captured] = reg, b.unit.byValue[captured]
		if b.source.Parent() != nil { // a bound method captures its receiver, not a variable
			reg.Name = variableName(captured.Name())
			reg.AddressOf = reg.Name != "" && !b.cells[captured]
		}
	}
}

func (b *body) lowerBlock(block *ssa.BasicBlock) {
	b.Block = b.blocks[block.Index]
	b.enterDefers(block)
	written := isWritten(b.source) && !b.isImported()
	for i, instr := range block.Instrs {
		if i > 0 {
			b.restoreBranch(block.Instrs[i-1], instr)
		}
		b.assertNotEntered(instr)
		if ref, ok := instr.(*ssa.DebugRef); ok {
			b.name(ref)
			continue
		}
		if written {
			b.Pos = b.position(block.Instrs, i)
		}
		if value, ok := instr.(ssa.Value); !ok {
			b.statement(instr)
		} else if result := b.expression(value); result != nil {
			b.values[value] = result
		}
	}
}

// name gives a register the name of the first local variable that holds it.
func (b *body) name(ref *ssa.DebugRef) {
	variable, ok := ref.Object().(*types.Var)
	if !ok || ref.IsAddr || variable.IsField() || variable.Parent() == b.unit.pkg.Pkg.Scope() || variable.Pkg() != b.unit.pkg.Pkg {
		return
	}
	if reg, ok := b.values[ref.X].(*ir.Reg); ok && reg.Name == "" {
		reg.Name = ref.Expr.(*ast.Ident).Name
	}
}

func (b *body) value(value ssa.Value) ir.Operand {
	switch value := value.(type) {
	case *ssa.Const:
		return literal(b.Type(value.Type()), value.Value)
	case *ssa.Global:
		return b.unit.address(value)
	case *ssa.Function:
		return &ir.FuncValue{Typ: b.Type(value.Type()), Function: b.unit.function(value)}
	}
	result := b.values[value]
	if result == nil {
		panic("no value for " + value.String())
	}
	return result
}

func (b *body) valueList(values []ssa.Value) []ir.Operand {
	list := make([]ir.Operand, len(values))
	for i, value := range values {
		list[i] = b.value(value)
	}
	return list
}

// expression lowers an instruction that has a result. It returns nil if the
// result is nothing, or is kept in parts.
func (b *body) expression(value ssa.Value) ir.Operand {
	switch value := value.(type) {
	case *ssa.Alloc:
		return b.alloc(value)
	case *ssa.Phi:
		return b.phi(value)
	case *ssa.Call:
		return b.call(&value.Call, b.valueList(callInputs(&value.Call)), false)
	case *ssa.BinOp:
		return b.binary(value)
	case *ssa.UnOp:
		return b.unary(value)
	case *ssa.Extract:
		return b.extract(value)
	case *ssa.Field:
		return b.Part(b.value(value.X), value.Field)
	case *ssa.FieldAddr:
		return b.Field(b.value(value.X), value.Field)
	case *ssa.MakeClosure:
		return b.closure(value)
	case *ssa.MakeChan:
		return b.makeChannel(value)
	case *ssa.Select:
		b.selectCases(value)
		return nil
	}
	return b.conversion(value)
}

func (b *body) statement(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case *ssa.Store:
		b.store(instr)
	case *ssa.MapUpdate:
		b.Emit(&ir.Table{Op: ir.TableSet, Map: b.value(instr.Map), Key: b.key(instr.Key), Value: b.value(instr.Value)})
	case *ssa.Send:
		b.touchChannel(b.value(instr.Chan), "send", false)
		b.Emit(&ir.Send{Chan: b.value(instr.Chan), Value: b.value(instr.X)})
	case *ssa.Go:
		b.spawn(&instr.Call)
	case *ssa.Defer:
		b.postpone(instr)
	case *ssa.RunDefers:
		b.runDefers()
	case *ssa.Jump:
		b.Jump(b.successor(instr.Block(), 0))
	case *ssa.If:
		if !b.dispatch(instr) {
			b.Branch(b.value(instr.Cond), b.successor(instr.Block(), 0), b.successor(instr.Block(), 1))
		}
	case *ssa.Return:
		b.leave(instr)
	case *ssa.Panic:
		b.End(&ir.Raise{Kind: ir.Panic, Value: b.value(instr.X)})
	default:
		panic(fmt.Sprintf("unexpected instruction %T", instr))
	}
}

func (b *body) leave(instr *ssa.Return) {
	b.runForgottenDefers(instr)
	switch results := b.valueList(instr.Results); len(results) {
	case 0:
		b.Return(nil)
	case 1:
		b.Return(results[0])
	default:
		b.Return(b.Pack(b.Function.Result, results...))
	}
}

// successor returns the target of an edge that leaves from the current block.
func (b *body) successor(from *ssa.BasicBlock, index int) *ir.Block {
	to, tail := from.Succs[index], b.Current()
	if _, ok := to.Instrs[0].(*ssa.Phi); ok {
		b.edges = append(b.edges, edge{tail, from, to})
	}
	return b.blocks[to.Index]
}

func (b *body) phi(source *ssa.Phi) ir.Operand {
	typ := b.Type(source.Type())
	if b.isCell(source) {
		typ = typ.Elem
	}
	phi := b.Phi(typ)
	b.phis.Set(source, phi)
	phi.Dst.Name = variableName(source.Comment)
	_, joinsVariables := source.Edges[0].(*ssa.Alloc)
	phi.Dst.AddressOf = joinsVariables && !b.isCell(source) && source.Edges[0].Pos() == source.Pos()
	return phi.Dst
}

func (b *body) connectPhis() {
	for _, edge := range b.edges {
		pred := slices.Index(edge.to.Preds, edge.from)
		for _, instr := range edge.to.Instrs {
			phi, ok := instr.(*ssa.Phi)
			if !ok {
				break
			}
			b.phis[phi].AddEdge(edge.tail, b.value(phi.Edges[pred]))
		}
	}
}

func (b *body) extract(instr *ssa.Extract) ir.Operand {
	if source, ok := instr.Tuple.(*ssa.Select); ok {
		return b.selected(source, instr.Index)
	}
	if parts, ok := b.parts[instr.Tuple]; ok {
		return parts[instr.Index]
	}
	return b.Part(b.value(instr.Tuple), instr.Index)
}

// commaOk yields a {value, ok} pair if the source asks for both, and else the value.
func (b *body) commaOk(pair ir.Operand, both bool) ir.Operand {
	if both {
		return pair
	}
	return b.Part(pair, 0)
}

// position finds where the user wrote an instruction. go/ssa leaves many without a
// position: a value is then placed by what uses it next, and an effect by what led to it.
func (b *body) position(instrs []ssa.Instruction, index int) ir.Pos {
	before, after := instrs[:index], instrs[index:]
	switch instr := instrs[index].(type) {
	case *ssa.Next:
		return ir.Pos(instr.Iter.Pos())
	case *ssa.Store, *ssa.Call, *ssa.If, *ssa.Jump:
		after = after[:1]
	}
	for _, instr := range after {
		if pos := ownPosition(instr); pos.IsValid() {
			return ir.Pos(pos)
		}
	}
	if syntax := b.source.Syntax(); syntax != nil && isExit(instrs[len(instrs)-1]) && len(after) == len(instrs)-index {
		return ir.Pos(syntax.End() - 1)
	}
	for _, instr := range slices.Backward(before) {
		if pos := ownPosition(instr); pos.IsValid() {
			return ir.Pos(pos)
		}
	}
	return b.Pos
}

func isExit(instr ssa.Instruction) bool {
	_, ok := instr.(*ssa.Return)
	return ok
}

// ownPosition leaves out the positions that point at a definition elsewhere.
func ownPosition(instr ssa.Instruction) token.Pos {
	switch instr := instr.(type) {
	case *ssa.Phi:
		return token.NoPos
	case *ssa.IndexAddr:
		if instr.Pos() == instr.X.Pos() {
			return token.NoPos
		}
	case *ssa.Index:
		if instr.Pos() == instr.X.Pos() {
			return token.NoPos
		}
	}
	return instr.Pos()
}
