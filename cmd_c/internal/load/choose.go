package load

import (
	"cmp"
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/report"
)

// A database does not say what is linked with what. Files are chosen as a linker chooses
// from an archive: each that defines a name which the program so far needs.

// An object is a unit, and its external names.
type object struct {
	unit
	recorded int // how many of the flags are the database's
	output   string
	err      error
	defines  []string
	offers   []string // weak and inline definitions, which may be repeated
	needs    []string
	startsUp bool // it has code or data that is reached without its name, such as a constructor

	foreign   map[string]bool // what it needs, and no system header declares
	tentative map[string]bool // what it defines with no initialiser, which others may too
}

// survey links a unit alone, and keeps only its names: the syntax of a whole project is too large.
func (o *object) survey(ctx context.Context, compiler *source.Compiler) error {
	err := o.preprocess(ctx, compiler)
	if err != nil && o.dropRefusedFlags(ctx, compiler) {
		err = o.preprocess(ctx, compiler)
	}
	if err != nil {
		return err
	}
	alone, err := link([]*unit{&o.unit})
	if err != nil {
		return err
	}
	o.foreign, o.tentative = map[string]bool{}, map[string]bool{}
	o.startsUp = slices.ContainsFunc(alone.Placed, func(symbol *tree.Symbol) bool { return !symbol.IsFunction() && symbol.Mentions == 0 })
	for _, symbol := range alone.Symbols {
		o.startsUp = o.startsUp || symbol.Defined && (symbol.Has("constructor") || symbol.Has("destructor"))
		defined := symbol.Defined || symbol.Alias != nil
		yields := symbol.Inline || symbol.Has("weak")
		switch {
		case !symbol.Public:
		case defined && !yields:
			o.defines = append(o.defines, symbol.Name)
			o.tentative[symbol.Name] = !symbol.IsFunction() && symbol.Init == nil
		case defined:
			o.offers = append(o.offers, symbol.Name)
		}
		if symbol.Public && symbol.Mentions > 0 && (!defined || yields) {
			o.needs = append(o.needs, symbol.Name)
			o.foreign[symbol.Name] = !defined && !alone.Source.InSystemHeader(symbol.Pos)
		}
	}
	return nil
}

// dropRefusedFlags takes out the flags that the build's compiler knows and the host's does not, and reports whether there were any.
func (o *object) dropRefusedFlags(ctx context.Context, compiler *source.Compiler) bool {
	var kept []string
	for _, flag := range o.flags[:o.recorded] {
		if tunesCompiler.MatchString(flag) && compiler.Macros(ctx, []string{flag}) == nil {
			o.doubts = append(o.doubts, "the flag "+flag+" may change this file, and the host's compiler refuses it; set $CC to the build's")
		} else {
			kept = append(kept, flag)
		}
	}
	o.flags = append(kept, o.flags[o.recorded:]...)
	return len(kept) < o.recorded
}

var tunesCompiler = regexp.MustCompile(`^-([fmO]|std=|pthreads|nostdlibinc)`)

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
				c.noteRivals(name, provider, strong[name], queue[0])
				c.add(provider)
				queue = append(queue, provider)
			}
		}
	}
}

// noteRivals lists the other files that the build may have linked for a name. One in the user's own folder of objects leaves no doubt.
func (c *choice) noteRivals(name string, provider *object, candidates []*object, user *object) {
	isBeside := func(o *object) bool { return o.output != "" && filepath.Dir(o.output) == filepath.Dir(user.output) }
	for _, rival := range candidates {
		same := rival.path == provider.path && rival.text == provider.text
		if !same && c.fits(rival) && !rival.tentative[name] && !c.isElsewhere(rival) && (isBeside(rival) || !isBeside(provider)) &&
			!slices.ContainsFunc(c.omitted, func(earlier report.Incomplete) bool { return earlier.Position.File == rival.path }) {
			c.omitted = append(c.omitted, omission(rival.path, "it defines %s, which was taken from %s; name the one that the build links", name, provider.builtAs()))
		}
	}
}

func (o *object) builtAs() string {
	if o.output == "" {
		return o.path
	}
	return o.path + " as built for " + o.output
}

// isElsewhere reports whether an object is in the target of another program.
func (c *choice) isElsewhere(o *object) bool {
	return o.hasMain() || o.target() != "" && slices.ContainsFunc(c.all, func(main *object) bool {
		return main.target() == o.target() && main.hasMain() && !slices.Contains(c.chosen, main)
	})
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
		case o.startsUp && !isLibrary && !c.isElsewhere(o) && c.clash(o) == "":
			c.omitted = append(c.omitted, omission(o.path, "nothing refers to it, but its constructors or tables count if it is linked; name it if so"))
		case isLibrary:
			name := c.clash(o)
			c.omitted = append(c.omitted, omission(o.path, "%s defines %s too", filepath.Base(c.defined[name].path), name))
		}
	}
}

func (c *choice) isPartial() bool {
	return slices.ContainsFunc(c.all, func(o *object) bool { return !hasFile(c.chosen, o) })
}
