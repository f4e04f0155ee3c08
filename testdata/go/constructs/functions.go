// Package constructs pairs a racy and a race-free use of each construct of the language.
package constructs

import "sync"

func CapturedRacy() int {
	x := 0
	go func() { x = 1 }() // want `write to x.* races with the read at functions.go`
	return x
}

func CapturedSafe() int {
	x := 0
	go func(x int) { println(x) }(x)
	x = 2
	return x
}

func BeforeSpawnSafe() {
	x := 0
	x = 1
	go func() { println(x) }()
}

func NamedResultRacy() (n int) {
	go func() { println(n) }()
	return 1 // want `write to n`
}

func NamedResultSafe() (n int) {
	done := make(chan bool)
	go func() { println(n); done <- true }()
	<-done
	return 1
}

func DeferRacy() {
	x := 0
	defer func() { x = 1 }() // want `write to x`
	go func() { println(x) }()
}

func DeferSafe() {
	x := 0
	var wg sync.WaitGroup
	defer func() { x = 1 }()
	defer wg.Wait()
	wg.Go(func() { println(x) })
}

func RecoverRacy() {
	x := 0
	go func() { println(x) }()
	func() {
		defer func() { _ = recover() }()
		panic("stop")
	}()
	x = 1 // want `write to x`
}

func RecoverSafe() {
	x := 0
	defer func() { _ = recover() }()
	go func() { println(x) }()
	fail()
	x = 1
}

func fail() { panic("stop") }

type bumper interface{ bump() }

type shared struct{ n int }

func (s *shared) bump() { s.n = 1 } // want `write to .*n`

type copied struct{ n int }

func (c copied) bump() { c.n = 1 }

func InterfaceRacy() int {
	s := &shared{}
	var b bumper = s
	go b.bump()
	return s.n
}

func InterfaceSafe() int {
	c := copied{}
	var b bumper = c
	go b.bump()
	return c.n
}

type gauge struct{ level, limit int }

func (g *gauge) fill() { g.level = 1 } // want `write to .*level`

func (g *gauge) widen() { g.limit = 1 }

func MethodValueRacy() int {
	g := &gauge{}
	fill := g.fill
	go fill()
	return g.level
}

func MethodValueSafe() int {
	g := &gauge{}
	widen := g.widen
	go widen()
	return g.level
}

func assign[T any](to *T, value T) { *to = value } // want `write to`

func read[T any](from *T) T { return *from }

func GenericRacy() string {
	s := ""
	go assign(&s, "new")
	return s
}

func GenericSafe() string {
	s := ""
	go read(&s)
	return s
}

func inTurn(yield func(int) bool) { _ = yield(1) && yield(2) }

func RangeFuncRacy() int {
	last := 0
	go func() {
		for n := range inTurn {
			last = n // want `write to last`
		}
	}()
	return last
}

func RangeFuncSafe() int {
	last := 0
	done := make(chan bool)
	go func() {
		for n := range inTurn {
			last = n
		}
		close(done)
	}()
	<-done
	return last
}

var early, late int

func init() {
	early = 1
	go func() { println(early, late) }()
	late = 1 // want `write to late`
}
