package lower

import (
	"errors"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	writer "github.com/heddle/heddle/passes/internal/client"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// clientWriter returns the means to write clients of a library, and to add them to its finished program.
func (l *lowering) clientWriter(h *harness) func(ir.ClientPlan) (*ir.Client, error) {
	library := sync.OnceValue(func() *writer.Library { return writer.New(l.pkg) })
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
			calls = append(calls, writer.Call{Entry: sources[call.Entry], Starts: call.Starts, ByCaller: call.ByCaller})
		}
		test, err := library().Write(calls, plan)
		if err != nil {
			return nil, err
		}
		build := func(name, claim string) (*ir.ClientCode, error) {
			built, err := test.Build(name, claim)
			if err != nil {
				return nil, err
			}
			code := &ir.ClientCode{Prologue: h.init, Source: built.Source, Outline: test.Outline()}
			if !l.execution.attempt(func() { code.Entry, code.Body = l.lowerClient(h, built) }) {
				return nil, errors.New("the client could not be translated")
			}
			return code, nil
		}
		return &ir.Client{
			Text: test.Text(), SetUp: test.SetUp(), Apart: test.Apart, Changes: test.Changes(),
			Outside: test.Outside(), Leaves: writer.Leaves, Build: build,
		}, nil
	}
}

// lowerClient gives the fakes no places. What one does is then reported at the library's call of it, as the analyses report it.
func (l *lowering) lowerClient(h *harness, client *writer.Code) (entry, body *ir.Function) {
	lowerAt := func(source *ssa.Function, pos ir.Pos) {
		code := l.execution.lower(source)
		code.Pos = ir.NoPos
		for _, block := range code.Blocks {
			for _, instr := range block.Instrs {
				instr.Head().Pos = pos
			}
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
	return l.world.Define("$"+body.Name, func(b repr.Builder) ir.Operand {
		b.Call(nil, b.Static(h.init))
		b.Call(nil, b.Static(body))
		return nil
	}), body
}
