package lower

import (
	"errors"
	"go/token"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	writer "github.com/heddle/heddle/passes/internal/client"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// clientWriter returns the means to write clients of a library, and to add them to its finished program.
func (l *lowering) clientWriter() func(ir.ClientPlan) (*ir.Client, error) {
	library := sync.OnceValue(func() *writer.Library { return writer.New(l.pkg) })
	prologue := l.execution.later(l.initWithoutTests)
	var leaving memo.Map[*ir.Function, bool]
	leaves := func(f *ir.Function) bool { return leaving.Get(f, func() bool { return writer.Leaves(f) }) }
	sources := map[*ir.Function]*ssa.Function{}
	return func(plan ir.ClientPlan) (*ir.Client, error) {
		var calls []writer.Call
		for _, call := range plan.Calls {
			if sources[call.Entry] == nil {
				for source, function := range l.functions {
					sources[function] = source
				}
			}
			if sources[call.Entry] == nil {
				return nil, errors.New(call.Entry.Name + " is not written in Go")
			}
			calls = append(calls, writer.Call{Entry: sources[call.Entry], Starts: call.Starts, ByCaller: call.ByCaller, HasContract: call.Entry.Contract != ""})
		}
		test, err := library().Write(calls, plan)
		if err != nil {
			return nil, err
		}
		build := func(name string, claim ir.Claim) (*ir.ClientCode, error) {
			built, err := test.Build(name, claim)
			if err != nil {
				return nil, err
			}
			code := &ir.ClientCode{Prologue: prologue(), Leaves: leaves, Source: built.Source, Outline: test.Outline()}
			for _, pos := range built.Steps {
				code.Steps = append(code.Steps, ir.Pos(pos))
			}
			if code.Prologue == nil || !l.execution.attempt(func() { code.Entry, code.Body = l.lowerClient(code.Prologue, built) }) {
				return nil, errors.New("the client could not be translated")
			}
			return code, nil
		}
		return &ir.Client{
			Text: test.Text(), SetUp: test.SetUp(), Apart: test.Apart, Changes: test.Changes(),
			MayLeave: sync.OnceValue(test.MayLeave), Build: build,
		}, nil
	}
}

// lowerClient gives the fakes no places. What one does is then reported at the library's call of it, as the analyses report it.
func (l *lowering) lowerClient(prologue *ir.Function, client *writer.Code) (entry, body *ir.Function) {
	lowerAt := func(source *ssa.Function, pos ir.Pos) {
		code := l.execution.lower(source)
		code.Pos = ir.NoPos
		for instr := range code.Instrs {
			instr.Head().Pos = pos
		}
	}
	body = l.execution.lower(client.Round)
	for _, call := range client.Calls {
		if call.At.IsValid() {
			lowerAt(call.Function, ir.Pos(call.At))
		}
		l.execution.lower(call.Function).Pos = ir.NoPos // so that a witness names each goroutine by what it calls
	}
	for _, fake := range client.Fakes {
		lowerAt(fake, ir.NoPos)
	}
	return l.Define("$"+body.Name, func(b repr.Builder) ir.Operand {
		b.Call(nil, b.Static(prologue))
		b.Call(nil, b.Static(body))
		return nil
	}), body
}

// initWithoutTests is the package's initialiser, less the calls that its test files add. Those may read
// files or start servers, at which an execution would end, and a user's program does not have them.
func (l *lowering) initWithoutTests() *ir.Function {
	source := l.pkg.Func("init")
	code := l.execution.add(source)
	l.execution.lowering(executed).lowerBody(source, code)
	isOfTests := func(call *ir.Call) bool {
		pos := call.Pos
		if callee := call.Static(); callee != nil && strings.HasPrefix(callee.Name, "init#") {
			pos = callee.Pos
		}
		return pos != ir.NoPos && strings.HasSuffix(l.fset.File(token.Pos(pos)).Name(), "_test.go")
	}
	for _, block := range code.Blocks {
		for i, instr := range block.Instrs {
			if call, ok := instr.(*ir.Call); ok && isOfTests(call) {
				if block.Instrs[i] = nil; call.Dst != nil {
					call.Dst.Def = &ir.Unknown{Header: call.Header}
					block.Instrs[i] = call.Dst.Def
				}
			}
		}
		block.Instrs = slices.DeleteFunc(block.Instrs, func(instr ir.Instr) bool { return instr == nil })
	}
	return code
}
