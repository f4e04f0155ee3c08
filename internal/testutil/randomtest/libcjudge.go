package randomtest

import (
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

const (
	libcBatchSize = 250
	raceReported  = "race seen and reported"
	// unitMark stands between the programs of a batch, so that they can be told apart after the preprocessor.
	unitMark = "extern int next_program;"
)

// Libc judges the models of the C library against the real one. Each race that ThreadSanitizer
// sees must be reported, and a program that is race-free by construction must get no witness.
func Libc(t *testing.T, lower func(units ...string) (*ir.Program, error)) {
	grammar, counts, failed := newLibcGrammar(), map[string]int{}, 0
	for chunk := range slices.Chunk(seeds(40), libcBatchSize) {
		var programs []libcProgram
		for _, seed := range chunk {
			programs = append(programs, grammar.generate(seed))
		}
		built := buildLibcBatch(t, strings.Join(grammar["header"], "\n"), programs)
		for i, program := range programs {
			units := built.units(i)
			lowered, err := lower(units[:]...)
			if err != nil {
				t.Fatalf("seed %d: %v\n%s", chunk[i], err, program)
			}
			result := check.Run(t.Context(), lowered, check.Options{Checks: []string{check.DataRace, check.Assertion}, Level: report.Possible, Explore: true})
			outcome, isFault := program.judge(built.run(t, i), result, units[1])
			if !isFault {
				counts[outcome]++
			} else {
				t.Errorf("seed %d: %s\n%s", chunk[i], outcome, program)
				if failed++; failed >= *failures {
					return
				}
			}
		}
	}
	if t.Log(counts); *programs == 0 && counts[raceReported] == 0 {
		t.Error("no race was both seen and reported")
	}
}

func (p libcProgram) String() string { return strings.ReplaceAll(p.units[0]+p.units[1], "@", "") }

// A nativeRun is what a program did under ThreadSanitizer.
type nativeRun struct {
	raced  bool
	err    error
	output string
}

func (p libcProgram) judge(run nativeRun, result *report.Report, library string) (outcome string, isFault bool) {
	confirmed := slices.IndexFunc(result.Findings, func(f report.Finding) bool {
		return f.Level == report.Confirmed && (p.isRaceFree || f.Check == check.Assertion)
	})
	switch {
	case p.isRaceFree && run.err != nil && (!run.raced || !p.hidesOrder):
		return fmt.Sprintf("the program is not as correct as it was meant to be: %v\n%s", run.err, run.output), true
	case confirmed >= 0:
		return "a false witness: " + result.Findings[confirmed].Message, true
	case p.isRaceFree:
		return "race-free, with no witness", false
	case !run.raced:
		return "no race seen", false
	case reportsAccesses(result, library):
		return raceReported, false
	case len(result.Incomplete) > 0:
		return "race seen, and incomplete", false
	}
	var text strings.Builder
	for _, finding := range result.Findings {
		fmt.Fprintln(&text, "reported:", finding.Message)
	}
	return "a missed race:\n" + text.String() + run.output, true
}

var (
	ownFunction = regexp.MustCompile(`\bp\d+_\w+\(`)
	isDeep      = regexp.MustCompile(`recvmsg|vsscanf`)
)

// reportsAccesses reports whether each of the two accesses is in a race, itself or by a helper that it calls.
func reportsAccesses(result *report.Report, library string) bool {
	lines, text := map[int]bool{}, strings.Split(library, "\n")
	note := func(at report.Place) { lines[at.Line] = lines[at.Line] || at.File == "b.i" }
	for _, finding := range result.Findings {
		if finding.Check == check.DataRace {
			// Accesses to all that a pointer leads to are reported at the first of them, whichever thread makes the others.
			if finding.Position.File == "b.i" && finding.WithItself && isDeep.MatchString(text[finding.Position.Line-1]) {
				return true
			}
			note(finding.Position)
			for _, related := range finding.Related {
				note(related.Position)
			}
		}
	}
	var racing []string // the names of functions, of which each takes one line and comes before its callers
	for i, line := range text {
		name := ownFunction.FindString(line)
		if lines[i+1] && name != "" || slices.ContainsFunc(racing, func(helper string) bool { return strings.Contains(line, helper) }) {
			racing = append(racing, name)
		} else if strings.Contains(name, "_access_") {
			return false
		}
	}
	return true
}

// A libcBatch is many programs in one executable, and their two units as the preprocessor leaves them.
type libcBatch struct {
	batch
	parts [2][]string // the header, and then a part for each program
}

func buildLibcBatch(t *testing.T, header string, programs []libcProgram) libcBatch {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the programs are for Linux")
	}
	names, files := []string{"a.c", "b.c"}, map[string]string{}
	var mains strings.Builder
	for i, program := range programs {
		fmt.Fprintf(&mains, "p%d_main,", i)
		for u, name := range names {
			files[name] = cmp.Or(files[name], header) + "\n" + unitMark + "\n" + strings.ReplaceAll(program.units[u], "@", fmt.Sprintf("p%d_", i))
		}
	}
	files["a.c"] += fmt.Sprintf("%s\nint main(int n, char **args) { return (int (*[])(void)){%s}[atoi(args[1])](); }\n", unitMark, &mains)
	b := libcBatch{batch: compile(t, files, []string{"gcc", "-w", "-fno-builtin", "-pthread", "-fsanitize=thread", "-o", "batch", "a.c", "b.c"}, true)}
	for u, name := range names {
		out, err := exec.CommandContext(t.Context(), "gcc", "-E", "-P", filepath.Join(filepath.Dir(b.path), name)).Output()
		if err != nil {
			t.Fatal(err)
		}
		b.parts[u] = strings.Split(string(out), unitMark)
	}
	return b
}

func (b libcBatch) units(index int) [2]string {
	main := strings.Replace(b.parts[0][index+1], fmt.Sprintf("p%d_main(", index), "main(", 1)
	return [2]string{b.parts[0][0] + main, b.parts[1][0] + b.parts[1][index+1]}
}

func (b libcBatch) run(t *testing.T, index int) nativeRun {
	out, err := b.batch.run(t, index, []string{"TZ=UTC", "TSAN_OPTIONS=atexit_sleep_ms=0 symbolize=0 halt_on_error=1 check_printf=1"})
	if strings.Contains(out, "FATAL: ThreadSanitizer") {
		t.Skipf("the race detector does not work here: %s", out)
	}
	return nativeRun{strings.Contains(out, "ThreadSanitizer: data race"), err, out}
}
