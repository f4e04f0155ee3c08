package main

import (
	"flag"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/report"
)

var (
	randomPrograms = flag.Int("programs", 16, "how many random programs to check for false proofs")
	firstSeed      = flag.Int("seed", 0, "the seed of the first random program")
)

// TestNoReachedStateIsRuledOut runs random racy programs under random schedules, and
// asserts in each that states it has been seen in never occur. None may be proved.
func TestNoReachedStateIsRuledOut(t *testing.T) {
	ruledOut := 0
	for seed := *firstSeed; seed < *firstSeed+*randomPrograms; seed++ {
		g := newGenerator(seed)
		for range 150 {
			g.execute()
		}
		text := g.source()
		for line, verdict := range verdictsOf(t, text) {
			source := strings.Split(text, "\n")[line-1]
			if verdict == report.Proved && strings.HasSuffix(source, "seen") {
				t.Fatalf("seed %d: line %d is proved, but is reached:\n%s\n%s", seed, line, source, text)
			} else if verdict == report.Proved {
				ruledOut++
			}
		}
	}
	if ruledOut < *randomPrograms {
		t.Errorf("only %d assertions were proved, so the programs test little", ruledOut)
	}
}

const prelude = `int __VERIFIER_nondet_int(void);
void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void), assert(int);
int pthread_create(long *, void *, void *(*)(void *), void *), pthread_join(long, void **);
int pthread_rwlock_wrlock(void *), pthread_rwlock_rdlock(void *), pthread_rwlock_unlock(void *);
int sem_init(void *, int, unsigned), sem_post(void *), sem_wait(void *);
void *memset(void *, int, unsigned long);
static long locks[2][8], semaphore[4];
static int g, h, a[3];
static unsigned char c;
static void set(int depth, int value) { if (depth > 0) set(depth - 1, value); else h = value; }
static int add(int value, int amount) { return value + amount; }
`

// The variables: the globals, then each thread's own.
var (
	variableNames = []string{"g", "h", "c", "a[0]", "a[1]", "a[2]", "x", "y"}
	scalars       = []int{varG, varH, varC, varX, varY}
)

const (
	varG, varH, varC, varA, varX, varY = 0, 1, 2, 3, 6, 7
)

// A machine is one execution.
type machine struct {
	*rand.Rand
	globals          [varX]int
	writers, readers [2]int
	tokens           int
	atomic           bool
	threads          []*runner
}

type runner struct {
	*machine
	locals [2]int
	yield  func(struct{}) bool
	step   func() (struct{}, bool)
	stop   func()
	ended  bool
}

func (r *runner) at(v int) *int {
	if v >= varX {
		return &r.locals[v-varX]
	}
	return &r.globals[v]
}

func (r *runner) set(v, value int) {
	if v == varC {
		value &= 0xff
	}
	*r.at(v) = value
}

// await lets other threads run until a condition holds, and reports whether this one goes on.
func (r *runner) await(ready func() bool) bool {
	for r.yield(struct{}{}) {
		if ready() {
			return true
		}
	}
	return false
}

// A statement is a piece of C with its meaning. Running it reports whether the thread goes on.
type statement struct {
	text func() string
	run  func(*runner) bool
}

func simple(text string, effect func(*runner)) statement {
	return blocking(text, func(*runner) bool { return true }, effect)
}

func blocking(text string, ready func(*runner) bool, effect func(*runner)) statement {
	return statement{func() string { return text + "\n" }, func(r *runner) bool {
		if !r.atomic && !r.await(func() bool { return ready(r) }) {
			return false
		}
		effect(r)
		return true
	}}
}

func sequence(parts ...statement) statement {
	text := func() string {
		var all strings.Builder
		for _, part := range parts {
			all.WriteString(part.text())
		}
		return all.String()
	}
	return statement{text, func(r *runner) bool {
		return !slices.ContainsFunc(parts, func(part statement) bool { return !part.run(r) })
	}}
}

// repeat runs a body as often as the head says.
func repeat(head string, body statement, times func(*runner) int) statement {
	return statement{func() string { return head + " {\n" + body.text() + "}\n" }, func(r *runner) bool {
		return sequence(slices.Repeat([]statement{body}, times(r))...).run(r)
	}}
}

type generator struct {
	*rand.Rand
	bodies []statement // of the threads, main last
}

func newGenerator(seed int) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
	main := []statement{simple("sem_init(semaphore, 0, 0);", func(*runner) {}), g.block(1, 0)}
	var joins []statement
	for id := range 1 + g.IntN(2) {
		g.bodies = append(g.bodies, g.block(3, 0))
		spawn, join := g.spawnAndJoin(id)
		switch g.IntN(5) {
		case 0:
			main = append(main, repeat("while (__VERIFIER_nondet_int())", spawn, func(r *runner) int { return r.IntN(3) }))
		case 1:
			main = append(main, spawn, g.block(1, 0), join)
		case 2:
			main, joins = append(main, g.locked(0, sequence(g.block(0, 1), spawn, g.block(0, 1)))), append(joins, join)
		default:
			main, joins = append(main, spawn), append(joins, join)
		}
	}
	g.bodies = append(g.bodies, sequence(sequence(main...), g.block(2, 0), sequence(joins...), g.block(1, 0), g.probe()))
	return g
}

func (g *generator) spawnAndJoin(id int) (spawn, join statement) {
	var child *runner
	spawn = simple(fmt.Sprintf("pthread_create(&t%d, 0, f%[1]d, (void *)(long)x);", id), func(r *runner) {
		child = r.start(g.bodies[id], *r.at(varX))
	})
	return spawn, blocking(fmt.Sprintf("pthread_join(t%d, 0);", id), func(*runner) bool { return child.ended }, func(*runner) {})
}

// inAtomic stands for the atomic section among the held locks, which are bits.
const inAtomic = 4

func (g *generator) block(depth, held int) statement {
	var parts []statement
	for range 1 + g.IntN(3) {
		parts = append(parts, g.statement(depth, held))
	}
	return sequence(parts...)
}

func (g *generator) statement(depth, held int) statement {
	lock := g.IntN(2)
	switch choice := g.IntN(12); {
	case choice < 2:
		return g.probe()
	case depth == 0 || choice < 4:
		return g.action(held)
	case choice == 4:
		v, limit := scalars[g.IntN(len(scalars))], g.IntN(3)
		return repeat(fmt.Sprintf("if (%s <= %d)", variableNames[v], limit), g.block(depth-1, held), func(r *runner) int {
			return min(max(limit-*r.at(v)+1, 0), 1)
		})
	case choice == 5:
		return repeat("while (__VERIFIER_nondet_int())", g.block(depth-1, held), func(r *runner) int { return r.IntN(4) })
	case choice == 6 && held&inAtomic == 0:
		return sequence(simple("__VERIFIER_atomic_begin();", func(r *runner) { r.atomic = true }),
			g.block(depth-1, held|inAtomic), simple("__VERIFIER_atomic_end();", func(r *runner) { r.atomic = false }))
	case choice == 7 && held == 0:
		return sequence(g.acquire(lock), g.block(0, 3), g.acquire(1-lock), g.block(0, 3), release(lock), g.block(0, 3), release(1-lock))
	case held&(1<<lock|inAtomic) == 0:
		return g.locked(lock, g.block(depth-1, held|1<<lock))
	}
	return g.action(held)
}

func (g *generator) locked(lock int, body statement) statement {
	return sequence(g.acquire(lock), body, release(lock))
}

func (g *generator) acquire(lock int) statement {
	if g.IntN(6) == 0 {
		return blocking(fmt.Sprintf("pthread_rwlock_rdlock(locks[%d]);", lock),
			func(r *runner) bool { return r.writers[lock] == 0 }, func(r *runner) { r.readers[lock]++ })
	}
	return blocking(fmt.Sprintf("pthread_rwlock_wrlock(locks[%d]);", lock),
		func(r *runner) bool { return r.writers[lock]+r.readers[lock] == 0 }, func(r *runner) { r.writers[lock]++ })
}

func release(lock int) statement {
	return simple(fmt.Sprintf("pthread_rwlock_unlock(locks[%d]);", lock), func(r *runner) {
		r.writers[lock], r.readers[lock] = 0, max(r.readers[lock]-1, 0)
	})
}

func (g *generator) action(held int) statement {
	to, from, n := scalars[g.IntN(len(scalars))], scalars[g.IntN(len(scalars))], g.IntN(4)-1
	dst, src := variableNames[to], variableNames[from]
	element := func(r *runner) int { return varA + *r.at(varX)&1 + (n+1)/2 }
	switch choice := g.IntN(20); {
	case choice == 0:
		return simple("*(x & 1 ? &h : &g) = "+src+";", func(r *runner) { r.set(*r.at(varX)&1, *r.at(from)) })
	case choice == 1:
		return simple(fmt.Sprintf("a[(x & 1) + %d] = %s + 1;", (n+1)/2, src), func(r *runner) { r.set(element(r), *r.at(from)+1) })
	case choice == 2:
		return simple(fmt.Sprintf("%s = a[(x & 1) + %d];", dst, (n+1)/2), func(r *runner) { r.set(to, *r.at(element(r))) })
	case choice == 3:
		return simple("memset(a, 0, sizeof a);", func(r *runner) { clear(r.globals[varA:]) })
	case choice == 4:
		return simple("set(2, "+src+");", func(r *runner) { r.set(varH, *r.at(from)) })
	case choice == 5:
		return simple("y = __sync_fetch_and_add(&g, 1);", func(r *runner) { r.locals[1] = r.globals[varG]; r.globals[varG]++ })
	case choice == 6:
		return simple("y = __sync_val_compare_and_swap(&g, x, 2);", func(r *runner) {
			if r.locals[1] = r.globals[varG]; r.locals[0] == r.locals[1] {
				r.globals[varG] = 2
			}
		})
	case choice == 7 && n < 2:
		return simple("sem_post(semaphore);", func(r *runner) { r.tokens++ })
	case choice == 7 && held == 0:
		return blocking("sem_wait(semaphore);", func(r *runner) bool { return r.tokens > 0 }, func(r *runner) { r.tokens-- })
	case choice == 8:
		return simple(fmt.Sprintf("%s = %[1]s - %s;", dst, src), func(r *runner) { r.set(to, *r.at(to)-*r.at(from)) })
	case choice < 12:
		return simple(fmt.Sprintf("%s = %d;", dst, n), func(r *runner) { r.set(to, n) })
	case choice < 15:
		return sequence(simple("y = "+dst+";", func(r *runner) { r.set(varY, *r.at(to)) }),
			simple(dst+" = y + 1;", func(r *runner) { r.set(to, *r.at(varY)+1) }))
	}
	return simple(fmt.Sprintf("%s = add(%s, %d);", dst, src, n), func(r *runner) { r.set(to, *r.at(from)+n) })
}

// probe notes the values of three variables. Its text denies some that it has seen, and
// some that it has not.
func (g *generator) probe() statement {
	vars, seen := g.Perm(len(variableNames))[:3], map[[3]int]bool{}
	s := simple("", func(r *runner) { seen[[3]int{*r.at(vars[0]), *r.at(vars[1]), *r.at(vars[2])}] = true })
	s.text = func() string {
		var text strings.Builder
		deny := func(values [3]int, note string) {
			fmt.Fprintf(&text, "if (__VERIFIER_nondet_int()) { assert(%s != %d || %s != %d || %s != %d); return 0; } // %s\n",
				variableNames[vars[0]], values[0], variableNames[vars[1]], values[1], variableNames[vars[2]], values[2], note)
		}
		all := slices.SortedFunc(maps.Keys(seen), func(a, b [3]int) int { return slices.Compare(a[:], b[:]) })
		for _, i := range g.Perm(len(all))[:min(len(all), 3)] {
			deny(all[i], "seen")
		}
		if guess := [3]int{g.IntN(3), g.IntN(3), g.IntN(3)}; !seen[guess] {
			deny(guess, "guessed")
		}
		return text.String()
	}
	return s
}

func (g *generator) source() string {
	var text strings.Builder
	text.WriteString(prelude)
	for id, body := range g.bodies {
		if id < len(g.bodies)-1 {
			fmt.Fprintf(&text, "static void *f%d(void *arg) {\nint x = (long)arg, y = 0;\n", id)
		} else {
			text.WriteString("int main(void) {\nlong t0, t1;\nint x = 0, y = 0;\n")
		}
		text.WriteString(body.text() + "return 0;\n}\n")
	}
	return text.String()
}

func (m *machine) start(body statement, argument int) *runner {
	r := &runner{machine: m, locals: [2]int{argument}}
	r.step, r.stop = iter.Pull(func(yield func(struct{}) bool) {
		r.yield = yield
		r.ended = body.run(r)
	})
	m.threads = append(m.threads, r)
	return r
}

// execute runs the program once, switching threads more or less often.
func (g *generator) execute() {
	m := &machine{Rand: g.Rand}
	main, burst := m.start(g.bodies[len(g.bodies)-1], 0), 1+g.IntN(10)
	for turn := 0; turn < 100 && !main.ended; turn++ {
		r := m.threads[m.IntN(len(m.threads))]
		for i := m.IntN(burst); i >= 0 && !main.ended; i-- {
			r.step()
		}
	}
	for _, r := range m.threads {
		r.stop()
	}
}
