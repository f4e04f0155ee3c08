package harness

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// skipSections lists what the loader or the program reaches by its section, and not by its name.
//
//	static const struct hook h __attribute__((section("hooks"))) = {run};
//	for (p = __start_hooks; p < __stop_hooks; p++) p->call();
func skipSections(e *lower.Emitter) {
	program := e.Tree
	// A linker script may call the bounds of a section anything.
	hasBounds := slices.ContainsFunc(program.Symbols, func(symbol *tree.Symbol) bool {
		return !symbol.Resolved().Defined && !symbol.IsFunction() && symbol.Mentions > 0 && !program.Source.InSystemHeader(symbol.Pos)
	})
	for _, symbol := range program.Placed {
		section := symbol.Attributes["section"].Text
		walked := e.Uses("__start_"+section, "__stop_"+section) || hasBounds && !symbol.IsFunction() && symbol.Mentions == 0 && !isNote(section)
		if walked || tree.IsRunByLoader(section) {
			e.Skip(tree.Unmodelled(symbol.Pos, "reaching "+symbol.Name+" through the section "+section))
		}
	}
}

func isNote(section string) bool {
	return section == ".comment" || strings.HasPrefix(section, ".note") || strings.HasPrefix(section, ".gnu.warning")
}
