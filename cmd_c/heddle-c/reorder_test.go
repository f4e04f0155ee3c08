package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/memmodel"
)

const cyclePrelude = `typedef unsigned long pthread_t;
int pthread_create(pthread_t *, void *, void *(*)(void *), void *), pthread_join(pthread_t, void **);
int pthread_mutex_lock(long *), pthread_mutex_unlock(long *), __VERIFIER_nondet_int(void);
void fence(void), lwfence(void), unseen(void), *malloc(unsigned long);
struct pair { int first, second; } both;
long m, n;
int x, y, z, w, a[8], *p;
static void set(int *at) { *at = 1; }
static void down(int *at, int depth) { if (depth) down(at, depth - 1); else *at = 1; }
static void *reads_x(void *arg) { return (void *)(long)x; }
static void *writes_y(void *arg) { y = 1; return 0; }
`

// threadsProgram runs each body in a thread. One that starts with "many" has any number of instances.
func threadsProgram(bodies []string) string {
	text, main := cyclePrelude, "int main(void) { pthread_t t;\n"
	for i, body := range bodies {
		body, many := strings.CutPrefix(body, "many")
		text += fmt.Sprintf("static void *run%d(void *arg) { long i = (long)arg; int r = 0, s = 0; pthread_t t;\n%s\nreturn 0; }\n", i, body)
		if many {
			main += fmt.Sprintf("for (long i = 0; __VERIFIER_nondet_int(); i++) pthread_create(&t, 0, run%d, (void *)i);\n", i)
		} else {
			main += fmt.Sprintf("pthread_create(&t, 0, run%d, 0);\n", i)
		}
	}
	return text + main + "}\n"
}

func TestCycles(t *testing.T) {
	const (
		all, none    = "tso pso rmo power arm64 c11 go", ""
		lock, unlock = "pthread_mutex_lock(&m);", "pthread_mutex_unlock(&m);"
		fencedWriter = "y = 1; fence(); r = x;"
	)
	for _, c := range []struct {
		name    string
		threads []string
		kind    string // of some finding
		allowed string // the models with a finding
		robust  string
	}{
		{"store buffering", []string{"x = 1; r = y;", "y = 1; r = x;"}, "store-buffering", all, none},
		{"fenced", []string{"x = 1; fence(); r = y;", fencedWriter}, "store-buffering", "go", "tso pso rmo power arm64 c11"},
		{"fenced on one path", []string{"x = 1; if (__VERIFIER_nondet_int()) fence(); r = y;", fencedWriter}, "store-buffering", all, none},
		{"a fence for each path", []string{"x = 1; if (__VERIFIER_nondet_int()) fence(); else lwfence(); y = 1;", "r = y; fence(); s = x;"},
			"message-passing", "c11 go", "tso pso rmo power arm64"},
		{"dependency", []string{"x = 1; lwfence(); y = 1;", "r = y; s = *(&x + (r ^ r));"}, "message-passing", "c11 go", "tso pso rmo power arm64"},
		{"a branch holds no load", []string{"x = 1; lwfence(); y = 1;", "if (y) s = x;"}, "message-passing", "rmo power arm64 c11 go", "tso pso"},
		{"load buffering", []string{"r = x; y = 1;", "r = y; x = r;"}, "load-buffering", "rmo power arm64 go", "tso pso c11"},
		{"a store after an address", []string{"r = x; s = a[r ^ r]; y = 1;", "r = y; x = r;"}, "load-buffering", "rmo go", "tso pso power arm64 c11"},
		{"a store read back", []string{"r = x; z = r; s = z; y = s;", "r = y; x = r;"}, "load-buffering", "rmo go", "tso pso power arm64 c11"},
		{"a release before an acquire", []string{"__atomic_store_n(&x, 1, 3); __atomic_load_n(&y, 2);", fencedWriter}, "store-buffering", "tso pso rmo power c11 go", "arm64"},
		{"seq_cst accesses on the way", []string{"x = 1; __atomic_store_n(&z, 1, 5); __atomic_load_n(&w, 5); r = y;", fencedWriter}, "store-buffering", "c11 go", "tso pso rmo power arm64"},
		{"seq_cst accesses the other way round", []string{"x = 1; __atomic_load_n(&w, 5); __atomic_store_n(&z, 1, 5); r = y;", fencedWriter}, "store-buffering", "arm64 c11 go", "tso pso rmo power"},
		{"a seq_cst update", []string{"x = 1; __atomic_fetch_add(&z, 1, 5); r = y;", fencedWriter}, "store-buffering", "arm64 c11 go", "tso pso rmo power"},
		{"a __sync builtin", []string{"x = 1; __sync_fetch_and_add(&z, 1); r = y;", fencedWriter}, "store-buffering", "c11 go", "tso pso rmo power arm64"},
		{"a chain through one location", []string{"r = x; s = x; y = s;", "r = y; lwfence(); x = 1;"}, "load-buffering", "rmo arm64 go", "tso pso power c11"},
		{"iriw", []string{"x = 1;", "y = 1;", "r = x; lwfence(); s = y;", "r = y; lwfence(); s = x;"}, "iriw", "power c11 go", "tso pso rmo arm64"},
		{"lwsync against sync", []string{"x = 1; lwfence(); y = 2;", fencedWriter}, "write-then-stale-read", "power c11 go", "tso pso rmo arm64"},
		{"release and acquire", []string{"x = 1; __atomic_store_n(&y, 1, 3);", "if (__atomic_load_n(&y, 2)) r = x;"}, "", none, "tso pso rmo power arm64 c11"},
		{"relaxed", []string{"x = 1; __atomic_store_n(&y, 1, 0);", "if (__atomic_load_n(&y, 0)) r = x;"}, "message-passing", "pso rmo power arm64 c11 go", "tso"},
		{"seq_cst", []string{"__atomic_store_n(&x, 1, 5); __atomic_load_n(&y, 5);", "__atomic_store_n(&y, 1, 5); __atomic_load_n(&x, 5);"}, "", none, all},
		{"one lock", []string{lock + "x = 1; r = y;" + unlock, lock + "y = 1; r = x;" + unlock}, "", none, all},
		{"one location", []string{"x = 1; r = x; s = x;", "x = 2; r = x;"}, "", none, "tso pso rmo power arm64 c11"},
		{"round a loop", []string{"while (__VERIFIER_nondet_int()) { r = y; fence(); x = 1; }", fencedWriter}, "store-buffering", all, none},
		{"through calls", []string{"set(&x); r = y;", fencedWriter}, "store-buffering", all, none},
		{"through recursion", []string{"down(&x, __VERIFIER_nondet_int()); r = y;", fencedWriter}, "store-buffering", all, none},
		{"many instances", []string{"many a[i & 1] = 1; r = a[~i & 1];"}, "store-buffering", all, none},
		{"a slot each", []string{"many if (i < 8) { a[i] = 1; r = a[i]; }"}, "", none, all},
		{"through a spawn", []string{"x = 1; r = y;", "y = 1; pthread_create(&t, 0, reads_x, 0);"}, "store-buffering", all, none},
		{"through a join", []string{"x = 1; r = y;", "pthread_create(&t, 0, writes_y, 0); pthread_join(t, 0); r = x;"}, "store-buffering", all, none},
		{"through a lock", []string{"x = 1; r = y;", "y = 1;" + lock + unlock, lock + unlock + "r = x;"}, "store-buffering", all, none},
		{"a new object", []string{"int *q = malloc(4); *q = 1; p = q;", "int *q = p; if (q) r = *q;"}, "message-passing", "pso rmo power arm64 c11 go", "tso"},
		{"a whole struct", []string{"both = (struct pair){1, 1};", "r = both.second; fence(); s = both.first;"}, "message-passing", "pso rmo power arm64 c11 go", none},
	} {
		t.Run(c.name, func(t *testing.T) {
			kinds, allowed, robust := judgeCycles(t, threadsProgram(c.threads))
			if c.kind != "" && !slices.Contains(kinds, c.kind) || allowed != c.allowed || robust != c.robust {
				t.Errorf("got %v under %q, robust under %q\nwant %s under %q, robust under %q", kinds, allowed, robust, c.kind, c.allowed, c.robust)
			}
		})
	}
}

func TestUnseenCodeIsNotRobust(t *testing.T) {
	if _, _, robust := judgeCycles(t, threadsProgram([]string{"unseen();", "y = 1; fence(); r = x;"})); robust != "" {
		t.Errorf("robust under %s", robust)
	}
}

func judgeCycles(t *testing.T, source string) (kinds []string, allowed, robust string) {
	t.Helper()
	program, err := fronttest.Lower(models.Standard(), source)
	if err != nil {
		t.Fatal(err)
	}
	graph := reorder.New(facts.Derive(t.Context(), program, engine.Options{Assertions: true}))
	var named []string
	for _, f := range graph.Cycles(t.Context(), memmodel.All()).Findings() {
		kinds, named = append(kinds, f.Detail.Kind()), append(named, f.Models...)
	}
	for _, m := range memmodel.All()[1:] {
		if slices.Contains(named, m.String()) {
			allowed += " " + m.String()
		}
		if graph.Robust(t.Context(), m) {
			robust += " " + m.String()
		}
	}
	return kinds, strings.TrimSpace(allowed), strings.TrimSpace(robust)
}
