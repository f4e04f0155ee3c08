package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/client"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/report/message"
)

// hangsForClients lists the hangs, deadlocks and uses of closed channels that a client may show, the likely ones first.
// A doubt about what the author meant is none that running can settle.
func hangsForClients(r *results) []finding.Finding {
	hangs := slices.DeleteFunc(slices.Concat(r.findings, r.hidden), func(f finding.Finding) bool {
		switch detail := f.Detail.(type) {
		case finding.Stuck:
			return f.Level == report.Confirmed || detail.Doubt >= finding.Exiting
		case finding.Closed:
			return f.Level == report.Confirmed || detail.Doubt >= finding.Exiting
		case finding.Deadlock:
			return f.Level != report.Likely
		case finding.Relock:
			return f.Level == report.Confirmed || f.Level == report.Possible && !detail.MayNest
		}
		return true
	})
	slices.SortStableFunc(hangs, func(a, b finding.Finding) int {
		return slices.Index(report.Levels, a.Level) - slices.Index(report.Levels, b.Level)
	})
	return hangs
}

func (x *exploration) runHangClients(r *results, runner *client.Runner, hangs []finding.Finding) {
	steps := budget.New(x.ctx, budget.ClientHangSteps)
	for i, f := range hangs {
		isShown := func(other finding.Finding) bool {
			return other.Level == report.Confirmed && other.Check == f.Check && slices.Contains(other.Places(), f.Place.Pos)
		}
		if slices.ContainsFunc(r.findings, isShown) {
			continue
		}
		if f.Level == report.Possible && (i == 0 || hangs[i-1].Level != report.Possible) {
			steps = steps.Part(budget.ClientDoubtedHangSteps)
		}
		share := fairShare(steps, len(hangs)-i)
		if outcome := runner.Try(x.ctx, x.hangCandidate(runner, f), share); outcome.Reason == client.Shown {
			x.addHang(r, outcome.Fault, outcome.Client)
		}
		steps.Spend(share.Spent())
	}
}

func (x *exploration) hangCandidate(runner *client.Runner, f finding.Finding) client.Candidate {
	hang := &client.Hang{Target: hangTarget(f), IsLikely: f.Level == report.Likely, Claim: x.claimOf}
	places, calls := [2]ir.Pos{f.Place.Pos, otherSide(runner, f)}, []ir.ClientCall(nil)
	switch detail := f.Detail.(type) {
	case finding.Stuck:
		calls, hang.Accepts = detail.Calls, func(fault *sc.Fault) bool { return showsCause(fault, detail, hang.IsLikely) }
		if hang.Target.Places = places[:1]; hang.IsLikely && isDecisive(detail.Cause, places[0] != places[1]) {
			hang.Target.Blamed = places[:1]
		}
	case finding.Closed:
		calls, hang.Accepts = detail.Calls, func(*sc.Fault) bool { return true }
	default:
		hang.Target.Places = f.Places()
		hang.Accepts = func(fault *sc.Fault) bool {
			return fault.IsLockCycle || len(cycleOf(f)) > 0 && isAtAll(fault, cycleOf(f))
		}
	}
	relock, isRelock := f.Detail.(finding.Relock)
	hang.IsOneCall = hang.Target.Kind == sc.Stuck && len(calls) == 1 || isRelock && relock.Writer == nil
	candidate := client.Candidate{Subject: cmp.Or(strings.Join(f.Subjects, ", "), f.Detail.Kind()), Hang: hang}
	for side, pos := range places {
		own := runner.CallsTo(pos)
		if len(calls) > 0 {
			own = preferring(calls[min(side, len(calls)-1)], own)
		}
		candidate.Sides[side] = client.Side{Pos: pos, Calls: own}
	}
	if hang.IsOneCall {
		candidate.Sides[1].Calls = candidate.Sides[0].Calls[:min(1, len(candidate.Sides[0].Calls))]
	}
	return candidate
}

// otherSide returns the place that a client must come to beside a finding's own, or that again.
func otherSide(runner *client.Runner, f finding.Finding) ir.Pos {
	var places []ir.Pos
	switch detail := f.Detail.(type) {
	case finding.Stuck:
		for _, other := range detail.Others {
			places = append(places, other.Place.Pos)
		}
	case finding.Deadlock:
		for _, wait := range detail.Waits[1:] {
			places = append(places, wait.Place.Pos)
		}
	}
	for _, site := range f.Sites {
		if site.Part == finding.GivesUp || site.Part == finding.ClosesFirst || site.Part == finding.LocksToWrite {
			places = append(places, site.Place.Pos)
		}
	}
	if i := slices.IndexFunc(places, runner.CanReach); i >= 0 {
		return places[i]
	}
	return f.Place.Pos
}

// isDecisive reports whether a wait with some cause is the library's fault, though the client has the object and could make further calls.
func isDecisive(cause finding.Cause, hasOtherSide bool) bool {
	switch cause {
	case finding.TimedOut, finding.Cancelled, finding.OtherCase, finding.Returned, finding.MissedDone:
		return hasOtherSide
	}
	return cause == finding.OwnGroup || cause == finding.OwnAnswer
}

// showsCause keeps out a wait that comes of the client's leaving something undone, such as a call of Start.
func showsCause(fault *sc.Fault, stuck finding.Stuck, isLikely bool) bool {
	switch stuck.Cause {
	case finding.TimedOut, finding.Cancelled, finding.OtherCase:
		return fault.At == stuck.At.Pos
	case finding.NilChannel:
		return isLikely && fault.Cause == finding.NilChannel
	}
	return fault.Cause != finding.NilChannel
}

// claimOf picks the thread that a test looks for. Of several, that is one at a lock, since the holder's wait may be by contract.
func (x *exploration) claimOf(fault *sc.Fault) ir.Claim {
	site := fault.Sites[max(0, slices.IndexFunc(fault.Sites, func(s sc.Site) bool { return s.Taken != ir.NoPos }))]
	place := report.Locate(x.program, site.Pos)
	if fault.Kind == sc.Closed {
		return ir.Claim{Text: message.ClosedClaim(place), IsHang: true}
	}
	return ir.Claim{Text: message.StuckClaim(place), IsHang: true, Waits: site.Instr, In: site.In}
}
