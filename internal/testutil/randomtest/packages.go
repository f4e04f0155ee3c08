package randomtest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"go/format"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

// batchSize is how many programs share a run of heddle and a race-built executable.
const batchSize = 500

// An outcome sets heddle's answer on a program against the race detector's.
type outcome string

const (
	witnessed    outcome = "race, confirmed"
	reported     outcome = "race, reported"
	undecided    outcome = "race, only listed as incomplete"
	unobserved   outcome = "meant to race, but the detector saw none"
	quiet        outcome = "race-free, no finding"
	suspected    outcome = "race-free, a possible finding"
	falseAlarm   outcome = "race-free, a likely finding"
	missed       outcome = "FALSE PROOF"
	falseWitness outcome = "FALSE WITNESS"
	crashed      outcome = "INTERNAL ERROR"
)

var faults = []outcome{missed, falseWitness, crashed}

// A trial is a program with what was said of it.
type trial struct {
	aliasProgram
	races  bool // under the race detector
	answer report.Report
}

func (r *trial) outcome() outcome {
	has := func(level report.Level) bool {
		return slices.ContainsFunc(r.answer.Findings, func(f report.Finding) bool { return f.Level == level })
	}
	switch {
	case slices.ContainsFunc(r.answer.Incomplete, func(gap report.Incomplete) bool { return strings.Contains(gap.Reason, "internal error") }):
		return crashed
	case r.races && has(report.Confirmed):
		return witnessed
	case r.races && slices.ContainsFunc(r.answer.Findings, func(f report.Finding) bool { return f.Check == check.DataRace }):
		return reported
	case r.races && len(r.answer.Incomplete) > 0:
		return undecided
	case r.races:
		return missed
	case !r.raceFree:
		return unobserved
	case has(report.Confirmed):
		return falseWitness
	case has(report.Likely):
		return falseAlarm
	case has(report.Possible):
		return suspected
	}
	return quiet
}

// AcrossPackages runs the heddle command on Go programs that pass pointers through other packages,
// their own and the standard library's. It must report each race that the race detector
// sees, and confirm nothing in a program that is race-free by construction.
func AcrossPackages(t *testing.T, heddle string) {
	grammar := parse(Go, 0, carrierForms, accessForms)
	j := judge{t, grammar, grammar.choices["library"], heddle, t.TempDir()}
	var trials []*trial
	failed := 0
	for chunk := range slices.Chunk(seeds(400), batchSize) {
		var batch []*trial
		for _, seed := range chunk {
			batch = append(batch, &trial{aliasProgram: composeAliases(grammar, seed)})
		}
		j.try(batch)
		failed += len(faulty(batch))
		if trials = append(trials, batch...); failed >= *failures {
			break
		}
	}
	for batch := range slices.Chunk(faulty(trials), batchSize) {
		j.shrink(batch)
	}
	shown := 0
	for _, fault := range faults {
		for _, c := range causes(trials, fault) {
			if shown++; shown <= max(*failures, 1) {
				t.Errorf("seed %d: %s, blamed on %s\n%s", c.trials[0].seed, fault, c.part, c.trials[0].describe(j.libraries))
			}
		}
	}
	t.Log(tabulate(trials))
	if !slices.ContainsFunc(trials, func(r *trial) bool { return r.races }) && len(trials) >= 20 {
		t.Error("the race detector saw no race")
	}
}

func faulty(trials []*trial) []*trial {
	return slices.DeleteFunc(slices.Clone(trials), func(r *trial) bool { return !slices.Contains(faults, r.outcome()) })
}

// A judge gets both verdicts on batches of programs, each of which has another seed.
type judge struct {
	t         *testing.T
	grammar   *Grammar
	libraries []string // what a program may import
	heddle    string
	cache     string // heddle's, so that it summarises the standard library once
}

func (j judge) try(trials []*trial) {
	j.detectRaces(trials)
	j.analyse(trials)
}

// shrink makes one site after another plain, in all the programs at once, where that keeps the outcome.
func (j judge) shrink(trials []*trial) {
	tried := map[*trial]int{} // the last site
	for {
		var originals, simpler []*trial
		for _, r := range trials {
			if i := slices.IndexFunc(r.sites, func(site int) bool { return site > tried[r] }); i >= 0 {
				tried[r] = r.sites[i]
				program := composeAliases(j.grammar, r.seed, append(slices.Clip(r.plain), r.sites[i])...)
				originals, simpler = append(originals, r), append(simpler, &trial{aliasProgram: program})
			}
		}
		if len(simpler) == 0 {
			return
		}
		j.try(simpler)
		for i, r := range originals {
			if simpler[i].outcome() == r.outcome() {
				*r = *simpler[i]
			}
		}
	}
}

// describe returns what heddle said, and the program as a txtar archive.
func (r *trial) describe(libraries []string) string {
	var text strings.Builder
	for _, f := range r.answer.Findings {
		fmt.Fprintf(&text, "%s at line %d: %s\n", f.Level, f.Position.Line, f.Message)
	}
	for _, gap := range r.answer.Incomplete {
		fmt.Fprintf(&text, "incomplete at line %d: %s\n", gap.Position.Line, gap.Reason)
	}
	files := r.module(libraries)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(&text, "-- %s --\n%s", name, files[name])
	}
	return text.String()
}

// module returns the program's files, formatted, with a go.mod.
func (r *trial) module(libraries []string) map[string]string {
	files := r.files(libraries)
	for name, text := range files {
		if formatted, err := format.Source([]byte(text)); err == nil { // else the compiler has said why
			files[name] = string(formatted)
		}
	}
	files["go.mod"] = batchModule
	return files
}

const flatDriver = "var programs = []func(){%s}\nfunc main() { n, _ := strconv.Atoi(os.Args[1]); programs[n]() }\n"

// detectRaces runs each program in a process of its own, so that none finds a library as another left it.
func (j judge) detectRaces(trials []*trial) {
	files := map[string]string{"go.mod": batchModule}
	var entries strings.Builder
	for _, r := range trials {
		files[r.folder()+".go"] = goFile("main", r.flattened(), j.libraries)
		entries.WriteString(r.folder() + ",")
	}
	files["main.go"] = goFile("main", cellDeclaration+fmt.Sprintf(flatDriver, &entries), j.libraries)
	built := compile(j.t, files, []string{"go", "build", "-race", "-gcflags=-N -l -e", "-ldflags=-s -w", "-o", "batch"}, true)
	var workers sync.WaitGroup
	for worker, count := 0, runtime.GOMAXPROCS(0); worker < count; worker++ {
		workers.Go(func() {
			for i := worker; i < len(trials); i += count {
				j.run(trials[i], built, i)
			}
		})
	}
	workers.Wait()
}

func (j judge) run(r *trial, built batch, index int) {
	out, err := built.run(j.t, index, append(os.Environ(), "GORACE=atexit_sleep_ms=0 halt_on_error=1"))
	r.races = strings.Contains(out, "DATA RACE") || strings.Contains(out, "fatal error: concurrent map")
	if err != nil && (r.raceFree || !r.races) {
		j.t.Errorf("seed %d: the grammar is at fault: %v\n%s\n%s", r.seed, err, out, r.describe(j.libraries))
	}
}

var programFolder = regexp.MustCompile(`/(p\d+)/(?:\w+/)?\w+\.go$`)

// analyse names only the main packages, so heddle knows the others by their facts alone.
func (j judge) analyse(trials []*trial) {
	files, byFolder := map[string]string{}, map[string]*trial{}
	args := []string{"-level=possible", "-format=json", "-test=false"}
	for _, r := range trials {
		maps.Copy(files, r.module(j.libraries))
		byFolder[r.folder()], args = r, append(args, "./"+r.folder())
	}
	var stderr bytes.Buffer
	command := exec.CommandContext(j.t.Context(), j.heddle, args...)
	command.Dir, command.Env, command.Stderr = writeFiles(j.t, files), append(os.Environ(), "HEDDLE_CACHE="+j.cache), &stderr
	out, err := command.Output()
	var result report.Report
	if jsonErr := json.Unmarshal(out, &result); jsonErr != nil { // findings, too, give a status other than 0
		j.t.Fatalf("heddle on seeds %d and up: %v\n%s", trials[0].seed, cmp.Or(err, jsonErr), &stderr)
	}
	answer := func(place report.Place, message string) *report.Report {
		match := programFolder.FindStringSubmatch("/" + filepath.ToSlash(place.File))
		if match == nil {
			j.t.Fatalf("%s:%d is in no program: %s", place.File, place.Line, message)
		}
		return &byFolder[match[1]].answer
	}
	for _, f := range result.Findings {
		own := answer(f.Position, f.Message)
		own.Findings = append(own.Findings, f)
	}
	for _, gap := range result.Incomplete {
		own := answer(gap.Position, gap.Reason)
		own.Incomplete = append(own.Incomplete, gap)
	}
}
