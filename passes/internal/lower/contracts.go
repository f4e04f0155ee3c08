package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// serialUse matches the usual ways to say that something is not for concurrent use.
var serialUse = regexp.MustCompile(`(?i)(\bnot|n't|\bnon)[ -]((be )?(thread|goroutine|concurren\w+)[ -]?safe|` +
	`safe (for|to \w+)( use)?( \w+)? (concurrent|(from|by) multiple))`)

// restriction matches the usual ways to say that a function may not be called at just any time.
var restriction = regexp.MustCompile(`(?i)` + strings.Join([]string{
	serialUse.String(),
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
	return ok && says(declaration.Doc, restriction)
}

// isInitialiser reports whether a method has one of the names that stand in for a constructor.
func isInitialiser(source *ssa.Function) bool {
	return source.Signature.Recv() != nil && slices.Contains([]string{"Init", "Initialise", "Initialize", "Setup", "SetUp"}, source.Name())
}

// cues has a part of every phrase that the patterns match. Few comments have one, and
// looking for them is far cheaper than a pattern.
var cues = []string{"safe", "be called", "be used", "be invoked", "be set", "hold", "acquired", "held", "locked"}

// says reports whether a comment has one of a pattern's phrases.
func says(doc *ast.CommentGroup, phrases *regexp.Regexp) bool {
	text := strings.ToLower(strings.Join(strings.Fields(doc.Text()), " "))
	return slices.ContainsFunc(cues, func(cue string) bool { return strings.Contains(text, cue) }) && phrases.MatchString(text)
}

// serialTypes finds where the types are declared whose comments rule out concurrent use.
func serialTypes(files []*ast.File) map[token.Pos]bool {
	serial := map[token.Pos]bool{}
	for _, file := range files {
		for _, declaration := range file.Decls {
			group, ok := declaration.(*ast.GenDecl)
			if !ok || group.Tok != token.TYPE {
				continue
			}
			for _, spec := range group.Specs {
				if spec := spec.(*ast.TypeSpec); says(cmp.Or(spec.Doc, group.Doc), serialUse) {
					serial[spec.Name.Pos()] = true
				}
			}
		}
	}
	return serial
}
