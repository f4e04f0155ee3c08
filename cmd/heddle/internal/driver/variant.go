package driver

import (
	"slices"
	"sync"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
)

// If the external test of p imports q, and q imports p, the go command builds q again over p and its
// test files. In the standard library such variants have five times the source of the packages
// themselves. A variant needs types of its own, but it can have the summaries of the plain q.

// linkVariants has each such variant wait for its plain package, if that is among the units.
func linkVariants(units []*unit) {
	byID := map[string]*unit{}
	for _, u := range units {
		byID[u.ID] = u
	}
	for _, u := range units {
		if plain := byID[u.PkgPath]; u.ForTest != "" && u.ForTest != u.PkgPath && plain != nil && !u.wanted {
			u.plain = plain
			u.need(plain)
		}
	}
}

// isLikePlain reports whether a variant does what its plain package does. It may not,
// if a test file gives a type a method that some interface asks for.
func (u *unit) isLikePlain() bool {
	if u.plain == nil {
		return false
	}
	tested := u.below()[u.ForTest]
	if tested == nil {
		return false
	}
	asks := func(other *unit) bool {
		return slices.ContainsFunc(tested.Added, func(name string) bool {
			_, found := slices.BinarySearch(other.Abstract, name)
			return found || name == "Error"
		})
	}
	if len(tested.Added) > 0 {
		for _, other := range u.plain.below() {
			if asks(other) {
				return false
			}
		}
	}
	return !asks(u.plain)
}

func (r *runner) copyPlain(u *unit) {
	u.source, u.outline = u.plain.source, u.plain.outline
	declarations, facts := []string{u.Face.Declarations.String()}, []string{u.Face.Facts.String()}
	for _, imported := range u.imports {
		declarations, facts = append(declarations, imported.Face.Declarations.String()), append(facts, imported.Face.Facts.String())
	}
	u.Face, u.types = face{cache.Sum(declarations...), cache.Sum(facts...)}, r.declaredTypes(u)
	u.facts = sync.OnceValues(func() (factSet, error) {
		plain, err := u.plain.facts()
		if err != nil {
			return nil, err
		}
		return u.complete(plain.own(), slices.Concat([]*unit{u.plain}, u.imports))
	})
}
