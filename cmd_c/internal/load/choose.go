package load

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
)

// A database does not say what is linked with what. Files are chosen as a linker chooses
// from an archive: each that defines a name which the program so far needs.

// An object is a unit, and its external names.
type object struct {
	unit
	output  string
	err     error
	defines []string
	offers  []string // weak and inline definitions, which may be repeated
	needs   []string

	foreign   map[string]bool // what it needs, and no system header declares
	tentative map[string]bool // what it defines with no initialiser, which others may too
}

// survey links a unit alone, and keeps only its names: the syntax of a whole project is too large.
func (o *object) survey(ctx context.Context) error {
	if err := o.preprocess(ctx); err != nil {
		return err
	}
	alone, err := link([]*unit{&o.unit})
	if err != nil {
		return err
	}
	o.foreign, o.tentative = map[string]bool{}, map[string]bool{}
	for _, symbol := range alone.Symbols {
		yields := symbol.Inline || symbol.Has("weak")
		switch {
		case !symbol.Public:
		case symbol.Defined && !yields || symbol.Alias != nil:
			o.defines = append(o.defines, symbol.Name)
			o.tentative[symbol.Name] = !symbol.IsFunction() && symbol.Init == nil
		case symbol.Defined:
			o.offers = append(o.offers, symbol.Name)
		}
		if symbol.Public && symbol.Mentions > 0 && (!symbol.Defined || yields) {
			o.needs = append(o.needs, symbol.Name)
			o.foreign[symbol.Name] = !symbol.Defined && !alone.Source.InSystemHeader(symbol.Pos)
		}
	}
	return nil
}

func (o *object) hasMain() bool { return slices.Contains(o.defines, "main") }

// target returns the folder in which CMake or Meson keeps the objects of this one's target.
func (o *object) target() string {
	for folder := filepath.Dir(o.output); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if ext := filepath.Ext(folder); ext == ".dir" || ext == ".p" {
			return folder
		}
	}
	return ""
}

type choice struct {
	others      []string // files in other languages
	all, chosen []*object
	defined     map[string]*object
	omitted     []report.Incomplete
}

func (c *choice) choose(roots []*object) error {
	whole := len(roots) == 0
	if whole {
		roots = c.all
	}
	mains := mainsOf(roots)
	if len(mains) > 1 {
		problem := &MainsError{}
		for _, o := range mains {
			problem.Files = append(problem.Files, o.path)
		}
		return problem
	}
	if whole {
		roots = mains
	}
	for _, root := range roots {
		c.add(root)
	}
	if len(mains) == 1 && mains[0].target() != "" {
		c.addEach(func(o *object) bool { return o.target() == mains[0].target() })
	}
	c.addNeeded()
	if whole {
		c.addEach(func(*object) bool { return true })
	}
	c.noteOmissions(whole && len(mains) == 0)
	return nil
}

// mainsOf returns one object for each file that defines main.
func mainsOf(objects []*object) []*object {
	var mains []*object
	for _, o := range objects {
		if o.hasMain() && !hasFile(mains, o) {
			mains = append(mains, o)
		}
	}
	return mains
}

func hasFile(objects []*object, o *object) bool {
	return slices.ContainsFunc(objects, func(other *object) bool { return other.path == o.path })
}

func (c *choice) add(o *object) {
	c.chosen = append(c.chosen, o)
	for _, name := range o.defines {
		if other := c.defined[name]; other == nil || other.tentative[name] {
			c.defined[name] = o
		}
	}
}

// clash returns a name that an object defines and the program has already.
func (c *choice) clash(o *object) string {
	for _, name := range o.defines {
		if other := c.defined[name]; other != nil && !o.tentative[name] && !other.tentative[name] {
			return name
		}
	}
	return ""
}

func (c *choice) fits(o *object) bool {
	return o.err == nil && !o.hasMain() && !slices.Contains(c.chosen, o) && c.clash(o) == ""
}

func (c *choice) addEach(wanted func(*object) bool) {
	for _, o := range c.all {
		if wanted(o) && c.fits(o) && !hasFile(c.chosen, o) {
			c.add(o)
		}
	}
}

func (c *choice) addNeeded() {
	strong, weak := map[string][]*object{}, map[string][]*object{}
	for _, o := range c.all {
		for _, name := range o.defines {
			strong[name] = append(strong[name], o)
		}
		for _, name := range o.offers {
			weak[name] = append(weak[name], o)
		}
	}
	for queue := slices.Clone(c.chosen); len(queue) > 0; queue = queue[1:] {
		for _, name := range queue[0].needs {
			if c.defined[name] != nil {
				continue
			}
			provider := c.nearest(strong[name], queue[0])
			if provider == nil && !slices.ContainsFunc(weak[name], func(o *object) bool { return slices.Contains(c.chosen, o) }) {
				provider = c.nearest(weak[name], queue[0])
			}
			if provider != nil {
				c.add(provider)
				queue = append(queue, provider)
			}
		}
	}
}

// nearest prefers the object that was built beside its user, and then the file that lies beside it.
func (c *choice) nearest(candidates []*object, user *object) *object {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(o *object) bool { return !c.fits(o) })
	if len(candidates) == 0 {
		return nil
	}
	return slices.MaxFunc(candidates, func(a, b *object) int {
		return cmp.Or(cmp.Compare(sharedFolders(a.output, user.output), sharedFolders(b.output, user.output)),
			cmp.Compare(sharedFolders(a.path, user.path), sharedFolders(b.path, user.path)),
			cmp.Compare(len(difference(b.flags, user.flags)), len(difference(a.flags, user.flags))))
	})
}

// difference returns the flags that only one of two lists has.
func difference(a, b []string) []string {
	return slices.DeleteFunc(slices.Concat(a, b), func(flag string) bool { return slices.Contains(a, flag) && slices.Contains(b, flag) })
}

func sharedFolders(a, b string) int {
	x, y := folders(a), folders(b)
	count := 0
	for count < min(len(x), len(y)) && x[count] == y[count] {
		count++
	}
	return count
}

func folders(path string) []string { return strings.Split(filepath.ToSlash(filepath.Dir(path)), "/") }

// noteOmissions lists the files that cannot be read or are not C, if the program lacks a name that they may
// define. A library should have had every file.
func (c *choice) noteOmissions(isLibrary bool) {
	lacks := slices.ContainsFunc(c.chosen, func(o *object) bool {
		return slices.ContainsFunc(o.needs, func(name string) bool { return o.foreign[name] && c.defined[name] == nil })
	})
	if lacks {
		for _, path := range c.others {
			c.omitted = append(c.omitted, omission(path, "it is not C, so what it defines is unseen code"))
		}
	}
	for _, o := range c.all {
		switch {
		case hasFile(c.chosen, o):
		case o.err != nil && lacks:
			c.omitted = append(c.omitted, omission(o.path, "%v", o.err))
		case isLibrary:
			name := c.clash(o)
			c.omitted = append(c.omitted, omission(o.path, "%s defines %s too", filepath.Base(c.defined[name].path), name))
		}
	}
}

func (c *choice) isPartial() bool {
	return slices.ContainsFunc(c.all, func(o *object) bool { return !hasFile(c.chosen, o) })
}
