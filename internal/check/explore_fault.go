package check

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// findingOf reports a fault that no finding foretold. A race is put at its unguarded access, or else at a write.
func (x *exploration) findingOf(fault *sc.Fault) finding.Finding {
	if fault.Kind == sc.Race {
		safety := func(s sc.Site) int {
			if s.Operation.Write {
				return 2 * min(len(s.Held), 1)
			}
			return 2*min(len(s.Held), 1) + 1
		}
		slices.SortStableFunc(fault.Sites, func(a, b sc.Site) int { return cmp.Or(safety(a)-safety(b), cmp.Compare(a.Pos, b.Pos)) })
	}
	return x.describe(fault)
}

// describe returns a fault as a finding at its first site.
func (x *exploration) describe(fault *sc.Fault) finding.Finding {
	head := fault.Sites[0]
	f := finding.Finding{Check: DataRace, Level: report.Confirmed, Place: report.Locate(x.program, head.Pos), Witness: fault.Witness}
	mention := func(pos ir.Pos, site finding.Site) {
		if site.Place = report.Locate(x.program, pos); pos != head.Pos {
			f.Mention(site)
		}
	}
	switch fault.Kind {
	case sc.Race:
		other := fault.Sites[1]
		race := finding.Race{First: x.sideOf(head), Second: x.sideOf(other), WithItself: head.Pos == other.Pos && head.Operation == other.Operation}
		f.Subjects, f.Detail = []string{fault.Subject}, race
		mention(other.Pos, finding.Site{Part: finding.Races, Access: race.Second.Access})
	case sc.Panic:
		f.Subjects, f.Detail = []string{head.Reason}, finding.Panic{}
	default:
		deadlock := finding.Deadlock{Observed: true}
		for _, site := range fault.Sites {
			deadlock.Waits = append(deadlock.Waits, finding.Wait{Place: report.Locate(x.program, site.Pos), Wants: site.Lock})
			if mention(site.Pos, finding.Site{Part: finding.Waits}); site.Lock != "" {
				f.Subjects = append(f.Subjects, site.Lock)
			}
			for _, pos := range site.Held {
				mention(pos, finding.Site{Part: finding.Holds})
			}
		}
		f.Check, f.Subjects, f.Detail = LockUse, finding.Names(f.Subjects), deadlock
	}
	for _, site := range fault.Sites {
		for _, call := range site.Calls {
			mention(call, finding.Site{Part: finding.Calls})
		}
		mention(site.Start, finding.Site{Part: finding.Spawns})
	}
	return f
}

// sideOf leaves the locks and the thread's start to the witness, which shows them.
func (x *exploration) sideOf(site sc.Site) finding.Side {
	return finding.Side{Access: finding.Access{Operation: site.Operation}, Place: report.Locate(x.program, site.Pos)}
}
