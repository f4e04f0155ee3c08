package rewrite

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

var (
	firstSeed = flag.Int("first", 0, "the first seed of the random programs")
	seeds     = flag.Int("seeds", 8, "how many random programs to try")
)

const (
	registers     = 3
	searchBudget  = 30_000_000
	randomPrelude = `typedef unsigned long pthread_t;
int pthread_create(pthread_t *, void *, void *(*)(void *), void *), pthread_join(pthread_t, void **);
int pthread_mutex_lock(long *), pthread_mutex_unlock(long *);
void reach_error(void);
long mutex;
int x, y, z, out[3];
`
)

// randomProgram has a few threads of a few accesses, and an assertion for each outcome of its loads.
func randomProgram(seed int) string {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	threads, loads, text := 2+random.IntN(2), 0, randomPrelude
	variables := []string{"x", "y", "z"}[:2+random.IntN(threads-1)]
	for thread := range threads {
		text += fmt.Sprintf("void *run%d(void *arg) {\n  static int own;\n  int r0 = 0, r1 = 0, r2 = 0;\n", thread)
		first := loads
		for step := range 2 + random.IntN(2) {
			v, zero := variables[(thread+step+random.IntN(5)/4)%len(variables)], "0"
			if loads > first && random.IntN(2) == 0 {
				zero = fmt.Sprintf("(r%d ^ r%[1]d)", loads-1)
			}
			access := pick("V = 1;", "V = 1;", "V = 1 + Z;", "*(&V + Z) = 1;", "if (!Z) V = 1;", "__atomic_store_n(&V, 1, 3);", "V = 0;",
				"__atomic_fetch_xor(&V, 1, 0);", "__atomic_store_n(&V, 1, 5);", "__sync_fetch_and_xor(&V, 1);")
			if loads < registers && random.IntN(2) == 0 {
				access = fmt.Sprintf(pick("r%d = V;", "r%d = V;", "r%d = V;", "r%d = *(&V + Z);", "if (!Z) r%d = V;",
					"r%d = __atomic_load_n(&V, 2);", "r%d = __atomic_fetch_xor(&V, 1, 2);", "r%d = __atomic_load_n(&V, 5);"), loads)
				loads++
			}
			form := pick("A", "A", "A", "A", "A", `A __asm__("lwsync");`, `A __asm__("lwsync");`, `A __asm__("sync");`,
				"pthread_mutex_lock(&mutex); A pthread_mutex_unlock(&mutex);", "A __atomic_store_n(&own, 1, 3);", "A __atomic_load_n(&own, 2);", "A __atomic_fetch_or(&own, 0, 4);")
			text += "  " + strings.Replace(form, "A", strings.NewReplacer("V", v, "Z", zero).Replace(access), 1) + "\n"
		}
		for r := first; r < loads; r++ {
			text += fmt.Sprintf("  out[%d] = r%[1]d;\n", r)
		}
		text += "  return 0;\n}\n"
	}
	return text + randomMain(threads, loads)
}

func randomMain(threads, loads int) string {
	text := "int main(void) {\n  pthread_t t0, t1, t2;\n"
	for _, form := range []string{"  pthread_create(&t%d, 0, run%[1]d, 0);\n", "  pthread_join(t%d, 0);\n"} {
		for thread := range threads {
			text += fmt.Sprintf(form, thread)
		}
	}
	for outcome := range 2 << loads {
		text += fmt.Sprintf("  if (x + 2 * out[0] + 4 * out[1] + 8 * out[2] == %d) reach_error();\n", outcome)
	}
	return text + "}\n"
}

func goalsOf(assertions []ir.Pos) sc.Goals {
	goals := sc.Goals{Kinds: sc.Assertion, Budget: searchBudget}
	for _, pos := range assertions {
		goals.Targets = append(goals.Targets, sc.Target{Kind: sc.Assertion, Places: []ir.Pos{pos}})
	}
	return goals
}

// outcomes has a letter for each assertion: y if it fails, n if it holds, and ? if that is not known.
func outcomes(result *sc.Result, assertions []ir.Pos) string {
	letters := []byte(strings.Repeat("?", len(assertions)))
	for i, target := range goalsOf(assertions).Targets {
		if slices.ContainsFunc(result.Faults, func(f sc.Fault) bool { return f.Hits(target) }) {
			letters[i] = 'y'
		} else if result.Holds(assertions[i]) {
			letters[i] = 'n'
		}
	}
	return string(letters)
}

func weakOutcomes(t *testing.T, program *ir.Program, m *memmodel.Model) (letters string) {
	found := weak.Assertions(t.Context(), program, weak.Goals{Model: m, Assertions: program.Assertions, Budget: searchBudget})
	for _, pos := range program.Assertions {
		letters += cmp.Or(map[report.Verdict]string{report.Violated: "y", report.Proved: "n"}[found[pos].Verdict], "?")
	}
	return letters
}

func contradict(a, b string) bool {
	for i := range a {
		if a[i] != b[i] && a[i] != '?' && b[i] != '?' {
			return true
		}
	}
	return false
}

// TestAgainstTheAxioms compares outcomes with those of the explorer that asks the axioms. A robust
// program must have no more than under sc, and a transformed one must have just the same.
func TestAgainstTheAxioms(t *testing.T) {
	weaker := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		f := readText(t, randomProgram(seed))
		assertions := f.program.Assertions
		strong := outcomes(sc.New(f.program).Search(t.Context(), goalsOf(assertions)), assertions)
		graph, _ := f.eventGraph(t.Context())
		for _, m := range memmodel.All()[1:] {
			want := weakOutcomes(t, f.program, m)
			if weaker += ir.Bit(contradict(want, strong)); contradict(want, strong) && graph.Robust(t.Context(), m) {
				t.Errorf("seed %d is called robust under %s, but has outcomes %s and not %s:\n%s", seed, m, want, strong, f.Text)
			}
			if m.IsHardware() {
				checkTransformed(t, f, TransformOptions{m, seed%2 == 0, 5}, want, seed)
			}
		}
	}
	if t.Logf("%d pairs of a program and a model have a weak outcome", weaker); weaker == 0 {
		t.Error("no program has a weak outcome")
	}
}

func checkTransformed(t *testing.T, f *File, options TransformOptions, want string, seed int) {
	t.Helper()
	result, err := f.Transform(t.Context(), options)
	if err != nil {
		t.Errorf("seed %d, %v: %v", seed, options, err)
		return
	}
	transformed, err := f.reread(t.Context(), result.Text)
	if err != nil {
		t.Fatal(err)
	}
	assertions := slices.Sorted(slices.Values(transformed.program.Assertions))[:len(want)]
	if got := outcomes(sc.New(transformed.program).Search(t.Context(), goalsOf(assertions)), assertions); contradict(got, want) {
		t.Errorf("seed %d, %v: outcomes %s, want %s:\n%s", seed, options, got, want, f.Text)
	} else if strings.Contains(got+want, "?") {
		t.Logf("seed %d, %v: outcomes %s and %s are not all known", seed, options, got, want)
	}
}

func readText(t *testing.T, text string) *File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program.i")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Read(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// TestOrderThroughAnAccessWithNoRace has a store that waits for a load only by way of a load of its own variable.
func TestOrderThroughAnAccessWithNoRace(t *testing.T) {
	for _, fence := range []string{"", `__asm__("lwsync");`} {
		f := readText(t, randomPrelude+
			"void *run0(void *arg) { int r = x; "+fence+" y = 1; out[0] = r; return 0; }\n"+
			"void *run1(void *arg) { int r = y, s = *(&x + (r ^ r)); x = 1; out[1] = r; return 0; }\n"+randomMain(2, 2))
		for _, all := range []bool{false, true} {
			checkTransformed(t, f, TransformOptions{memmodel.RMO, all, 2}, weakOutcomes(t, f.program, memmodel.RMO), 0)
		}
	}
}

// TestOrderByAccessesOnArm has accesses that order others with no fence, some of them to a variable of the thread's own.
func TestOrderByAccessesOnArm(t *testing.T) {
	const (
		release, acquire = "__atomic_store_n(&z, 1, 3);", "__atomic_load_n(&z, 2);"
		fenced           = `y = 1; __asm__("dmb ish"); out[1] = x;`
		publishes        = `x = 1; __asm__("dmb ishst"); y = 1;`
	)
	for _, threads := range [][2]string{
		{"x = 1;" + release + "out[0] = y;", fenced},
		{"x = 1;" + release + acquire + "out[0] = y;", fenced},
		{"x = 1;" + acquire + release + "out[0] = y;", fenced},
		{"x = 1; __atomic_fetch_or(&z, 0, 3); out[0] = __atomic_load_n(&y, 2);", fenced},
		{"int r = __atomic_fetch_xor(&y, 1, 0); __atomic_load_n(&y, 2); out[1] = x; out[0] = r;", publishes},
		{"int r = y; z = r; int s = z; out[1] = *(&x + (s ^ s)); out[0] = r;", publishes},
	} {
		f := readText(t, randomPrelude+"void *run0(void *arg) { "+threads[0]+" return 0; }\nvoid *run1(void *arg) { "+threads[1]+" return 0; }\n"+randomMain(2, 2))
		for _, all := range []bool{false, true} {
			checkTransformed(t, f, TransformOptions{memmodel.ARM64, all, 3}, weakOutcomes(t, f.program, memmodel.ARM64), 0)
		}
	}
}
