package check

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// confirm gives each finding the fault that fits it best. A fault that fits none becomes a finding of its own.
func (x *exploration) confirm(findings []finding.Finding, faults []sc.Fault) []finding.Finding {
	fitted := make([]bool, len(faults))
	for i := range faults {
		fitted[i] = slices.ContainsFunc(findings, func(f finding.Finding) bool { return fit(&faults[i], f, findings) > noFit })
	}
	settled := slices.Clone(findings)
	for i, found := range findings {
		best, bestFit := (*sc.Fault)(nil), noFit
		for n := range faults {
			if own := fit(&faults[n], found, findings); own > bestFit {
				best, bestFit = &faults[n], own
			}
		}
		if best != nil {
			settled[i] = x.raise(found, best, bestFit)
		}
	}
	for i := range faults {
		if !fitted[i] && !x.isIgnored(&faults[i]) {
			settled = append(settled, x.findingOf(&faults[i]))
		}
	}
	return foldConfirmed(settled)
}

// How well a fault fits a finding.
const (
	noFit       = iota
	amongPlaces // it is at some of the finding's places
	atPosition  // one of them is the finding's own
	asTold      // it is the very one that the finding tells of
)

func fit(fault *sc.Fault, found finding.Finding, all []finding.Finding) int {
	target := targetOf(found)
	if !fault.Hits(target) {
		return noFit
	}
	isAt := func(pos ir.Pos) bool {
		return slices.ContainsFunc(fault.Sites, func(s sc.Site) bool {
			return s.Pos == pos || fault.Kind == sc.Deadlock && slices.Contains(s.Calls, pos)
		})
	}
	namesIt := func(f finding.Finding) bool { return isAbout(f, fault) && fault.Hits(targetOf(f)) }
	switch {
	case fault.Kind == sc.Deadlock && isRelock(found) != (len(fault.Sites) == 1):
		return noFit
	case fault.Kind == sc.Race && !isAbout(found, fault) && (slices.ContainsFunc(all, namesIt) || isSharedWithOthers(fault, all)):
		return noFit
	case found.Level == report.Possible && slices.ContainsFunc(all, func(f finding.Finding) bool { return f.Level == report.Likely && namesIt(f) }):
		return noFit
	case !isAt(target.Places[0]):
		return amongPlaces
	case fault.Kind == sc.Deadlock && len(fault.Sites) <= 2, fault.Kind == sc.Race && isTold(fault, found):
		return asTold
	}
	return atPosition
}

func isAbout(f finding.Finding, fault *sc.Fault) bool {
	return slices.Equal(f.Subjects, []string{fault.Subject})
}

func isRelock(f finding.Finding) bool { return f.Detail.Kind() == report.KindRelock }

// isTold reports whether a race is between a finding's position and the access that it names.
func isTold(fault *sc.Fault, found finding.Finding) bool {
	a, b, places := fault.Sites[0].Pos, fault.Sites[1].Pos, found.Places()
	if found.Detail.(finding.Race).WithItself || len(places) == 1 {
		return a == b
	}
	return a == places[0] && b == places[1] || a == places[1] && b == places[0]
}

// isSharedWithOthers reports whether the places of a race are in findings about different memory.
func isSharedWithOthers(fault *sc.Fault, all []finding.Finding) bool {
	var subjects []string
	for _, found := range all {
		if fault.Hits(targetOf(found)) {
			subjects = append(subjects, found.Subjects...)
		}
	}
	return len(slices.Compact(subjects)) > 1
}

// raise confirms a finding. Unless the witness is just what it tells of, its place and detail become the witness's.
func (x *exploration) raise(f finding.Finding, fault *sc.Fault, fit int) finding.Finding {
	isGuess := isRelock(f) && f.Level == report.Possible // at which lock is held
	f.Level, f.Witness = report.Confirmed, fault.Witness
	if fit == asTold && !isGuess {
		return f
	}
	turned := *fault
	if i := slices.IndexFunc(turned.Sites, func(s sc.Site) bool { return s.Pos == f.Place.Pos }); i > 0 {
		turned.Sites = slices.Concat(turned.Sites[i:], turned.Sites[:i])
	}
	seen := x.describe(&turned)
	if f.Detail = seen.Detail; fit == amongPlaces {
		former := finding.Site{Place: f.Place, Part: finding.MayRace, Access: f.Access}
		if fault.Kind == sc.Deadlock {
			former.Part = finding.MayWait
		}
		isSeen := func(s finding.Site) bool { return s.Place == seen.Place && s.Part.Role() == former.Part.Role() }
		if i := slices.IndexFunc(f.Sites, isSeen); i >= 0 {
			seen.Access = f.Sites[i].Access
		}
		f.Place, f.Access, f.Sites = seen.Place, seen.Access, slices.DeleteFunc(append(slices.Clone(f.Sites), former), isSeen)
	}
	return f
}

// foldConfirmed makes one finding of the confirmed races that have a subject and a place in common.
func foldConfirmed(findings []finding.Finding) (folded []finding.Finding) {
	isConfirmedRace := func(f finding.Finding) bool { return f.Level == report.Confirmed && f.Detail.Kind() == report.KindRace }
	for _, next := range findings {
		i := slices.IndexFunc(folded, func(f finding.Finding) bool {
			return isConfirmedRace(next) && isConfirmedRace(f) && slices.Equal(f.Subjects, next.Subjects) &&
				slices.ContainsFunc(next.Places(), func(pos ir.Pos) bool { return slices.Contains(f.Places(), pos) })
		})
		if i < 0 {
			folded = append(folded, next)
			continue
		}
		own := finding.Site{Place: next.Place, Part: finding.AlsoRaces, Access: next.Access}
		for _, site := range append([]finding.Site{own}, next.Sites...) {
			if site.Part.Role().TakesPart() && !slices.Contains(folded[i].Places(), site.Place.Pos) {
				folded[i].Sites = append(slices.Clip(folded[i].Sites), site)
			}
		}
	}
	return folded
}

func (x *exploration) isIgnored(fault *sc.Fault) bool {
	places, name := slices.Clone(fault.Declarations), DataRace
	for _, site := range fault.Sites {
		places = append(places, site.Pos)
	}
	if fault.Kind == sc.Deadlock {
		name = LockUse
	}
	return slices.Contains(places[len(fault.Declarations):], ir.NoPos) || x.program.Ignored != nil && x.program.Ignored(name, places)
}
