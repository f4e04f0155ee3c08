package report

import (
	"slices"
	"strings"
)

// Fault returns the first place that is incomplete through a fault in heddle itself, or nil.
func (r *Report) Fault() *Incomplete {
	if i := slices.IndexFunc(r.Incomplete, func(in Incomplete) bool { return strings.Contains(in.Reason, "internal error") }); i >= 0 {
		return &r.Incomplete[i]
	}
	return nil
}
