// Package finding holds what the checks find, as data. The explorer confirms or drops a
// [Finding], and only then does package message put it in words.
package finding

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Finding is one problem. Its strings are names from the user's program, never sentences.
type Finding struct {
	Check    string
	Level    report.Level
	Subjects []string // the memory or the locks that it is about
	Place    report.Place
	Access   Access // what a race does at Place
	Detail   Detail
	Sites    []Site   // the other places, in the order in which they are shown
	Models   []string // as in [report.Finding]
	Witness  []report.Step
	Client   report.Client // that the witness runs
}

// A Detail says what is wrong. Each has a sentence in package message.
type Detail interface {
	// Kind is the class of fault under which reports and baselines list it.
	Kind() string
}

// Places lists the finding's own place, and then the others that are part of the fault.
func (f *Finding) Places() []ir.Pos {
	places := []ir.Pos{f.Place.Pos}
	for _, site := range f.Sites {
		if site.Part.Role().TakesPart() {
			places = append(places, site.Place.Pos)
		}
	}
	return places
}

// Mention adds a site, unless it is listed or the user did not write it.
func (f *Finding) Mention(site Site) {
	isListed := func(s Site) bool { return s.Place.Pos == site.Place.Pos && s.equals(site) }
	if site.Place.Pos != ir.NoPos && !slices.ContainsFunc(f.Sites, isListed) {
		f.Sites = append(f.Sites, site)
	}
}

// Merge sorts findings by place, and makes one of those that have the same kind, level and
// subjects there. Of these, the one that is first by prefer keeps its detail.
func Merge(findings []Finding, prefer func(a, b Finding) int) (merged []Finding) {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		if order := compareIdentity(a, b); order != 0 {
			return order
		}
		return prefer(a, b)
	})
	var known siteIndex
	for _, f := range findings {
		if len(merged) == 0 || compareIdentity(merged[len(merged)-1], f) != 0 {
			merged, known = append(merged, f), nil
			continue
		}
		first := &merged[len(merged)-1]
		first.Sites = known.add(first.Sites, f.Sites)
		if slices.Compare(f.Access.Guards(), first.Access.Guards()) < 0 { // none, if either has none
			first.Access = f.Access
		}
		if len(first.Witness) == 0 {
			first.Models = report.SortModels(slices.Concat(first.Models, f.Models))
		}
	}
	return merged
}

// A siteIndex has the indices of a list's sites, by position. It is nil until the list is first added to.
type siteIndex map[ir.Position][]int

func (known *siteIndex) add(list, more []Site) []Site {
	if *known == nil {
		*known, list = siteIndex{}, slices.Clip(list)
		known.note(list, 0)
	}
	from := len(list)
	for _, site := range more {
		if !slices.ContainsFunc((*known)[site.Place.Position], func(i int) bool { return list[i].equals(site) }) {
			list = append(list, site)
		}
	}
	known.note(list, from)
	return list
}

func (known siteIndex) note(list []Site, from int) {
	for i := from; i < len(list); i++ {
		known[list[i].Place.Position] = append(known[list[i].Place.Position], i)
	}
}

func compareIdentity(a, b Finding) int {
	if order := report.ComparePlaces(a.Place, b.Place); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.Check, b.Check), cmp.Compare(a.Detail.Kind(), b.Detail.Kind()),
		slices.Index(report.Levels, a.Level)-slices.Index(report.Levels, b.Level), slices.Compare(a.Subjects, b.Subjects))
}

// Names returns a set of names in order.
func Names(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
