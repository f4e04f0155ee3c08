package harness

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// allocators are the functions that libc calls in the program's version, if there is one.
var allocators = []string{"malloc", "calloc", "realloc", "free", "memalign", "aligned_alloc", "posix_memalign"}

// allowCallsByName covers the functions that other code may call without being given their address. A replacement
// for malloc is a gap. One that seems meant for a missing file, since a header declares it or nothing uses it, is a callback.
//
//	void yyerror(const char *text) { errors++; }
func allowCallsByName(u *lower.Unit, main *tree.Symbol) {
	source := u.Tree.Source
	lacksFile := slices.ContainsFunc(u.Tree.Symbols, func(symbol *tree.Symbol) bool {
		return symbol.Mentions > 0 && u.IsReached(symbol) && u.IsUnseen(symbol) && !source.InSystemHeader(symbol.Pos)
	})
	var callbacks []ir.Initial
	for _, symbol := range u.Tree.Symbols {
		function := symbol.Resolved()
		switch {
		case !symbol.Public || symbol.Inline || function == main || function.Body == nil || source.InSystemHeader(symbol.Pos):
		case slices.Contains(allocators, symbol.Name) && u.TouchesMemory(function):
			u.Gap(ir.Gap{Pos: symbol.Pos, Reason: "libc may call this " + symbol.Name + ", and such calls are not modelled"})
		case lacksFile && (symbol.Header != ir.NoPos || isUnused(symbol)) && (u.TouchesMemory(function) || returnsPointer(function)):
			callbacks = append(callbacks, ir.Initial{Offset: int64(len(callbacks)) * u.Opaque.Size, Value: u.Address(function)})
		}
	}
	if count := int64(len(callbacks)); count > 0 { // unseen code finds them as it does any global that is not static
		table := &ir.Type{Kind: ir.Array, Elem: u.Opaque, Len: count, Size: count * u.Opaque.Size}
		u.Owned(ir.Global{Name: "the program's public functions", Typ: table, Init: callbacks, ReadOnly: true, Exported: true})
	}
}

func isUnused(function *tree.Symbol) bool {
	return function.Mentions == 0 && !function.Has("constructor") && !function.Has("destructor")
}

func returnsPointer(function *tree.Symbol) bool { return function.Type.Elem.Kind == ctypes.Pointer }
