// Package stats has directives that hold for its importers too.
package stats

import "sync"

//heddle:ignore datarace only a hint
var Last int

type Stats struct {
	Hits   int //heddle:ignore datarace only a statistic
	Misses int
}

type Gauge struct {
	mu    sync.Mutex
	level int
}

func (g *Gauge) Raise() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.level++
}

// Peek may be out of date.
//
//heddle:ignore datarace a stale value is good enough
func (g *Gauge) Peek() int {
	return g.level
}
