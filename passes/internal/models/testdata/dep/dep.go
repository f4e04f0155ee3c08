// Package dep is a dependency that the programs know only by its summaries.
package dep

import (
	"flag"
	"fmt"
)

type Cell struct{ N int }

type Box struct{ Cell *Cell }

func Put[K comparable, V any](m map[K]V, key K, value V) { m[key] = value }

func Force[T any](thunk func() T) T { return thunk() }

func Erase[T any](value T) any { return value }

func Run[T interface{ Run() }](job T) { job.Run() }

func Swap[T any](s []T) { s[0], s[1] = s[1], s[0] }

func Settings(c *Cell) any { return map[string]*Cell{"cell": c} }

func Bump(c *Cell) { c.N++ }

// Relay bumps what from holds once to holds c, which is c if the two are one box.
func Relay(to, from *Box, c *Cell) {
	to.Cell = c
	from.Cell.N++
}

// Configure bumps the cell that an option chooses.
func Configure(options ...func(*Box)) {
	box := &Box{Cell: new(Cell)}
	for _, option := range options {
		option(box)
	}
	box.Cell.N++
}

// Lines reuses one buffer for each line that it hands out.
func Lines(each func([]byte)) {
	line := make([]byte, 1)
	for i := range byte(3) {
		line[0] = i
		each(line)
	}
}

// Stream reuses the cell that it sends.
func Stream(out chan<- *Cell) {
	c := new(Cell)
	for range 2 {
		c.N++
		out <- c
	}
}

func Notify(listeners map[string]func()) {
	for _, listener := range listeners {
		listener()
	}
}

func Try(work func()) (cause any) {
	defer func() { cause = recover() }()
	work()
	return nil
}

var kept = map[string]*Cell{}

func Keep(c *Cell) { kept["cell"] = c }

func BumpKept() { kept["cell"].N++ }

func ParseFlags() { flag.Parse() }

func Show(operands ...any) string { return fmt.Sprint(operands...) }
