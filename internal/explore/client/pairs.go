package client

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A pair picks one call for each side of a candidate, by its place in the side's list.
type pair [2]int

// Try looks for a client that shows a race. It spends a limited part of the steps.
func (r *Runner) Try(ctx context.Context, candidate Candidate, steps *budget.Budget) (best Outcome) {
	own := steps.Part(budget.ClientCandidateSteps)
	defer func() { steps.Spend(own.Spent()) }()
	newSearch := func(calls pair, share int) *search {
		s := &search{Runner: r, Candidate: candidate, ctx: ctx, steps: own.Part(own.Left() / share), seen: map[string]bool{}}
		for side, i := range calls {
			call := candidate.Sides[side].Calls[i]
			call.ByCaller = candidate.Sides[side].Pos == call.Entry.Pos
			s.calls = append(s.calls, call)
		}
		return s
	}
	pairs := rankPairs(candidate, func(calls pair) *trial {
		if own.Spent() > budget.ClientCandidateSteps/3 || own.Left() == 0 || ctx.Err() != nil {
			return nil
		}
		s := newSearch(calls, 1)
		s.searches = budget.ClientSearches // the survey's schedules will do
		t := s.try(r.learnt)
		own.Spend(s.steps.Spent())
		best.Detail = cmp.Or(best.Detail, s.problem)
		return t
	})
	if len(pairs) == 0 && own.Left() > 0 {
		best.Reason = NoClient
	}
	for i, calls := range pairs {
		if own.Left() == 0 || ctx.Err() != nil || best.Reason == Shown {
			break
		}
		s := newSearch(calls, min(2, len(pairs)-i))
		outcome := s.find()
		own.Spend(s.steps.Spent())
		// That other calls hold the lock says nothing of the best ones, if those fell short.
		if outcome.Verdict() == Refuted && calls != (pair{}) {
			outcome.Reason = NotTaken
		}
		if outcome.Reason > best.Reason {
			best = outcome
		}
	}
	return best
}

// rankPairs runs the plainest client of each call, and lists the pairs of those that came nearest.
func rankPairs(candidate Candidate, probe func(pair) *trial) (pairs []pair) {
	if len(candidate.Sides[0].Calls) == 0 || len(candidate.Sides[1].Calls) == 0 {
		return nil
	}
	distances := [2]map[int]int{{}, {}}
	failed := map[*run]bool{}
	var partners pair // the nearest calls so far
	for side, own := range candidate.Sides {
		for i := range own.Calls {
			calls := partners
			calls[side] = i
			t := probe(calls)
			if t == nil && len(distances[side]) == 0 { // it may be the partner that cannot be called
				calls[1-side] = min(1, len(candidate.Sides[1-side].Calls)-1)
				t = probe(calls)
			}
			if t == nil {
				continue
			}
			if t.shows {
				return slices.Compact([]pair{calls, {}})
			}
			if !t.Returned && failed[t.run] { // these calls tell no more than the earlier ones
				continue
			}
			failed[t.run] = true
			for k, call := range calls {
				if _, known := distances[k][call]; known && k != side {
					continue
				}
				distances[k][call] = t.remoteness(k, k == 0 && call > 0)
				if nearest, known := distances[k][partners[k]]; !known || distances[k][call] < nearest {
					partners[k] = call
				}
			}
		}
	}
	for i := range distances[0] {
		for j := range distances[1] {
			pairs = append(pairs, pair{i, j})
		}
	}
	// A call that is further down the list is further from the access, or less surely meant.
	cost := func(p pair) int { return distances[0][p[0]] + distances[1][p[1]] + 2*(p[0]+p[1]) }
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(cost(a)-cost(b), a[0]-b[0], a[1]-b[1]) })
	if i := slices.Index(pairs, pair{}); i > 1 { // the analysis chose these calls for their lack of a lock
		pairs = slices.Insert(slices.Delete(pairs, i, i+1), 1, pair{})
	}
	return pairs[:min(len(pairs), budget.ClientPairs)]
}

// remoteness says how much would have to change for one side's call to race. A stand-in for the call that
// lacks the lock may well hold it, if it makes the access and does not race.
func (t *trial) remoteness(side int, isStandIn bool) int {
	const locked, failing = 20, 8
	if !t.Returned {
		return failing
	}
	return t.distance[side] + ir.Bit(!t.survived()) + locked*ir.Bit(t.meets && isStandIn)
}
