package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// itself is how a message begins to name the other side of a race between two runs of one access.
const itself = "itself in another "

// findingOf reports a fault that no finding foretold. A race is put at its unguarded access, or else at a write.
func (x *exploration) findingOf(fault *sc.Fault) report.Finding {
	if sites := fault.Sites; fault.Kind == sc.Race {
		urgency := func(s sc.Site) int { return 2*min(len(s.Held), 1) + strings.Count(s.What, "read") }
		slices.SortStableFunc(sites, func(a, b sc.Site) int { return cmp.Or(urgency(a)-urgency(b), cmp.Compare(a.Pos, b.Pos)) })
	}
	return x.describe(fault)
}

func (x *exploration) describe(fault *sc.Fault) report.Finding {
	head := fault.Sites[0]
	f := report.Finding{Check: DataRace, Level: report.Confirmed, Subject: fault.Subject, Position: report.Locate(x.program, head.Pos), Witness: fault.Witness}
	switch fault.Kind {
	case sc.Race:
		x.describeRace(&f, head, fault.Sites[1])
	case sc.Panic:
		f.Kind, f.Subject, f.Message = kindPanic, head.What, "panic on some schedules: "+head.What
	default:
		x.describeDeadlock(&f, fault.Sites)
	}
	for _, site := range fault.Sites {
		for _, call := range site.Calls {
			x.relate(&f, report.RoleCall, call, "called from here")
		}
		x.relate(&f, report.RoleSpawn, site.Start, x.program.ThreadNoun+" started here")
	}
	return f
}

func (x *exploration) relate(f *report.Finding, role report.Role, pos ir.Pos, message string) {
	if related := (report.Related{Role: role, Position: report.Locate(x.program, pos), Message: message}); pos != ir.NoPos && pos != f.Position.Pos && !slices.Contains(f.Related, related) {
		f.Related = append(f.Related, related)
	}
}

func (x *exploration) describeRace(f *report.Finding, head, other sc.Site) {
	f.Kind = kindRace
	preposition, partner := "of", fmt.Sprintf("the %s at %s", other.What, report.Locate(x.program, other.Pos).Brief())
	if strings.HasSuffix(head.What, "write") {
		preposition = "to"
	}
	if other.Pos == head.Pos && other.What == head.What {
		partner = itself + x.program.ThreadNoun
	}
	f.Message = fmt.Sprintf("%s %s %s races with %s", head.What, preposition, f.Subject, partner)
	x.relate(f, report.RoleAccess, other.Pos, other.What)
}

func (x *exploration) describeDeadlock(f *report.Finding, sites []sc.Site) {
	var clauses, names []string
	for i, site := range sites {
		who := "the one at " + report.Locate(x.program, site.Pos).Brief()
		if i == 0 {
			who = "this " + x.program.ThreadNoun
		}
		clauses = append(clauses, who+" waits for "+cmp.Or(site.What, "another to be done"))
		if x.relate(f, report.RoleLock, site.Pos, "waits here"); site.What != "" {
			names = append(names, site.What)
		}
		for _, pos := range site.Held {
			x.relate(f, report.RoleLock, pos, "a lock is taken here first")
		}
	}
	slices.Sort(names)
	f.Check, f.Kind, f.Subject = LockUse, kindDeadlock, strings.Join(slices.Compact(names), ", ")
	if f.Message = "deadlock when " + strings.Join(clauses, ", while "); len(sites) == 1 {
		f.Kind, f.Message = kindRelock, fmt.Sprintf("%s is locked again while it is still held, so the %s waits for itself", f.Subject, x.program.ThreadNoun)
	}
}
