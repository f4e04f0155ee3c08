package intent

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// A cause is what one repair mends: a function's failure to take a lock, or a writing thread's to guard an object at all.
type cause struct {
	function *ir.Function
	guard    *sharing.Place
	doubt    finding.Doubt
}

func (j *Judge) causeOf(r Race) cause {
	side := r.A
	if r.Guard == nil && !r.A.Write {
		side = r.B
	}
	root := r.place().Root()
	switch helper := j.helperWithoutLock(side, root); {
	case helper != nil:
		return cause{helper, root, r.Doubt}
	case r.Guard == nil && root.Global != nil:
		return cause{j.nearestEntry(side), nil, r.Doubt}
	case r.Guard == nil:
		return cause{j.nearestEntry(side), root, r.Doubt}
	case side.Thread.Kind == sharing.Client && !side.Thread.Locks.Has(r.Guard.ID): // the whole call lacks the lock
		return cause{j.nearestEntry(side), r.Guard.Root(), r.Doubt}
	}
	return cause{side.Function, r.Guard, r.Doubt}
}

// helperWithoutLock returns the outermost function on the way to an access that other callers enter with a lock of its object, or nil.
func (j *Judge) helperWithoutLock(s Side, object *sharing.Place) (helper *ir.Function) {
	isMissing := func(hold domain.Hold) bool { return j.Places[hold.Lock].Root() == object && !s.Locks.Has(hold.Lock) }
	for call := s.Calls; call != nil && j.SomeCallerHolds(call.Callee).Any(isMissing); call = call.Outer {
		helper = call.Callee
	}
	return helper
}

// nearestEntry returns the last function on the way to an access at which some thread begins.
func (j *Judge) nearestEntry(s Side) *ir.Function {
	for call := s.Calls; call != nil; call = call.Outer {
		if j.beginsThread[call.Callee] {
			return call.Callee
		}
	}
	return s.Thread.Function
}

// place returns the narrowest memory that both sides touch and the user can name.
func (r Race) place() *sharing.Place {
	p := r.A.Place
	if p.Covers(r.B.Place) {
		p = r.B.Place
	}
	return p.Declared()
}

// A groupKey is one thing that the races of a finding may have in common.
type groupKey struct {
	cause
	place *sharing.Place
	calls [2]*ir.Function
}

// keys are a race's cause, its place, and the two calls that meet on its object.
func (r Race) keys() []groupKey {
	return []groupKey{
		{cause: r.cause},
		{cause: cause{doubt: min(r.Doubt, 1)}, place: r.place()},
		{cause: cause{doubt: r.Doubt}, place: r.place().Root(), calls: [2]*ir.Function{r.A.Thread.Function, r.B.Thread.Function}},
	}
}

// Findings makes one finding of the races that have a key in common.
// A cause that the user has silenced at one line is silenced at all of them.
func (j *Judge) Findings(races []Race) (findings []finding.Finding) {
	slices.SortStableFunc(races, func(a, b Race) int {
		return cmp.Or(cmp.Compare(a.Doubt, b.Doubt), cmp.Compare(a.Reason, b.Reason), report.ComparePlaces(j.place(a.A.Pos), j.place(b.A.Pos)))
	})
	silenced := map[cause]bool{}
	for i := range races {
		r := &races[i]
		r.cause = j.causeOf(*r)
		silenced[r.cause] = silenced[r.cause] || j.isIgnored(*r)
	}
	var groups [][]Race
	byKey := map[groupKey]int{}
	for _, r := range races {
		if silenced[r.cause] {
			continue
		}
		keys, at := r.keys(), len(groups)
		if first := slices.IndexFunc(keys, func(key groupKey) bool { _, known := byKey[key]; return known }); first >= 0 {
			at = byKey[keys[first]]
		} else {
			groups = append(groups, nil)
		}
		for _, key := range keys {
			if _, known := byKey[key]; !known {
				byKey[key] = at
			}
		}
		groups[at] = append(groups[at], r)
	}
	for _, group := range groups {
		findings = append(findings, j.describe(group))
	}
	return findings
}

func (j *Judge) isIgnored(r Race) bool {
	if j.Program.Ignored == nil {
		return false
	}
	places := []ir.Pos{r.A.Pos, r.B.Pos}
	for p := r.place(); p != nil; p = p.Outer() {
		if p.Field != nil {
			places = append(places, p.Field.Pos)
		} else if p.Global != nil {
			places = append(places, p.Global.Pos)
		}
	}
	return j.Program.Ignored(report.CheckDataRace, places)
}

func (j *Judge) place(pos ir.Pos) report.Place { return report.Locate(j.Program, pos) }

func (j *Judge) describe(races []Race) finding.Finding {
	head := races[max(0, slices.IndexFunc(races, func(r Race) bool { return r.A.Write && r.cause == races[0].cause }))]
	race := finding.Race{
		First: j.sideOf(head.A), Second: j.sideOf(head.B), WithItself: head.A.Pos == head.B.Pos && head.A.Write == head.B.Write,
		Reason: head.Reason, Doubt: head.Doubt, Owner: ownerOf(head),
	}
	if head.Guard != nil {
		race.Guard = lockName(head.Guard)
	}
	f := finding.Finding{
		Check: report.CheckDataRace, Level: report.Likely, Subjects: []string{head.place().Name()}, Detail: race,
		Place: race.First.Place, Access: race.First.Access,
	}
	if head.Reason == finding.Pooled {
		f.Subjects = []string{"an item of " + head.A.Pool.Name()}
	}
	if head.Doubt != 0 {
		f.Level = report.Possible
	}
	for _, r := range append([]Race{head}, races...) {
		for _, s := range []Side{r.B, r.A} {
			if s.Pos != head.A.Pos && !slices.Contains(f.Places(), s.Pos) {
				f.Sites = append(f.Sites, finding.Site{Place: j.place(s.Pos), Part: finding.Races, Access: j.accessOf(s)})
			}
		}
	}
	j.mentionRoutes(&f, head, races)
	return f
}

// mentionRoutes lists how each unguarded function is called, innermost first, and where the first two threads start.
func (j *Judge) mentionRoutes(f *finding.Finding, head Race, races []Race) {
	var told []*ir.Function
	route := func(s Side) {
		for call := s.Calls; call != nil && !slices.Contains(told, s.Function); call = call.Outer {
			f.Mention(finding.Site{Place: j.place(call.Pos), Part: finding.Calls, Name: call.Callee.Name})
		}
		told = append(told, s.Function)
	}
	for _, s := range []Side{head.A, head.B} {
		if route(s); s.Thread.Kind >= sharing.Goroutine {
			f.Mention(finding.Site{Place: j.place(s.Thread.Start), Part: finding.Spawns})
		}
	}
	for _, r := range races {
		route(r.A)
	}
}

// ownerOf names what a race's reason rests on.
func ownerOf(r Race) string {
	switch r.Reason {
	case finding.Contract:
		return r.A.Thread.Contract
	case finding.Started:
		return cmp.Or(r.A.Thread.Contract, r.B.Thread.Contract)
	case finding.BuiltForSharing, finding.Global:
		return r.A.Via.Name()
	}
	return ""
}

func (j *Judge) sideOf(s Side) finding.Side {
	side := finding.Side{Access: j.accessOf(s), Place: j.place(s.Pos)}
	if s.Thread.Kind >= sharing.Goroutine {
		side.Start = j.place(s.Thread.Start)
	}
	t := s.Thread
	for t.Kind >= sharing.Goroutine {
		t = t.Parent
	}
	if t.Kind != sharing.Setup {
		side.Call = ir.ClientCall{Entry: t.Function, Starts: t != s.Thread}
	}
	return side
}

func (j *Judge) accessOf(s Side) finding.Access {
	access := finding.Access{Operation: finding.OperationOf(s.Instr, s.Write, ir.Plain)}
	access.Atomic = s.Atomic
	for hold := range s.Locks.All() {
		if lock := j.Places[hold.Lock]; !lock.IsOnce() && lockName(lock) != "" {
			access.Held = append(access.Held, finding.Lock{Name: lockName(lock), Shared: hold.Shared})
		}
	}
	return access
}

func lockName(lock *sharing.Place) string { return cmp.Or(naming.Taken(lock.Taken), lock.Name()) }
