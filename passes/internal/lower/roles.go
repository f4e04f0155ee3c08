package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// roleOf classifies a function of the package, or of a generated client.
func (l *lowering) roleOf(source *ssa.Function) (role ir.Role) {
	name, receiver := source.Name(), source.Signature.Recv()
	isPlain := receiver == nil && source.Parent() == nil
	if file := l.fset.File(source.Pos()); file != nil && strings.HasSuffix(file.Name(), "_test.go") {
		role = ir.TestCode
	}
	switch {
	case !isWritten(source):
		return 0
	case isPlain && (name == "init" || strings.HasPrefix(name, "init#") || name == "main" && l.pkg.Pkg.Name() == "main"):
		return role | ir.Main
	case role == ir.TestCode && (takesTest(source) || isPlain && isTest(name, source.Signature)), isPlain && l.isBodyOfMain(source):
		return role | ir.Lasting
	case receiver != nil && slices.Contains([]string{"close", "stop", "shutdown"}, strings.ToLower(name)):
		return role | ir.Closer
	}
	return role
}

func takesTest(source *ssa.Function) bool {
	return slices.ContainsFunc(source.Params, func(param *ssa.Parameter) bool {
		named := repr.NamedBase(param.Type())
		return named != nil && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "testing"
	})
}

// isBodyOfMain recognises a function to which main leaves the program's work, and whose result is only a status:
//
//	func main() { if err := run(); err != nil { log.Fatal(err) } }
//	func main() { os.Exit(run()) }
func (l *lowering) isBodyOfMain(source *ssa.Function) bool {
	main, results := l.pkg.Func("main"), source.Signature.Results()
	if main == nil || l.pkg.Pkg.Name() != "main" || results.Len() != 1 {
		return false
	}
	calls := slices.DeleteFunc(ownInstrs[*ssa.Call](main), func(call *ssa.Call) bool {
		return call.Call.StaticCallee() == nil || call.Call.StaticCallee().Pkg != l.pkg
	})
	if len(calls) == 0 || calls[len(calls)-1].Call.StaticCallee() != source {
		return false
	}
	last := calls[len(calls)-1]
	exits := func(use ssa.Instruction) bool {
		call, ok := use.(*ssa.Call)
		return ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().String() == "os.Exit"
	}
	isOnce := !slices.ContainsFunc(calls[:len(calls)-1], func(call *ssa.Call) bool { return call.Call.StaticCallee() == source }) &&
		!slices.ContainsFunc(main.Blocks, func(head *ssa.BasicBlock) bool {
			return head.Dominates(last.Block()) && slices.ContainsFunc(head.Preds, last.Block().Dominates)
		})
	return isOnce && (results.At(0).Type() == types.Universe.Lookup("error").Type() || slices.ContainsFunc(*last.Referrers(), exits))
}
