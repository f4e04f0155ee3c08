package report

import (
	"cmp"
	"maps"
	"slices"
)

// Merge combines the reports of separate runs, such as on a package and on its
// test variant, and leaves them as they were. The counts add up.
//
// Findings of one kind and level, on one subject at one place, become one finding
// with the related places and models of all, and the first witness and cycle.
// An assertion gets the worst of its verdicts.
func Merge(reports ...*Report) *Report {
	merged := &Report{Version: Version}
	for _, r := range reports {
		merged.Findings = append(merged.Findings, r.Findings...)
		merged.Assertions = append(merged.Assertions, r.Assertions...)
		merged.Incomplete = append(merged.Incomplete, r.Incomplete...)
		merged.Locations.Safe += r.Locations.Safe
		merged.Locations.Direct += r.Locations.Direct
		merged.Locations.Indirect += r.Locations.Indirect
		merged.TimedOut = merged.TimedOut || r.TimedOut
		merged.BelowLevel += r.BelowLevel
		merged.Ignores += r.Ignores
		merged.Baselined += r.Baselined
		merged.Quiet += r.Quiet
		merged.Graphs = append(merged.Graphs, r.Graphs...)
	}
	merged.Sort()
	merged.Findings = fold(merged.Findings, compareIdentity, mergeFindings)
	merged.Assertions = fold(merged.Assertions, compareAssertions, mergeAssertions)
	merged.Incomplete = fold(merged.Incomplete, compareIncomplete, func(a, _ Incomplete) Incomplete { return a })
	return merged
}

// fold merges each run of items that compare as equal.
func fold[T any](sorted []T, compare func(a, b T) int, merge func(a, b T) T) []T {
	var folded []T
	for _, item := range sorted {
		if last := len(folded) - 1; last >= 0 && compare(folded[last], item) == 0 {
			folded[last] = merge(folded[last], item)
		} else {
			folded = append(folded, item)
		}
	}
	return folded
}

func mergeFindings(a, b Finding) Finding {
	a.Related = slices.Clip(a.Related)
	for _, related := range b.Related {
		if !slices.ContainsFunc(a.Related, related.Equal) {
			a.Related = append(a.Related, related)
		}
	}
	a.Guard = min(a.Guard, b.Guard) // none, if either has none
	a.Fix = cmp.Or(a.Fix, b.Fix)
	if len(a.Cycle) == 0 {
		a.Cycle = b.Cycle
	}
	// Beside a witness, the models are those under which that one runs.
	switch {
	case len(a.Witness) > 0:
	case len(b.Witness) > 0:
		a.Witness, a.Models, a.Client = b.Witness, b.Models, b.Client
	default:
		a.Models = SortModels(slices.Concat(a.Models, b.Models))
	}
	return a
}

// SortModels puts models in [ModelOrder], in place, and drops repeats.
func SortModels(models []string) []string {
	slices.SortFunc(models, func(a, b string) int {
		return cmp.Or(cmp.Compare(slices.Index(ModelOrder, a), slices.Index(ModelOrder, b)), cmp.Compare(a, b))
	})
	return slices.Compact(models)
}

func mergeAssertions(a, b Assertion) Assertion {
	verdicts := map[string]Verdict{}
	maps.Copy(verdicts, a.Verdicts)
	for model, verdict := range b.Verdicts {
		if old, ok := verdicts[model]; !ok || old == Proved || verdict == Violated {
			verdicts[model] = verdict
		}
	}
	a.Verdicts = verdicts
	return a
}

// Sort puts each list in canonical order, which is by position first. A finding's
// related places stay as they are, since their order tells how each was reached.
func (r *Report) Sort() {
	slices.SortStableFunc(r.Findings, CompareFindings)
	slices.SortStableFunc(r.Assertions, compareAssertions)
	slices.SortStableFunc(r.Incomplete, compareIncomplete)
}

func compareIdentity(a, b Finding) int {
	return cmp.Or(ComparePlaces(a.Position, b.Position), cmp.Compare(a.Check, b.Check), cmp.Compare(a.Kind, b.Kind),
		cmp.Compare(b.Level.rank(), a.Level.rank()), cmp.Compare(a.Subject, b.Subject))
}

// CompareFindings gives the canonical order of findings.
func CompareFindings(a, b Finding) int {
	// Of two races at one place, the one that has a reason comes first.
	if order := cmp.Or(compareIdentity(a, b), cmp.Compare(b.Reason, a.Reason), cmp.Compare(a.Message, b.Message)); order != 0 {
		return order
	}
	return slices.CompareFunc(a.Related, b.Related, func(a, b Related) int {
		return cmp.Or(ComparePlaces(a.Position, b.Position), cmp.Compare(a.Role, b.Role), cmp.Compare(a.Message, b.Message))
	})
}

func compareAssertions(a, b Assertion) int { return ComparePlaces(a.Position, b.Position) }

func compareIncomplete(a, b Incomplete) int {
	return cmp.Or(ComparePlaces(a.Position, b.Position), cmp.Compare(a.Reason, b.Reason))
}
