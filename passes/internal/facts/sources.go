package facts

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/passes/internal/source"
)

// Sources is the fact that says where the source of a package is, and of all that it depends on.
type Sources struct {
	Home  source.Location
	Below []*source.Location // by path
}

// locations is by path.
type locations map[string]*source.Location

func (l locations) add(from *Sources) {
	for _, location := range from.Below {
		l[location.Path] = location
	}
	l[from.Home.Path] = &from.Home
}

func (l locations) sorted() []*source.Location {
	return slices.SortedFunc(maps.Values(l), func(a, b *source.Location) int { return strings.Compare(a.Path, b.Path) })
}

// AFact implements [analysis.Fact].
func (*Sources) AFact() {}

func (s *Sources) String() string { return fmt.Sprintf("sources of %d packages", len(s.Below)+1) }

// Digest returns what an importer's results may depend on even if none of the source is read.
func (s *Sources) Digest() (digest []byte) {
	for _, location := range append(slices.Clip(s.Below), &s.Home) {
		if len(location.Registers)+len(location.Changes)+len(location.Assigns) > 0 {
			digest = fmt.Appendln(digest, location.Path, location.Registers, location.Changes, location.Assigns)
		}
	}
	return digest
}

// Own returns the fact without other packages, and without the folder.
func (s *Sources) Own() analysis.Fact {
	own := &Sources{Home: s.Home}
	own.Home.Dir = ""
	return own
}

// Complete undoes Own.
func (s *Sources) Complete(dir string, others []analysis.Fact) analysis.Fact {
	below := locations{}
	for _, other := range others {
		below.add(other.(*Sources))
	}
	delete(below, s.Home.Path)
	whole := &Sources{s.Home, below.sorted()}
	whole.Home.Dir = dir
	return whole
}

func (im *imports) exportSources() {
	pass := im.pass
	own := source.Locate(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, im.IsStandard(pass.Pkg.Path()))
	pass.ExportPackageFact(&Sources{own, im.locations.sorted()})
}

// Locations implements [lower.Importer].
func (im *imports) Locations() map[string]*source.Location { return im.locations }
