package reorder

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report/finding"
)

// idioms goes by the accesses of each thread. A key stands for its rotations too.
var idioms = map[string]finding.Idiom{
	"WR WR":     {Kind: "store-buffering", Name: "store buffering"},
	"WW RR":     {Kind: "message-passing", Name: "message passing"},
	"RW RW":     {Kind: "load-buffering", Name: "load buffering"},
	"WW WW":     {Kind: "write-reversal", Name: "write reversal (2+2W)"},
	"WW WR":     {Kind: "write-then-stale-read", Name: "a stale read after the last write (R)"},
	"WW RW":     {Kind: "overwritten-reply", Name: "an overwritten reply (S)"},
	"W RW RR":   {Kind: "write-to-read-causality", Name: "write-to-read causality (WRC)"},
	"W RR WR":   {Kind: "read-to-write-causality", Name: "read-to-write causality (RWC)"},
	"W RW RW":   {Kind: "write-to-write-causality", Name: "write-to-write causality (WWC)"},
	"WW RW RR":  {Kind: "message-passing", Name: "message passing through a third thread (ISA2)"},
	"W RR W RR": {Kind: "iriw", Name: "independent reads of independent writes (IRIW)"},
}

func idiomOf(legs []*segment) finding.Idiom {
	letter := func(e *event) string {
		if e.isLoad() {
			return "R"
		}
		return "W"
	}
	threads := make([]string, len(legs))
	for i, s := range legs {
		if threads[i] = letter(s.from); !s.lone {
			threads[i] += letter(s.to)
		}
	}
	if alike := slices.Compact(slices.Clone(threads)); len(alike) == 1 {
		threads = slices.Repeat(alike, 2)
	}
	for i := range threads {
		if known, ok := idioms[strings.Join(slices.Concat(threads[i:], threads[:i]), " ")]; ok {
			return known
		}
	}
	return finding.Idiom{Kind: "cycle", Name: "a critical cycle (" + strings.Join(threads, "+") + ")"}
}
