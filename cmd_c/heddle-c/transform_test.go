package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// twoThreads yields the two values that it reads, as the digits of its exit status. The accesses to u and v
// are a cycle under every model, so that no program comes out of the transformation unchanged.
const twoThreads = `#include <pthread.h>
int x, y, a, b, u, v, sink[2];
void *first(void *arg) { %s u = 1; sink[0] = v; return 0; }
void *second(void *arg) { %s v = 1; sink[1] = u; return 0; }
int main(void) {
  pthread_t one, two;
  pthread_create(&one, 0, first, 0);
  pthread_create(&two, 0, second, 0);
  pthread_join(one, 0);
  pthread_join(two, 0);
  return 10 * a + b;
}
`

// TestTransformedProgramsRun does without heddle's own explorer: a C compiler and a random scheduler run each program.
func TestTransformedProgramsRun(t *testing.T) {
	scheduler := filepath.Join(t.TempDir(), "scheduler.o")
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the test needs a C compiler")
	}
	mustRun(t, "cc", "-c", "-o", scheduler, "testdata/scheduler/scheduler.c")
	const full, light = "__sync_synchronize();", "__atomic_thread_fence(__ATOMIC_ACQ_REL);"
	for _, c := range []struct{ name, first, second, weak, allowedUnder, forbiddenUnder string }{
		{"store buffering", "x = 1; a = y;", "y = 1; b = x;", "0", "tso pso rmo power arm64", "sc"},
		{"store buffering with fences", "x = 1;" + full + "a = y;", "y = 1;" + full + "b = x;", "0", "", "tso power"},
		{"message passing", "x = 1; y = 1;", "a = y; b = x;", "10", "pso rmo power arm64", "sc tso"},
		{"message passing with one fence", "x = 1;" + light + "y = 1;", "a = y; b = x;", "10", "rmo power arm64", "pso"},
		{"message passing with fences", "x = 1;" + light + "y = 1;", "a = y;" + light + "b = x;", "10", "", "rmo power arm64"},
	} {
		for _, model := range strings.Fields(c.allowedUnder + " " + c.forbiddenUnder) {
			t.Run(c.name+" under "+model, func(t *testing.T) {
				t.Parallel()
				seen := runTransformed(t, fmt.Sprintf(twoThreads, c.first, c.second), model, scheduler)
				if reached := slices.Contains(seen, c.weak); reached != strings.Contains(c.allowedUnder, model) || len(seen) < 2 {
					t.Errorf("the outcomes are %v, of which %s is the weak one", seen, c.weak)
				}
			})
		}
	}
}

func runTransformed(t *testing.T, source, model, scheduler string) []string {
	t.Helper()
	folder := t.TempDir()
	in, out, binary := filepath.Join(folder, "in.c"), filepath.Join(folder, "out.c"), filepath.Join(folder, "run")
	if err := os.WriteFile(in, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	var messages bytes.Buffer
	if status := run([]string{"transform", "-model", model, "-o", out, in}, &messages, &messages); status != 0 {
		t.Fatalf("exit status %d: %s", status, &messages)
	}
	mustRun(t, "cc", "-Wall", "-Werror", "-finstrument-functions", "-pthread", "-Dmain=program_main",
		"-Dpthread_create=scheduled_create", "-Dpthread_join=scheduled_join", "-o", binary, out, scheduler)
	return strings.Fields(mustRun(t, binary, "200"))
}

func mustRun(t *testing.T, name string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}
