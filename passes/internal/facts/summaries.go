package facts

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/analysis/summary"
)

// Summaries is the fact that the analyses need of a package. Drivers pass on only the facts of
// direct imports, so it also holds the other libraries that an importer may need.
type Summaries struct {
	Home      string     // of the package's own library
	Exposed   []string   // the packages that declare the types in its API
	Libraries []*Library // by home
	// Lookalikes lists the package and those below it that belong to a module with no dot in its path, such as "shop".
	Lookalikes []string
}

// A Library is the summaries of one package's functions. The passes of one process share it.
type Library struct {
	Home  string            // the package's path, with [testSuffix] if its tests are included
	Data  []byte            // for [summary.Open]
	Sum   [sha256.Size]byte // of Data, which has been through caches and is trusted once it is opened
	Needs []string          // the homes of the libraries that it refers to
	// Background says that the package's initialiser starts a goroutine.
	Background bool

	once    sync.Once
	opened  *summary.Library
	damaged bool
}

// testSuffix gives a test variant a library of its own, so that the summaries
// which were made over the plain package can stand beside it.
const testSuffix = " [test]"

// open returns nil for a library that cannot be read. Its package is then unseen code.
func (l *Library) open() (opened *summary.Library, damaged bool) {
	l.once.Do(func() {
		if l.damaged = l.Sum != sha256.Sum256(l.Data); !l.damaged {
			l.opened, _ = summary.Open(l.Data)
		}
	})
	return l.opened, l.damaged
}

// A shelf is libraries, by home.
type shelf map[string]*Library

func (s shelf) add(from *Summaries) {
	for _, library := range from.Libraries {
		s[library.Home] = library
	}
}

// homeOf returns the home that has all of a package.
func (s shelf) homeOf(path string) string {
	if s[path+testSuffix] != nil {
		return path + testSuffix
	}
	return path
}

// gather sets the libraries to those of the package and its API, and all that they need.
func (s *Summaries) gather(known shelf) {
	homes, found := []string{s.Home}, shelf{}
	for _, path := range s.Exposed {
		homes = append(homes, known.homeOf(path))
	}
	for i := 0; i < len(homes); i++ {
		if library := known[homes[i]]; library != nil && found[library.Home] == nil {
			found[library.Home], homes = library, append(homes, library.Needs...)
		}
	}
	s.Libraries = slices.SortedFunc(maps.Values(found), func(a, b *Library) int { return strings.Compare(a.Home, b.Home) })
}

// AFact implements [analysis.Fact].
func (*Summaries) AFact() {}

func (s *Summaries) String() string { return fmt.Sprintf("summaries of %d packages", len(s.Libraries)) }

// Digest, Own and Complete let the command keep each library once. Its driver describes them.

// Digest returns all that an importer's results depend on.
func (s *Summaries) Digest() (digest []byte) {
	for _, library := range s.Libraries {
		digest = append(fmt.Appendln(digest, library.Home, library.Background), library.Sum[:]...)
	}
	return fmt.Appendln(digest, s.Lookalikes)
}

// Own returns the fact without the libraries of other packages.
func (s *Summaries) Own() analysis.Fact {
	own := *s
	own.Libraries = slices.DeleteFunc(slices.Clone(s.Libraries), func(library *Library) bool { return library.Home != s.Home })
	return &own
}

// Complete undoes Own.
func (s *Summaries) Complete(_ string, others []analysis.Fact) analysis.Fact {
	whole, known := *s, shelf{}
	for _, other := range others {
		known.add(other.(*Summaries))
	}
	known.add(s)
	whole.gather(known)
	return &whole
}
