package race

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/check/race/intent"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// judgeSharing finds the races on what the author means to share. A pair of places is
// passed over if the engine, which tells instances apart, has proved both of them safe.
func (c *checker) judgeSharing(ctx context.Context, proven []finding.Finding) []finding.Finding {
	if len(c.judge.Accesses) == 0 {
		return nil
	}
	safe := map[ir.Pos]bool{}
	for _, o := range c.Objects {
		for _, r := range c.Of(o) {
			l := c.locationOf(r)
			if isSafe, known := safe[r.Pos]; isSafe || !known {
				safe[r.Pos] = len(c.gaps) == 0 && !l.direct && !l.indirect
			}
		}
	}
	races := c.judge.Races(ctx, func(a, b ir.Pos) bool { return safe[a] && safe[b] })
	listed := map[ir.Pos]bool{}
	for _, f := range proven {
		for _, pos := range f.Places() {
			listed[pos] = true
		}
	}
	isSuspect := func(s intent.Side) bool { isSafe, known := safe[s.Pos]; return known && !isSafe }
	// At the possible level the engine lists every access that may race.
	isCleared := func(s intent.Side) bool { return c.level == report.Possible && isSuspect(s) && !listed[s.Pos] }
	// One that no witness could raise is listed only to explain what the engine suspects.
	return c.judge.Findings(slices.DeleteFunc(races, func(r intent.Race) bool {
		return !r.Doubt.YieldsToWitness() && len(c.gaps) == 0 && (!isSuspect(r.A) && !isSuspect(r.B) || isCleared(r.A) || isCleared(r.B))
	}))
}

// combine makes one list of the engine's findings and those on shared memory, in which no race is
// told twice. Below the level, it keeps those that a client may yet confirm.
func combine(proven, shared []finding.Finding, level report.Level) (findings []finding.Finding) {
	for _, f := range shared {
		at := slices.IndexFunc(proven, func(other finding.Finding) bool {
			isTaken := other.Level == report.Possible && other.Detail.(finding.Race).Reason != 0
			return !isTaken && other.Level.AtLeast(f.Level) && slices.Contains(other.Places(), f.Place.Pos)
		})
		switch {
		case at >= 0 && proven[at].Level == f.Level:
			proven[at] = joined(proven[at], f)
		case at < 0 && (f.Level.AtLeast(level) || f.Detail.(finding.Race).Doubt.YieldsToWitness()):
			findings = append(findings, f)
		}
	}
	told := map[ir.Pos]bool{}
	for _, f := range findings {
		for _, pos := range f.Places() {
			told[pos] = told[pos] || f.Level == report.Likely
		}
	}
	for _, f := range proven {
		if f.Level == report.Likely || slices.ContainsFunc(f.Places(), func(pos ir.Pos) bool { return !told[pos] }) {
			findings = append(findings, f)
		}
	}
	return findings
}

// joined makes one finding of two of the same level about the same memory. Where
// the engine is unsure, the other knows better which two accesses are meant to meet.
func joined(proven, shared finding.Finding) finding.Finding {
	into, other := proven, shared
	if proven.Level == report.Possible {
		into, other = shared, proven
	}
	if race, more := into.Detail.(finding.Race), shared.Detail.(finding.Race); into.Place == shared.Place && race.Second.Place == more.Second.Place {
		race.Reason, race.Guard, race.Owner, race.First.Call, race.Second.Call = more.Reason, more.Guard, more.Owner, more.First.Call, more.Second.Call
		into.Detail = race
	}
	head := finding.Site{Place: other.Place, Part: finding.Races, Access: other.Access}
	for _, site := range append([]finding.Site{head}, other.Sites...) {
		if site.Part == finding.Races && !slices.Contains(into.Places(), site.Place.Pos) {
			into.Sites = append(into.Sites, site)
		}
	}
	return into
}

// doubtAbout says which test of a likely race two accesses fail.
func (c *checker) doubtAbout(a, b conflict.Side) finding.Doubt {
	switch {
	case a.IsIndirect() || b.IsIndirect() || a.Pos == ir.NoPos || b.Pos == ir.NoPos:
		return finding.Unseen
	case a.Point.Client != b.Point.Client || a.Point.Thread == b.Point.Thread && a.Point.Thread.IsAssumed():
		return finding.Unshared
	case a.Doubtful || b.Doubtful || c.SameMemory(a.Access, b.Access) == nil || c.areTakenApart(a.Access, b.Access):
		return finding.Elsewhere
	case locks.MayShare(c.Result, a.Held, b.Held) || c.judge.AreLocked(a.Pos, b.Pos):
		return finding.SameLock
	}
	return finding.Signalled
}
