package fix

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
)

// A mutexCall is a call of a method of a sync.Mutex or sync.RWMutex.
type mutexCall struct {
	*ast.SelectorExpr
	mutex *types.Var // the field or variable, or nil if it has no name
}

func (p *Package) asMutexCall(node ast.Node) (mutexCall, bool) {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return mutexCall{}, false
	}
	selector, _ := call.Fun.(*ast.SelectorExpr)
	selection := p.TypesInfo.Selections[selector]
	if selection == nil || selection.Kind() != types.MethodVal || !isMutex(selection.Obj().(*types.Func).Signature().Recv().Type()) {
		return mutexCall{}, false
	}
	found := mutexCall{SelectorExpr: selector}
	switch operand := ast.Unparen(selector.X).(type) {
	case *ast.Ident:
		found.mutex, _ = p.TypesInfo.Uses[operand].(*types.Var)
	case *ast.SelectorExpr:
		found.mutex, _ = p.TypesInfo.Uses[operand.Sel].(*types.Var)
	}
	holder, path := selection.Recv(), selection.Index()
	for _, embedded := range path[:len(path)-1] {
		found.mutex = pointee(holder).Underlying().(*types.Struct).Field(embedded)
		holder = found.mutex.Type()
	}
	if found.mutex != nil {
		found.mutex = found.mutex.Origin()
	}
	return found, true
}

func pointee(typ types.Type) types.Type {
	if pointer, ok := typ.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return typ
}

func isMutex(typ types.Type) bool { return isSync(typ, "Mutex") || isSync(typ, "RWMutex") }

func isSync(typ types.Type, name string) bool {
	named, ok := types.Unalias(pointee(typ)).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "sync" && named.Obj().Name() == name
}

// guardsOthers reports whether the other accesses of a race hold a mutex, if they hold any.
func guardsOthers(mutex *types.Var, f report.Finding) (holders int, all bool) {
	for _, related := range f.Related {
		if len(related.Held) == 0 {
			continue
		}
		if !slices.ContainsFunc(related.Held, func(name string) bool { return spells(name, mutex) }) {
			return 0, false
		}
		holders++
	}
	return holders, true
}

func spells(name string, mutex *types.Var) bool {
	if mutex.IsField() {
		return strings.HasSuffix(name, "."+mutex.Name())
	}
	return name == mutex.Name()
}
