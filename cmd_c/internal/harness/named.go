package harness

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// allocators are the functions that libc calls in the program's version, if there is one.
var allocators = []string{"malloc", "calloc", "realloc", "free", "memalign", "aligned_alloc", "posix_memalign"}

// listCallsByName lists the functions that other code may call without being given their address: a replacement
// for malloc, and one that seems meant for a file that is missing, since a header declares it or nothing uses it.
//
//	void yyerror(const char *text) { errors++; }
func listCallsByName(u *lower.Unit, main *tree.Symbol) {
	source := u.Tree.Source
	missing := slices.IndexFunc(u.Tree.Symbols, func(symbol *tree.Symbol) bool {
		return len(symbol.Calls) > 0 && u.IsReached(symbol) && u.IsUnseen(symbol) && !source.InSystemHeader(symbol.Pos)
	})
	for _, symbol := range u.Tree.Symbols {
		function := symbol.Resolved()
		switch {
		case !symbol.Public || symbol.Inline || function == main || function.Body == nil || source.InSystemHeader(symbol.Pos):
		case slices.Contains(allocators, symbol.Name) && u.TouchesMemory(function):
			u.Gap(ir.Gap{Pos: symbol.Pos, Reason: "libc may call this " + symbol.Name + ", and such calls are not modelled"})
		case missing >= 0 && (symbol.InHeader || isUnused(symbol)) && u.TouchesMemory(function):
			u.Gap(ir.Gap{Pos: symbol.Pos, Reason: "the file that defines " + u.Tree.Symbols[missing].Name + " is not given, and may call " + symbol.Name})
		}
	}
}

func isUnused(function *tree.Symbol) bool {
	return function.Mentions == 0 && !function.Has("constructor") && !function.Has("destructor")
}
