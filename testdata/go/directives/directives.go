package directives

import (
	"sync"

	"github.com/heddle/heddle/testdata/go/directives/stats"
)

func Beside() int {
	x := 0
	go func() {
		x = 1 //heddle:ignore datarace either value will do
	}()
	return x
}

func AboveTheOtherAccess() int {
	x := 0
	go func() {
		x = 1
	}()
	//heddle:ignore datarace either value will do,
	// and the reason goes on.
	return max(0,
		x)
}

//heddle:ignore datarace,lockuse all of it is on purpose
func WholeFunction() {
	var mu sync.Mutex
	x := 0
	go func() { x = 1 }()
	println(x)
	mu.Unlock()
}

func OnlyItsOwnPairs() int {
	x := 0
	go func() {
		x = 1 //heddle:ignore datarace known
	}()
	go func() {
		x = 2 // want `write to x races with the read`
	}()
	return x
}

type tally struct {
	//heddle:ignore datarace only a statistic
	seen  map[string]bool
	count int //heddle:ignore datarace only a statistic
	kept  int
}

func Fields() {
	t := &tally{seen: map[string]bool{}}
	alias := &t.count
	go func() {
		t.seen["a"] = true
		*alias = 1
		t.kept = 1 // want `write to .*kept races`
	}()
	println(t.seen["b"], t.count, t.kept)
}

func Imported() {
	var s stats.Stats
	var g stats.Gauge
	go func() {
		g.Raise()
		stats.Last = 1
		s.Hits++
		s.Misses++ // want `write to s.Misses races`
	}()
	println(stats.Last, s.Hits, s.Misses)
	println(g.Peek())
}

func Wrong() int {
	x := 0
	/* heddle:ignroe datarace a slip */ // want `"heddle:ignroe" is not a directive`
	/* hedle:ignore datarace a slip */ // want `"hedle:ignore" is not a directive`
	/* heddle:ignore race a slip */ // want `names no check "race"`
	/* heddle:ignore datarace */ // want `needs a reason`
	go func() { x = 1 }()        // want `write to x races`
	return x
}

func Unused() int {
	x := 0
	x++ /* heddle:ignore datarace nobody shares it */ // want `heddle:ignore datarace silences nothing`
	x++ //heddle:ignore reorder that check does not run
	return x
}

// A directive for a finding that only -level=possible shows is not unused.
func Possible(i, j int) int {
	var slots [4]int
	go func() {
		slots[i] = 1 //heddle:ignore datarace callers pass different indices
	}()
	return slots[j]
}
