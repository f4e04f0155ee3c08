package rewrite

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// maxSlots is how many stores fit in one set, and maxQueue how many queued accesses do.
const (
	maxSlots = 64
	maxQueue = 31
)

//go:embed runtime.c.tmpl
var runtimeSource string

// A runtime is the code that goes around a transformed program. The template reads its exported parts.
type runtime struct {
	*transformer
	rows  []row
	Types []string // those that are accessed
	Cells int
	first []int // by group: its first cell

	Exits, Sections, Nested, Modifies, Updates bool
}

// A row is a site with the type that it accesses, as an index in Types.
type row struct {
	*reorder.Site
	typ int
}

func newRuntime(t *transformer) *runtime {
	r := &runtime{transformer: t}
	for _, group := range t.plan.Groups {
		r.first, r.Cells = append(r.first, r.Cells), r.Cells+cmp.Or(group.Locations, t.Buffer)
	}
	return r
}

// add numbers a site. One with no type never enters a queue.
func (r *runtime) add(site *reorder.Site, typ *ctypes.Type) int {
	at := -1
	if typ != nil {
		if at = slices.Index(r.Types, spelling(typ)); at < 0 {
			at, r.Types = len(r.Types), append(r.Types, spelling(typ))
		}
	}
	r.rows = append(r.rows, row{site, at})
	return len(r.rows) - 1
}

// addBoth numbers the two halves of a modification, of which the plan may have only one.
func (r *runtime) addBoth(either *reorder.Site, typ *ctypes.Type) (load, store int) {
	half := func(stores bool) int {
		for _, site := range r.plan.Sites {
			if site.Pos == either.Pos && site.Atomic == either.Atomic && site.Stores == stores {
				return r.add(site, typ)
			}
		}
		return r.add(&reorder.Site{Pos: either.Pos, Stores: stores, Group: -1}, typ)
	}
	return half(false), half(true)
}

func (r *runtime) text() (before, after string) {
	var text strings.Builder
	if err := template.Must(template.New("runtime").Parse(runtimeSource)).Execute(&text, r); err != nil {
		panic(err) // the template is fixed, and the writer cannot fail
	}
	before, after, _ = strings.Cut(text.String(), "@program@")
	return before, after
}

// Command says how the program was made.
func (r *runtime) Command() string {
	pairs := "one"
	if r.AllPairs {
		pairs = "all"
	}
	return fmt.Sprintf("heddle-c transform -model=%s -pairs=%s -buffer=%d", r.Model, pairs, r.Buffer)
}

// Sites returns the rows of the table of sites.
func (r *runtime) Sites() (lines []string) {
	guesses := 0
	for i, site := range r.rows {
		cell, cells := 0, 0
		if site.Group >= 0 {
			locations := r.plan.Groups[site.Group].Locations
			if cell, cells = r.first[site.Group], cmp.Or(locations, r.Buffer); locations == 1 {
				cells = -1 // so that no address need be compared
			}
		}
		place, count := r.program.Locate(site.Pos), len(guessesOf(site))
		lines = append(lines, fmt.Sprintf(`{%d, %d, %d, %d, %d, %d, %d, %d, %d, %d, "%s"}, /* %d: %s on line %d */`,
			ir.Bit(site.Stores), ir.Bit(site.InUpdate)+ir.Bit(site.OrdersUnchanged), site.typ, ir.Bit(site.Delayed), site.Before, site.After, guesses, count, cell, cells, r.waits(site),
			i, [...]string{"load", "store"}[ir.Bit(site.Stores)], place.Line))
		guesses += count
	}
	return lines
}

// waits has a letter for each site, which says whether it can pass a delayed one.
func (r *runtime) waits(first row) string {
	var letters []byte
	for _, later := range r.rows {
		if !first.Delayed {
			break
		}
		letters = append(letters, "pflw"[first.Later[later.Site]])
	}
	return string(letters)
}

func guessesOf(site row) []int64 {
	if site.Delayed && !site.Stores {
		return site.Guesses
	}
	return nil
}

// Guesses lists the guesses of each site in turn.
func (r *runtime) Guesses() (values []int64) {
	for _, site := range r.rows {
		values = append(values, guessesOf(site)...)
	}
	return values
}

// DelaysLoads reports whether any load may enter a queue.
func (r *runtime) DelaysLoads() bool {
	return slices.ContainsFunc(r.rows, func(site row) bool { return site.Delayed && !site.Stores })
}

// GuessesAny reports whether a load of a pointer, or else of a number, may read more than can be listed.
func (r *runtime) GuessesAny(pointer bool) bool {
	return slices.ContainsFunc(r.rows, func(site row) bool {
		return site.Delayed && !site.Stores && len(site.Guesses) == 0 && (r.Types[site.typ] == "void *") == pointer
	})
}

// Capacity is how many accesses can wait in one queue.
func (r *runtime) Capacity() int {
	delayed := 0
	for _, site := range r.rows {
		delayed += ir.Bit(site.Delayed)
	}
	return min(delayed*r.Buffer, maxQueue)
}

// Slots is how many stores can be kept, with the first value of each location.
func (r *runtime) Slots() int { return r.Cells * (r.Buffer + 1) }

// Has reports whether a site accesses a type.
func (r *runtime) Has(types ...string) bool {
	return slices.ContainsFunc(types, func(name string) bool { return slices.Contains(r.Types, name) })
}

// Passes reports whether a site stays as it was written.
func (r *runtime) Passes() bool {
	return slices.ContainsFunc(r.rows, func(site row) bool { return site.typ < 0 })
}

// Confirms reports whether an assertion must wait for guesses.
func (r *runtime) Confirms() bool { return len(r.plan.Claims) > 0 }

// CountsGuesses reports whether it must also wait for those of other threads.
func (r *runtime) CountsGuesses() bool { return r.plan.GuessesSpread && r.DelaysLoads() }

// Lacks reports whether the program has no declaration of a function.
func (r *runtime) Lacks(name string) bool {
	return !slices.ContainsFunc(r.unit.Symbols, func(s *tree.Symbol) bool { return s.Name == name })
}

// Preprocessed reports whether the output can have no directive.
func (r *runtime) Preprocessed() bool { return r.isPreprocessed() }

// Word is an integer type that holds a pointer.
func (r *runtime) Word() string { return r.unit.ABI.SizeT.Name }

func pairsName(pairs memmodel.Pairs) string {
	switch pairs {
	case memmodel.AllPairs:
		return "heddle_full"
	case memmodel.LightPairs:
		return "heddle_light"
	default:
		return fmt.Sprint(int(pairs))
	}
}

// Assumes reports whether a run can turn out to be impossible.
func (r *runtime) Assumes() bool { return r.DelaysLoads() || r.Updates }
