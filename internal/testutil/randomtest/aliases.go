package randomtest

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	//go:embed carriers.txtar
	carrierForms []byte
	//go:embed accesses.txtar
	accessForms []byte
)

// A layer is one of a program's packages. Each may import those after it.
type layer int

const (
	mainLayer layer = iota
	outerLayer
	innerLayer
)

var layerNames = [...]string{"main", "outer", "inner"}

// An aliasProgram makes an alias of a pointer, and lets two goroutines touch the two ends.
type aliasProgram struct {
	seed     int
	layers   [len(layerNames)]string // the declarations of each package, with no name qualified
	parts    []string                // the names of the forms at its sites
	sites    []int                   // the places where a form is not the plainest of its kind
	plain    []int                   // the places where it has been made so
	raceFree bool                    // by construction
}

const (
	setupMark = "\n~\n"
	maxHoles  = 2 // how deeply forms nest
)

var (
	freshName = regexp.MustCompile(`\w_\b`)
	hole      = regexp.MustCompile(`\.\.\.(carrier|access)\b`)
	ends      = regexp.MustCompile(`\b[pq]\b`)
)

// A composer makes one aliasProgram. carriers.txtar gives the notation.
type composer struct {
	generator
	aliasProgram
	field string // of Cell, which both goroutines touch
	site  int    // how many have been met
	mode  string // of the access that is being made: read or write
}

// composeAliases returns the program for a seed, with the plainest form at some of its sites.
func composeAliases(grammar *Grammar, seed int, plain ...int) aliasProgram {
	c := &composer{generator: generator{Grammar: grammar, random: rand.New(rand.NewPCG(uint64(seed), 2)), choices: grammar.choices}}
	c.seed, c.plain, c.field = seed, plain, c.draw("field", 0)
	modes, schedule, apart := []string{"write", c.pick([]string{"read", "write"})}, c.draw("schedule", 0), false
	c.random.Shuffle(2, func(i, j int) { modes[i], modes[j] = modes[j], modes[i] })
	switch c.random.IntN(12) {
	case 0, 1:
		c.raceFree, schedule = true, "ordered"
	case 2:
		c.raceFree, modes = true, []string{"read", "read"}
	case 3:
		c.raceFree, apart = true, true
	}

	near := "c0"
	body := c.origin("c0")
	if apart {
		near = "other"
		body += c.origin(near)
	}
	setup, nearAction := c.end(near, modes[0])
	body += setup
	far := "c0"
	for i := range []int{0, 1, 1, 1, 1, 2, 2, 3}[c.random.IntN(8)] {
		alias := "c" + strconv.Itoa(i+1)
		body += bind(c.carrier(mainLayer, 0), far, alias) + "\n"
		far = alias
	}
	setup, farAction := c.end(far, modes[1])
	actions := []string{nearAction, farAction}
	first := c.random.IntN(2)
	plainest := c.forms["plain"][0]
	if schedule == "ordered" {
		plainest = c.forms[schedule][0]
	}
	run := c.choose(c.forms[schedule], plainest, mainLayer, 0)
	run = strings.NewReplacer("#1", actions[first], "#2", actions[1-first]).Replace(run)
	c.layers[mainLayer] += "func main() {\n" + body + setup + run + "\n}\n"
	return c.aliasProgram
}

// bind gives the p and q of a form other names.
func bind(text, p, q string) string {
	return ends.ReplaceAllStringFunc(text, func(name string) string { return map[string]string{"p": p, "q": q}[name] })
}

func (c *composer) origin(name string) string {
	return bind(c.choose(c.forms["origin"], c.forms["origin"][0], mainLayer, 0), "", name) + "\n"
}

// end returns what comes before the goroutines start, and what one of them does to a cell.
func (c *composer) end(cell, mode string) (setup, action string) {
	c.mode = mode
	action = bind(c.access(mainLayer, 0), cell, "q")
	if before, after, ok := strings.Cut(action, setupMark); ok {
		setup, action = before+"\n", after
	}
	return setup, "{\n" + action + "\n}"
}

// carrier returns statements that declare q, an alias of p.
func (c *composer) carrier(user layer, depth int) string {
	forms := c.forms["carrier"]
	switch special := c.forms["carrier."+c.field]; {
	case depth < maxHoles && c.random.IntN(4) == 0:
		forms = c.forms["carrier.nested"]
	case len(special) > 0 && c.random.IntN(3) == 0:
		forms = special
	}
	return "var q *Cell\n{\n" + c.choose(forms, c.forms["carrier"][0], user, depth) + "\n}"
}

// access returns statements that touch p.
func (c *composer) access(user layer, depth int) string {
	forms := c.forms[c.mode+"."+c.field+".plain"]
	plainest := forms[0]
	switch n := c.random.IntN(10); {
	case n < 2-depth/2:
		forms = slices.Concat(c.forms[c.mode], c.forms[c.mode+"."+c.field])
	case n < 5-3*depth:
		forms = c.forms["access"]
	}
	if depth > 0 {
		forms = slices.DeleteFunc(slices.Clone(forms), func(form string) bool { return strings.Contains(form, setupMark) })
	}
	return c.choose(forms, plainest, user, depth)
}

// choose places one of the forms. At a site that is to be plain it then takes that back, so
// that the rest of the program is drawn as before.
func (c *composer) choose(forms []string, plainest string, user layer, depth int) string {
	c.site++
	site, before, form := c.site, c.aliasProgram, c.pick(forms)
	if form != plainest {
		title, _, _ := strings.Cut(strings.TrimPrefix(form, "// "), "\n")
		c.sites, c.parts = append(c.sites, site), append(c.parts, title)
	}
	text := c.place(form, user, depth)
	if !slices.Contains(c.plain, site) {
		return text
	}
	c.aliasProgram = before
	return c.place(plainest, user, depth)
}

// place fills in a form for use in a package, and returns its statements. Its declarations
// mostly go to a package that the user imports.
func (c *composer) place(form string, user layer, depth int) string {
	c.made++
	title, form, _ := strings.Cut(form, "\n")
	form = freshName.ReplaceAllString(c.expand(form, 0), "${0}"+strconv.Itoa(c.made))
	fill := func(text string, at layer) string {
		return hole.ReplaceAllStringFunc(text, func(mark string) string {
			if mark == "...carrier" {
				return c.carrier(at, depth+1)
			}
			return "{\n" + c.access(at, depth+1) + "\n}"
		})
	}
	if declarations, statements, ok := strings.Cut(form, "\n"+topLevelMark+"\n"); ok {
		home := min(user+[]layer{0, 1, 1, 1, 2, 2}[c.random.IntN(6)], innerLayer)
		declarations, form = fill(declarations, home), statements
		c.layers[home] += declarations + "\n\n"
	}
	return title + "\n" + fill(form, user)
}

var (
	numberedName = regexp.MustCompile(`\b[A-Za-z]+_\d+\b`)
	exportedName = regexp.MustCompile(`\b(Cell|[A-Z][A-Za-z]*_\d+)\b`)
	qualifier    = regexp.MustCompile(`//.*|\b([a-z]\w*)\.[A-Z]`)
)

const cellDeclaration = "type Cell struct {\nN int\nB []byte\nM map[string]int\n}\n\n"

func (p aliasProgram) folder() string { return "p" + strconv.Itoa(p.seed) }

// files returns the program's packages, by their paths in the module "batch".
func (p aliasProgram) files(libraries []string) map[string]string {
	files, homes := map[string]string{}, map[string]layer{}
	p.layers[innerLayer] = cellDeclaration + p.layers[innerLayer]
	for at, text := range slices.Backward(p.layers[:]) {
		if text == "" {
			continue
		}
		// The deepest package that mentions a name is the one that declares it.
		text = exportedName.ReplaceAllStringFunc(text, func(name string) string {
			if homes[name] = max(homes[name], layer(at)); homes[name] == layer(at) {
				return name
			}
			return layerNames[homes[name]] + "." + name
		})
		folder := p.folder()
		if layer(at) != mainLayer {
			folder += "/" + layerNames[at]
		}
		files[folder+"/"+layerNames[at]+".go"] = goFile(layerNames[at], text, libraries)
		libraries = append(slices.Clip(libraries), "batch/"+folder)
	}
	return files
}

// flattened returns the program as declarations that can share a package with any other's.
// Packages mean nothing to the race detector, and each costs a run of the compiler.
func (p aliasProgram) flattened() string {
	text := numberedName.ReplaceAllString(strings.Join(p.layers[:], ""), "${0}"+p.folder())
	return strings.Replace(text, "func main()", "func "+p.folder()+"()", 1)
}

// goFile puts the package clause and the imports that they need before some declarations.
func goFile(name, declarations string, libraries []string) string {
	used := map[string]bool{}
	for _, match := range qualifier.FindAllStringSubmatch(declarations, -1) {
		used[match[1]] = true
	}
	var imports strings.Builder
	for _, library := range libraries {
		if used[path.Base(library)] {
			fmt.Fprintf(&imports, "import %q\n", library)
		}
	}
	return fmt.Sprintf("package %s\n\n%s\n%s", name, &imports, declarations)
}
