package check

import (
	"slices"
	"time"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/blocking"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// testHorizon is the longest that a test is taken to run.
const testHorizon = time.Minute

// findHangs runs main and the tests until their threads are at rest, whether or not anything is nominated.
func (x *exploration) findHangs(r *results) {
	if !slices.Contains(x.Checks, Blocking) || !blocking.Concerns(x.program) {
		return
	}
	defer x.survive()
	goals := sc.Goals{Kinds: sc.Stuck | sc.Closed}
	for _, f := range slices.Concat(r.findings, r.hidden) {
		if f.Check == Blocking {
			goals.Targets = append(goals.Targets, hangTarget(f))
		}
	}
	if x.explorer == nil {
		x.explorer = sc.New(x.program)
	}
	cases := []*ir.Function{nil}
	if x.program.Scenario != nil {
		cases = casesThatWait(x.graph)
	} else if !hasWaitBesideJoins(x.graph) {
		return
	}
	left := min(max(x.budget(budget.HangSearchSteps), budget.LeastHangSteps)+budget.StepsPerScenario*len(cases), budget.HangSearchSteps)
	tests, needsAll := slices.DeleteFunc(slices.Clone(x.program.Cases), isMain), false
	for i, own := range cases {
		if left <= 0 || x.ctx.Err() != nil {
			break
		}
		if goals.Budget = max(left/(len(cases)-i), budget.StepsPerScenario); own != nil {
			goals.Entry = x.program.Scenario(own)
		}
		isTest := own != nil && !isMain(own)
		result := x.runCase(goals, isTest)
		left -= result.Steps
		for i := range result.Faults {
			if fault := &result.Faults[i]; isTest && fault.IsGlobal && len(tests) > 1 {
				needsAll = true
			} else {
				x.addHang(r, fault, report.Client{})
			}
		}
	}
	if needsAll { // another test may give the answer, as when two parallel ones meet on a channel
		goals.Entry, goals.Budget = x.program.Scenario(tests...), max(left, budget.StepsPerScenario*min(len(tests), budget.ScenarioShare))
		for _, fault := range x.runCase(goals, true).Faults {
			x.addHang(r, &fault, report.Client{})
		}
	}
}

func isMain(function *ir.Function) bool { return function.Role&ir.Main != 0 }

// runCase runs a test on time. Only the work that a timeout guards is then taken to be slow.
func (x *exploration) runCase(goals sc.Goals, isTest bool) *sc.Result {
	timed := goals
	if isTest {
		timed.Punctual, timed.Horizon = true, testHorizon
	}
	result := x.explorer.Search(x.ctx, timed)
	if result.Slept {
		goals.Budget /= budget.HastyShare
		hasty := x.explorer.Search(x.ctx, goals)
		result.Steps += hasty.Steps
		result.Faults = append(result.Faults, slices.DeleteFunc(hasty.Faults, func(f sc.Fault) bool { return f.Cause != finding.TimedOut || len(f.Sites) > 1 })...)
	}
	return result
}

// hangTarget has the places at which a finding's threads wait or panic.
func hangTarget(f finding.Finding) sc.Target {
	target := sc.Target{Kind: sc.Stuck, Places: []ir.Pos{f.Place.Pos}}
	if f.Detail.Kind() == report.KindClosed {
		target.Kind = sc.Closed
	}
	for _, site := range f.Sites {
		if site.Part.Role() == report.RoleBlocked {
			target.Places = append(target.Places, site.Place.Pos)
		}
	}
	if f.Level != report.Possible {
		target.Blamed = cycleOf(f)
	}
	return target
}

// cycleOf lists the places at which a finding's threads wait for each other, if they do.
func cycleOf(f finding.Finding) (places []ir.Pos) {
	if stuck, ok := f.Detail.(finding.Stuck); ok && stuck.Cause == finding.Mutual {
		places = append(places, f.Place.Pos)
		for _, other := range stuck.Others {
			places = append(places, other.Place.Pos)
		}
	}
	if deadlock, ok := f.Detail.(finding.Deadlock); ok {
		for _, wait := range deadlock.Waits {
			places = append(places, wait.Place.Pos)
		}
	}
	return places
}

func isAtAll(fault *sc.Fault, places []ir.Pos) bool {
	return !slices.ContainsFunc(places, func(pos ir.Pos) bool { return !fault.IsAt(pos) })
}

// addHang confirms the nomination that a fault fits best, or else reports the fault as it is. The
// other nominations that it fits are the same fault, and go.
func (x *exploration) addHang(r *results, fault *sc.Fault, client report.Client) {
	if fault.IsLockCycle {
		x.addLockCycle(r, *fault, client)
		return
	}
	fits := func(f finding.Finding) bool { return f.Check == Blocking && fault.Hits(hangTarget(f)) }
	if slices.ContainsFunc(r.findings, func(f finding.Finding) bool { return fits(f) && f.Level == report.Confirmed || isToldBy(fault, f) }) {
		r.findings = slices.DeleteFunc(r.findings, func(f finding.Finding) bool { return fits(f) && f.Level != report.Confirmed })
		for i, f := range r.findings {
			if cycle := cycleOf(f); f.Check == LockUse && f.Level == report.Likely && len(cycle) > 0 && isAtAll(fault, cycle) {
				r.findings[i].Level, r.findings[i].Witness, r.findings[i].Client = report.Confirmed, fault.Witness, client
			}
		}
		return
	}
	seen := x.describeHang(fault)
	likely := slices.DeleteFunc(slices.Concat(r.findings, r.hidden), func(f finding.Finding) bool { return !fits(f) || f.Level != report.Likely })
	if i := slices.IndexFunc(likely, func(f finding.Finding) bool { return isAsNominated(fault, f) }); i >= 0 {
		seen = likely[i]
	}
	seen.Level, seen.Witness, seen.Client = report.Confirmed, fault.Witness, client
	for _, f := range likely {
		for _, pos := range hangTarget(f).Places {
			if !slices.Contains(seen.Places(), pos) {
				seen.Mention(finding.Site{Place: report.Locate(x.program, pos), Part: finding.MayBlock})
			}
		}
	}
	r.findings, r.hidden = append(slices.DeleteFunc(r.findings, fits), seen), slices.DeleteFunc(r.hidden, fits)
}

// addLockCycle leaves threads that wait only for each other's locks and ends to lockuse.
func (x *exploration) addLockCycle(r *results, fault sc.Fault, client report.Client) {
	if !slices.Contains(x.Checks, LockUse) {
		return
	}
	told := slices.IndexFunc(r.findings, func(f finding.Finding) bool { return isToldBy(&fault, f) })
	fault.Kind = sc.Deadlock
	for i, f := range r.findings {
		own := fit(&fault, f, nil)
		if relock, ok := f.Detail.(finding.Relock); ok && relock.Writer != nil && len(fault.Sites) == 2 && fault.IsAt(f.Place.Pos) && fault.IsAt(relock.Writer.Pos) {
			own = asTold // the one relock that takes two threads
		}
		if own > noFit && f.Level != report.Confirmed {
			r.findings[i] = x.raise(f, &fault, own)
			r.findings[i].Client = client
			return
		}
	}
	if told < 0 {
		seen := x.describe(&fault)
		seen.Client = client
		r.findings, r.hidden = append(r.findings, seen), slices.DeleteFunc(r.hidden, func(f finding.Finding) bool { return f.Check == LockUse && fault.Hits(targetOf(f)) })
	}
}

// isAsNominated reports whether a finding's own words are true of a fault, and say no less.
func isAsNominated(fault *sc.Fault, f finding.Finding) bool {
	if !isAtAll(fault, append(cycleOf(f), f.Place.Pos)) {
		return false
	}
	stuck, ok := f.Detail.(finding.Stuck)
	switch {
	case !ok, stuck.Cause == finding.Mutual, stuck.Cause == finding.Returned && fault.Cause == finding.OtherCase: // the case may have led to the return
		return true
	case fault.Cause == finding.Unanswered:
		return stuck.Cause != finding.Unanswered
	}
	return fault.Cause == stuck.Cause && fault.At == stuck.At.Pos
}

// isToldBy reports whether a finding of another check is about the same fault.
func isToldBy(fault *sc.Fault, f finding.Finding) bool {
	if f.Level == report.Possible {
		return false
	}
	if fault.Kind == sc.Closed {
		return f.Check == DataRace && slices.Contains(f.Places(), fault.Sites[0].Pos)
	}
	return f.Check == LockUse && slices.ContainsFunc(f.Places(), func(pos ir.Pos) bool {
		return fault.IsAt(pos) || pos == fault.At ||
			slices.ContainsFunc(fault.Sites, func(s sc.Site) bool { return slices.Contains(s.Held, pos) || s.Taken == pos })
	})
}

// describeHang returns a fault of kind Stuck or Closed as a finding.
func (x *exploration) describeHang(fault *sc.Fault) finding.Finding {
	place := func(pos ir.Pos) report.Place { return report.Locate(x.program, pos) }
	head := fault.Sites[0]
	f := finding.Finding{Check: Blocking, Level: report.Confirmed, Place: place(head.Pos), Witness: fault.Witness}
	if head.Lock != "" {
		f.Subjects = []string{head.Lock}
	}
	if fault.Kind == sc.Closed {
		_, closes := head.Instr.(*ir.Signal)
		f.Detail = finding.Closed{Closes: closes, By: place(fault.At)}
		f.Mention(finding.Site{Place: place(fault.At), Part: finding.ClosesFirst})
	} else {
		f.Detail = x.describeStuck(fault, &f)
	}
	for _, site := range fault.Sites {
		for _, call := range site.Calls {
			if call != site.Pos {
				f.Mention(finding.Site{Place: place(call), Part: finding.Calls})
			}
		}
		f.Mention(finding.Site{Place: place(site.Start), Part: finding.Spawns})
	}
	return f
}

func (x *exploration) describeStuck(fault *sc.Fault, f *finding.Finding) finding.Stuck {
	stuck := finding.Stuck{Cause: fault.Cause, At: report.Locate(x.program, fault.At), Name: fault.Closer}
	hasLocks := slices.ContainsFunc(fault.Sites, func(s sc.Site) bool { return s.Taken != ir.NoPos })
	for i, site := range fault.Sites {
		blocked := finding.Blocked{Place: report.Locate(x.program, site.Pos), On: site.Lock}
		blocked.Kind, _ = finding.WaitKindOf(site.Instr)
		for _, other := range fault.Sites {
			if other.Taken != ir.NoPos && slices.Contains(site.Held, other.Taken) {
				blocked.Holds = other.Lock
			}
		}
		if f.Mention(finding.Site{Place: report.Locate(x.program, site.Taken), Part: finding.Holds}); i == 0 {
			stuck.Blocked = blocked
		} else {
			if !hasLocks && i == 1 || blocked.Kind == finding.OnLock || blocked.Holds != "" { // the rest only wait for these
				stuck.Others = append(stuck.Others, blocked)
			}
			f.Mention(finding.Site{Place: blocked.Place, Part: finding.AlsoWaits, Name: blocked.On})
		}
	}
	if stuck.Cause == finding.TimedOut || stuck.Cause == finding.Cancelled || stuck.Cause == finding.OtherCase {
		f.Mention(finding.Site{Place: stuck.At, Part: finding.GivesUp})
	}
	return stuck
}
