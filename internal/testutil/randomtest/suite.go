package randomtest

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

var (
	programs  = flag.Int("programs", 0, "how many random programs each test tries; 0 for a quick run")
	firstSeed = flag.Int("seed", 0, "the seed of the first random program")
	failures  = flag.Int("failures", 3, "stop after this many random programs have failed")
)

// A Suite holds the random tests for one front end.
type Suite struct {
	Language Language
	Lower    func(source string) (*ir.Program, error)
}

func seeds(quick int) (all []int) {
	for i := range cmp.Or(*programs, quick) {
		all = append(all, *firstSeed+i)
	}
	return all
}

func (s Suite) lower(t *testing.T, source string) *ir.Program {
	t.Helper()
	program, err := s.Lower(source)
	if err != nil || len(program.Gaps) > 0 {
		t.Fatalf("cannot lower: %v\n%s", err, numbered(source))
	}
	return program
}

func numbered(source string) string {
	var text strings.Builder
	for i, line := range strings.Split(strings.TrimSpace(source), "\n") {
		fmt.Fprintf(&text, "%3d  %s\n", i+1, line)
	}
	return text.String()
}

// racy shows whether the race detector works on this machine.
var racy = map[Language]string{
	Go: "package main\nvar g int\nfunc main() { done := make(chan int); go func() { g++; close(done) }(); g++; <-done }\n",
	C: `int pthread_create(), pthread_join(), usleep(); static int g; static void *f(void *p) { usleep(1000); g++; return 0; }
		int main(void) { unsigned long t; pthread_create(&t, 0, f, 0); g++; pthread_join(t, 0); }`,
}

// RaceDetector requires that no program that is proved race-free trips the language's own race detector.
func (s Suite) RaceDetector(t *testing.T) {
	grammar, sources, chosen := Concurrent(s.Language), []string{racy[s.Language]}, []int{-1}
	for _, seed := range seeds(30) {
		source := grammar.Generate(seed).Source()
		// ThreadSanitizer knows neither fences nor atomic sections.
		if strings.Contains(source, "fence(") || strings.Contains(source, "_synchronize") || strings.Contains(source, "_atomic_begin") {
			continue
		}
		result := check.Run(t.Context(), s.lower(t, source), check.Options{Checks: []string{check.DataRace}, Level: report.Possible})
		if len(result.Findings)+len(result.Incomplete) == 0 && result.Locations.Safe > 0 {
			sources, chosen = append(sources, source), append(chosen, seed)
		}
	}
	built := build(t, s.Language, sources, true)
	if !slices.ContainsFunc(make([]int, 5), func(int) bool { return built.raceReport(t, 0) != "" }) {
		t.Skip("the race detector does not work here")
	}
	for i := 1; i < len(sources); i++ {
		if text := built.raceReport(t, i); text != "" {
			t.Errorf("seed %d is proved race-free, but:\n%s\n%s", chosen[i], text, numbered(sources[i]))
		}
	}
	t.Logf("ran %d programs that are proved race-free", len(sources)-1)
	if len(sources) == 1 {
		t.Error("no program was proved race-free")
	}
}

// claims defines the function that gets the checksum. Its first assertion holds, and its second fails.
var claims = map[Language]string{
	Go: "func assert(bool) {}\nfunc report(sum uint64) {\nassert(sum == %d)\nassert(sum != %[1]d)\n}\n",
	C:  "void assert(int);\nvoid report(u64 sum) {\nassert(sum == %dull);\nassert(sum != %[1]dull);\n}\n",
}

// Arithmetic requires that a deterministic program computes in heddle what it does when it is compiled.
func (s Suite) Arithmetic(t *testing.T) {
	grammar := Sequential(s.Language)
	var sources []string
	for _, seed := range seeds(15) {
		sources = append(sources, grammar.Generate(seed).Source())
	}
	built, failed := build(t, s.Language, sources, false), 0
	for i, source := range sources {
		source += fmt.Sprintf(claims[s.Language], built.checksum(t, i))
		if fault := s.judgeChecksum(t, source); fault != "" {
			t.Errorf("seed %d: %s\n%s", *firstSeed+i, fault, numbered(source))
			if failed++; failed >= *failures {
				return
			}
		}
	}
}

func (s Suite) judgeChecksum(t *testing.T, source string) string {
	program := s.lower(t, source)
	graph := order.Build(t.Context(), engine.Analyse(t.Context(), program, engine.Options{Assertions: true}))
	if !slices.ContainsFunc(graph.Occurrences, func(o order.Occurrence) bool {
		claim, ok := o.Event.(*engine.Claim)
		return ok && claim.MayFail && claim.Instr.Pos == slices.Max(program.Assertions)
	}) {
		return "the engine rules out the checksum"
	}
	switch run := consult(program); {
	case run.stuck != "":
		return "the interpreter stops, since " + run.stuck
	case len(run.failures) != 1 || !run.failures[slices.Max(program.Assertions)]:
		return "the interpreter does not reach the checksum"
	}
	return ""
}
