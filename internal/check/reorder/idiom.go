package reorder

import (
	"slices"
	"strings"
)

// An idiom is a kind of cycle that has a name in the literature.
type idiom struct{ kind, name string }

// idioms goes by the accesses of each thread. A key stands for its rotations too.
var idioms = map[string]idiom{
	"WR WR":     {"store-buffering", "store buffering"},
	"WW RR":     {"message-passing", "message passing"},
	"RW RW":     {"load-buffering", "load buffering"},
	"WW WW":     {"write-reversal", "write reversal (2+2W)"},
	"WW WR":     {"write-then-stale-read", "a stale read after the last write (R)"},
	"WW RW":     {"overwritten-reply", "an overwritten reply (S)"},
	"W RW RR":   {"write-to-read-causality", "write-to-read causality (WRC)"},
	"W RR WR":   {"read-to-write-causality", "read-to-write causality (RWC)"},
	"W RW RW":   {"write-to-write-causality", "write-to-write causality (WWC)"},
	"WW RW RR":  {"message-passing", "message passing through a third thread (ISA2)"},
	"W RR W RR": {"iriw", "independent reads of independent writes (IRIW)"},
}

func idiomOf(legs []*segment) idiom {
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
	return idiom{"cycle", "a critical cycle (" + strings.Join(threads, "+") + ")"}
}
