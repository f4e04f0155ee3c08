package randomtest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A batch is many programs in one executable, whose argument says which to run.
type batch struct{ path string }

// The drivers give a program a moment to finish its threads, and stop one that blocks.
const (
	goDriver = `package main
import ("os"; "strconv"; "time"
%s)
var programs = []func(){%s}
func main() {
	n, _ := strconv.Atoi(os.Args[1])
	if len(os.Args) > 2 {
		time.AfterFunc(50*time.Millisecond, func() { os.Exit(0) })
		defer time.Sleep(2*time.Millisecond)
	}
	programs[n]()
}`
	cDriver = `#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
%s
int (*programs[])(void) = {%s};
void report(unsigned long long sum) { printf("%%llu\n", sum); }
void assert(int holds) { if (!holds) _exit(0); }
_Bool __VERIFIER_nondet_bool(void) { struct timespec now; clock_gettime(CLOCK_MONOTONIC, &now); return now.tv_nsec >> 6 & 1; }
int main(int argc, char **argv) {
	if (argc > 2) ualarm(50000, 0);
	programs[atoi(argv[1])]();
	if (argc > 2) usleep(2000);
	fflush(stdout);
	_exit(0);
}`
)

// build compiles programs with the language's own tools, and skips the test if those do not work.
func build(t *testing.T, language Language, sources []string, detectRaces bool) batch {
	t.Helper()
	files, command := cBuild(sources, detectRaces)
	if language == Go {
		files, command = goBuild(sources, detectRaces)
	}
	return compile(t, files, command, detectRaces)
}

// writeFiles returns a new folder that holds the files.
func writeFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// compile runs a command that makes the executable "batch" from the files.
func compile(t *testing.T, files map[string]string, command []string, detectRaces bool) batch {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil {
		t.Skip(err)
	}
	dir := writeFiles(t, files)
	compiler := exec.CommandContext(t.Context(), command[0], command[1:]...)
	compiler.Dir = dir
	if out, err := compiler.CombinedOutput(); err != nil {
		if text := string(out); detectRaces && (strings.Contains(text, "tsan") || strings.Contains(text, "-race") || strings.Contains(text, "runtime/cgo")) {
			t.Skipf("there is no race detector: %s", out)
		}
		t.Fatalf("%s: %v\n%s", command[0], err, out)
	}
	return batch{filepath.Join(dir, "batch")}
}

const batchModule = "module batch\ngo 1.26\n"

func goBuild(sources []string, detectRaces bool) (files map[string]string, command []string) {
	files = map[string]string{"go.mod": batchModule}
	var imports, entries strings.Builder
	for i, source := range sources {
		name := "p" + strconv.Itoa(i)
		files[name+"/p.go"] = strings.Replace(source, "package main", "package "+name, 1) +
			"func Main() { main() }\nfunc report(sum uint64) { println(sum) }\n"
		fmt.Fprintf(&imports, "%q\n", "batch/"+name)
		fmt.Fprintf(&entries, "%s.Main,", name)
	}
	files["main.go"] = fmt.Sprintf(goDriver, &imports, &entries)
	return files, []string{"go", "build", "-race=" + strconv.FormatBool(detectRaces), "-ldflags=-s -w", "-o", "batch"}
}

func cBuild(sources []string, detectRaces bool) (files map[string]string, command []string) {
	files, command = map[string]string{}, []string{"gcc", "-w", "-pthread", "-o", "batch", "main.c"}
	if detectRaces {
		command = append(command, "-fsanitize=thread")
	}
	var declarations, entries strings.Builder
	for i, source := range sources {
		name := "p" + strconv.Itoa(i)
		files[name+".c"], command = strings.Replace(source, "int main(", "int "+name+"(", 1), append(command, name+".c")
		fmt.Fprintf(&declarations, "int %s(void);\n", name)
		fmt.Fprintf(&entries, "%s,", name)
	}
	files["main.c"] = fmt.Sprintf(cDriver, &declarations, &entries)
	return files, command
}

// run runs one of the programs. It is stopped after a minute: a race on a mutex may leave that
// locked, and under the race detector Go's runtime does not end a deadlock.
func (b batch) run(t *testing.T, index int, environment []string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, b.path, append([]string{strconv.Itoa(index)}, args...)...)
	command.Dir, command.Env = filepath.Dir(b.path), environment
	out, err := command.CombinedOutput()
	return string(out), err
}

// checksum runs a sequential program.
func (b batch) checksum(t *testing.T, index int) uint64 {
	t.Helper()
	out, err := b.run(t, index, nil)
	sum, parseErr := strconv.ParseUint(strings.TrimSpace(out), 10, 64)
	if err != nil || parseErr != nil {
		t.Fatalf("program %d of the batch: %v\n%s", index, err, out)
	}
	return sum
}

// raceReport runs a concurrent program, and returns what the detector says if it sees a race.
func (b batch) raceReport(t *testing.T, index int) string {
	environment := append(os.Environ(), "GORACE=atexit_sleep_ms=0", "TSAN_OPTIONS=atexit_sleep_ms=0 symbolize=0")
	out, _ := b.run(t, index, environment, "concurrent") // many of the programs panic or block
	if !strings.Contains(strings.ToLower(out), "data race") {
		return ""
	}
	return out
}
