package load

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/directive"
)

// Directives returns what the project's source says to heddle, given the code that was lowered from it.
func (p *Project) Directives(lowered *ir.Program) directive.Source {
	comments := p.Source.Comments()
	for i, comment := range comments {
		isOwn := slices.Contains(p.Files, comment.Place.File) && !slices.Contains(p.Shared, comment.Place.File)
		comments[i].Shared = comment.Shared || len(p.Shared) > 0 && !isOwn || p.isUnreached(comment, lowered)
	}
	generated := map[string]bool{}
	return directive.Source{
		Comments: comments,
		IsGenerated: func(file string) bool {
			if _, known := generated[file]; !known {
				generated[file] = source.IsGenerated(file)
			}
			return generated[file]
		},
		IsVendored: p.isVendored,
	}
}

// isUnreached reports whether a comment belongs to a function that this program never calls.
func (p *Project) isUnreached(comment directive.Comment, lowered *ir.Program) bool {
	var owner *tree.Symbol
	start := 0
	for _, symbol := range p.Symbols {
		if symbol.IsFunction() && symbol.Defined && p.Source.File(symbol.Pos) == comment.Place.File {
			// Each unit has its own copy of a header's function, with a body only if it uses it.
			if line := p.Source.Locate(symbol.Pos).Line; line <= comment.Last && (line > start || line == start && owner.Body == nil) {
				owner, start = symbol, line
			}
		}
	}
	if owner == nil || owner.Body != nil && p.Source.Locate(owner.Body.End).Line < comment.First {
		return false
	}
	return !slices.ContainsFunc(lowered.Functions, func(f *ir.Function) bool { return f.Pos == owner.Pos })
}

var vendorFolders = []string{"vendor", "vendored", "third_party", "third-party", "thirdparty", "3rdparty", "_deps"}

// isVendored looks only at the folders below the one that holds the file and all the program's.
func (p *Project) isVendored(file string) bool {
	absolute := func(path string) string {
		full, _ := filepath.Abs(path) // with no working folder, nothing is vendored
		return full
	}
	own := folders(absolute(file))
	common := len(own)
	for _, other := range p.Files {
		common = min(common, sharedFolders(absolute(file), absolute(other)))
	}
	return slices.ContainsFunc(own[common:], func(folder string) bool { return slices.Contains(vendorFolders, strings.ToLower(folder)) })
}
