// Package baseline records a project's known findings, so that only new ones are shown.
//
// A finding is about all the accesses of one location, so it is not recorded whole:
// each line that takes part in it is an entry, and it is hidden only while all its
// lines at fault have one. A line is known by its text and its function, never by its number.
package baseline

import (
	"cmp"
	"maps"
	"slices"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Baseline is a sorted list of entries, in which each repeat stands for one more line.
type Baseline struct{ entries []entry }

// Record returns the baseline that hides the findings.
func Record(findings []report.Finding, files *excerpt.Files) *Baseline {
	return &Baseline{slices.SortedFunc(maps.Values(describeAll(findings, files)), compareEntries)}
}

// Hide returns the report without the findings that are recorded. In one that is
// partly recorded, the new places come first and say that they are new.
func (b *Baseline) Hide(r *report.Report, files *excerpt.Files) *report.Report {
	recorded := b.match(describeAll(r.Findings, files), files)
	guards := b.guards()
	rest := *r
	rest.Findings = nil
	for _, f := range r.Findings {
		var fresh, others []report.Related
		for _, related := range f.Related {
			// An access that holds the usual lock is not at fault where another holds none.
			isProper := f.Guard == "" && guards[guard{f.Subject, related.Guard}]
			if takesPart(&f, related) && !recorded[siteOf(&f, related.Position)] && !isProper {
				fresh = append(fresh, message.Unrecorded(related))
			} else {
				others = append(others, related)
			}
		}
		switch {
		case !recorded[siteOf(&f, f.Position)]:
		case len(fresh) > 0:
			f.Related = slices.Concat(fresh, others)
		default:
			rest.Baselined++
			continue
		}
		rest.Findings = append(rest.Findings, f)
	}
	return &rest
}

// A guard is the locks that some recorded access of a subject holds.
type guard struct{ subject, locks string }

func (b *Baseline) guards() map[guard]bool {
	guards := map[guard]bool{}
	for _, e := range b.entries {
		guards[guard{e.Subject, e.Guard}] = e.Guard != ""
	}
	return guards
}

// match pairs lines with entries: first exactly, then with those whose subject has a new
// name, and last with those of a function that is gone, so was renamed or moved.
func (b *Baseline) match(lines map[site]entry, files *excerpt.Files) map[site]bool {
	m := &matcher{lines: lines, recorded: map[site]bool{}}
	spare := m.claim(m.claim(b.entries, entry.key), func(e entry) entry { e.Subject = ""; return e.key() })
	var functions memo.Map[string, map[string]bool]
	orphans := slices.DeleteFunc(spare, func(e entry) bool {
		return functions.Get(e.File, func() map[string]bool { return functionsOf(files.Lines(files.FromProject(e.File))) })[e.Function]
	})
	moved := func(e entry) entry { e.File = ""; return e.key() }
	renamed := func(e entry) entry { e.Function = ""; return e.key() }
	m.claim(m.claim(orphans, moved), renamed)
	return m.recorded
}

// functionsOf includes the nameless part before the first function, if the file exists.
func functionsOf(lines []string) map[string]bool {
	names := map[string]bool{"": len(lines) > 0}
	for _, line := range lines {
		names[functionBegunBy(line)] = true
	}
	return names
}

type matcher struct {
	lines    map[site]entry
	recorded map[site]bool
}

// claim marks as recorded each group of lines with one key that has enough entries,
// and returns the entries that no line asked for. If a group has too few, nothing
// tells which of its lines is the new one.
func (m *matcher) claim(entries []entry, key func(entry) entry) (spare []entry) {
	// A line that has lost its lock is new, though its text is not.
	type room struct{ all, unguarded int }
	rooms, asked := map[entry]room{}, map[entry]bool{}
	count := func(e entry, delta int) {
		r := rooms[key(e)]
		if r.all += delta; e.Guard == "" {
			r.unguarded += delta
		}
		rooms[key(e)] = r
	}
	for _, e := range entries {
		count(e, 1)
	}
	for s, e := range m.lines {
		if !m.recorded[s] {
			count(e, -1)
			asked[key(e)] = true
		}
	}
	for s, e := range m.lines {
		r := rooms[key(e)]
		m.recorded[s] = cmp.Or(m.recorded[s], r.all >= 0 && r.unguarded >= 0)
	}
	return slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return asked[key(e)] })
}
