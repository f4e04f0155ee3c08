package facts

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heddle/heddle/passes/internal/source"
)

// Sources is the fact that says where the source of a package is, and of all that it depends on.
type Sources struct {
	Locations []*source.Location // by path
}

// AFact implements [analysis.Fact].
func (*Sources) AFact() {}

func (s *Sources) String() string { return fmt.Sprintf("sources of %d packages", len(s.Locations)) }

func (l *linker) exportSources() {
	pass := l.pass
	own := source.Locate(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, l.IsStandard(pass.Pkg.Path()))
	all := slices.AppendSeq([]*source.Location{&own}, maps.Values(l.locations))
	slices.SortFunc(all, func(a, b *source.Location) int { return strings.Compare(a.Path, b.Path) })
	pass.ExportPackageFact(&Sources{all})
}

// Locations implements [lower.Importer].
func (l *linker) Locations() map[string]*source.Location { return l.locations }
