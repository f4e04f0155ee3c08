package lower

import (
	"go/ast"
	"regexp"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// restriction matches the usual ways to say that a function may not be called at just any time.
var restriction = regexp.MustCompile(`(?i)` + strings.Join([]string{
	`(\bnot|n't|\bnon)[ -](be )?(thread|goroutine|concurren\w+)[ -]?safe`,
	`(\bnot|n't) safe (for|to \w+)( use)?( \w+)? (concurrent|(from|by) multiple)`,
	`(\bnot|n't|never) be (called|used|invoked) (concurrently|until|after|while)`,
	`(must|should|only) be (called|used|invoked|set)( only)?( once)? (before|prior to|while holding|under)`,
	`(must|should) (hold|be holding|have acquired) [^.]*\b(\w*lock|\w*mutex|\w*mu)\b`,
	`(lock|mutex|mu) ((must|should|to) be|is( already)?) (held|locked)`,
	`with (the |a )?[\w.]*( lock|lock|mutex|mu) (held|locked)`,
}, "|"))

// lockedName matches the name of a function that leaves locking to its caller.
var lockedName = regexp.MustCompile(`[a-z](Locked|Unlocked|NoLock|WithoutLock|Unsafe)$`)

// isRestricted reports whether a function's name or comment limits when clients may call it.
func isRestricted(source *ssa.Function) bool {
	if name := source.Name(); lockedName.MatchString(name) && !strings.HasPrefix(name, "Is") {
		return true
	}
	declaration, ok := source.Syntax().(*ast.FuncDecl)
	return ok && restriction.MatchString(strings.Join(strings.Fields(declaration.Doc.Text()), " "))
}
