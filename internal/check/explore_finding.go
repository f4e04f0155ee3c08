package check

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// The kinds of finding that a witness can back.
const (
	kindRace     = "race"
	kindPanic    = "panic"
	kindDeadlock = "deadlock"
	kindRelock   = "relock"
)

// confirm gives each finding the fault that fits it best. A fault that fits none becomes a finding of its own.
func (x *exploration) confirm(findings []report.Finding, faults []sc.Fault) []report.Finding {
	fitted := make([]bool, len(faults))
	for i := range faults {
		fitted[i] = slices.ContainsFunc(findings, func(f report.Finding) bool { return fit(&faults[i], f, findings) > noFit })
	}
	settled := slices.Clone(findings)
	for i, finding := range findings {
		best, bestFit := (*sc.Fault)(nil), noFit
		for n := range faults {
			if own := fit(&faults[n], finding, findings); own > bestFit {
				best, bestFit = &faults[n], own
			}
		}
		if best != nil {
			settled[i] = x.raise(finding, best, bestFit)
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
	asTold      // it is the very one that the message tells of
)

func fit(fault *sc.Fault, finding report.Finding, all []report.Finding) int {
	target := targetOf(finding)
	if !fault.Hits(target) {
		return noFit
	}
	isAt := func(pos ir.Pos) bool {
		return slices.ContainsFunc(fault.Sites, func(s sc.Site) bool {
			return s.Pos == pos || fault.Kind == sc.Deadlock && slices.Contains(s.Calls, pos)
		})
	}
	namesIt := func(f report.Finding) bool { return f.Subject == fault.Subject && fault.Hits(targetOf(f)) }
	switch {
	case fault.Kind == sc.Deadlock && (finding.Kind == kindRelock) != (len(fault.Sites) == 1):
		return noFit
	case fault.Kind == sc.Race && finding.Subject != fault.Subject && (slices.ContainsFunc(all, namesIt) || isSharedWithOthers(fault, all)):
		return noFit
	case finding.Level == report.Possible && slices.ContainsFunc(all, func(f report.Finding) bool { return f.Level == report.Likely && namesIt(f) }):
		return noFit
	case !isAt(target.Places[0]):
		return amongPlaces
	case fault.Kind == sc.Deadlock && len(fault.Sites) <= 2, fault.Kind == sc.Race && isTold(fault, finding):
		return asTold
	}
	return atPosition
}

// isTold reports whether a race is between a finding's position and the access that its message names.
func isTold(fault *sc.Fault, finding report.Finding) bool {
	a, b, places := fault.Sites[0].Pos, fault.Sites[1].Pos, targetOf(finding).Places
	if strings.Contains(finding.Message, itself) || len(places) == 1 {
		return a == b
	}
	return a == places[0] && b == places[1] || a == places[1] && b == places[0]
}

// isSharedWithOthers reports whether the places of a race are in findings about different memory.
func isSharedWithOthers(fault *sc.Fault, all []report.Finding) bool {
	var subjects []string
	for _, finding := range all {
		if fault.Hits(targetOf(finding)) {
			subjects = append(subjects, finding.Subject)
		}
	}
	return len(slices.Compact(subjects)) > 1
}

// raise confirms a finding. Its position and message are those of the witness.
func (x *exploration) raise(finding report.Finding, fault *sc.Fault, fit int) report.Finding {
	hedged := finding.Kind == kindRelock && finding.Level == report.Possible
	finding.Level, finding.Witness = report.Confirmed, fault.Witness
	if fit == asTold && !hedged {
		finding.Message = strings.Replace(finding.Message, " may race with ", " races with ", 1)
		return finding
	}
	named := *fault
	named.Subject = finding.Subject
	if i := slices.IndexFunc(named.Sites, func(s sc.Site) bool { return s.Pos == finding.Position.Pos }); i > 0 {
		named.Sites = slices.Concat(named.Sites[i:], named.Sites[:i])
	}
	own := x.describe(&named)
	if finding.Message = own.Message; fit == amongPlaces {
		role := map[sc.Kind]report.Role{sc.Race: report.RoleAccess, sc.Deadlock: report.RoleLock}[fault.Kind]
		former := report.Related{Role: role, Position: finding.Position, Message: "may also take part", Guard: finding.Guard}
		isOwn := func(r report.Related) bool { return r.Position == own.Position && r.Role == role }
		if i := slices.IndexFunc(finding.Related, isOwn); i >= 0 {
			own.Guard = finding.Related[i].Guard
		}
		finding.Related = slices.DeleteFunc(append(slices.Clone(finding.Related), former), isOwn)
		finding.Position, finding.Guard = own.Position, own.Guard
	}
	return finding
}

// foldConfirmed makes one finding of the confirmed races that have a subject and a place in common.
func foldConfirmed(findings []report.Finding) (folded []report.Finding) {
	isConfirmedRace := func(f report.Finding) bool { return f.Level == report.Confirmed && f.Kind == kindRace }
	lists := func(f report.Finding) func(ir.Pos) bool {
		return func(pos ir.Pos) bool { return slices.Contains(targetOf(f).Places, pos) }
	}
	for _, finding := range findings {
		i := slices.IndexFunc(folded, func(f report.Finding) bool {
			return isConfirmedRace(finding) && isConfirmedRace(f) && f.Subject == finding.Subject && slices.ContainsFunc(targetOf(finding).Places, lists(f))
		})
		if i < 0 {
			folded = append(folded, finding)
			continue
		}
		own := report.Related{Role: report.RoleAccess, Position: finding.Position, Message: "also races", Guard: finding.Guard}
		for _, related := range append([]report.Related{own}, finding.Related...) {
			if related.TakesPart() && !lists(folded[i])(related.Position.Pos) {
				folded[i].Related = append(slices.Clip(folded[i].Related), related)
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
