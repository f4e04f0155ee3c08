package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"heddle": main, "cacheprog": cacheProg})
}

// tool returns the path of the test binary under the name that makes it the command.
func tool(t *testing.T) string {
	t.Helper()
	path, err := exec.LookPath("heddle")
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestScripts(t *testing.T) {
	cache, err := exec.Command("go", "env", "GOCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	path, results := tool(t), t.TempDir()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "HEDDLE="+path, "GOCACHE="+string(bytes.TrimSpace(cache)), "GOPROXY=off", "GOTOOLCHAIN=local")
			env.Setenv("HEDDLE_CACHE", results)
			env.Setenv("GOLANGCI", os.Getenv("HEDDLE_GOLANGCI_LINT"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			return name == "golangci" && os.Getenv("HEDDLE_GOLANGCI_LINT") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "crlf": crlf, "added": added, "truncate": truncate},
	})
}

// status runs heddle and requires an exit status: status N ARGS...
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec("heddle", args[1:]...); err != nil {
		if _, scanErr := fmt.Sscanf(err.Error(), "exit status %d", &got); scanErr != nil {
			ts.Fatalf("%v", err)
		}
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// crlf gives a file the line endings of Windows: crlf FILE
func crlf(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")), 0o600))
}

// added checks how many entries a cache has gained since it was last called: added FOLDER [COUNT]
func added(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := filepath.Glob(ts.MkAbs(args[0] + "/*/*/*-a")) // one for each key
	ts.Check(err)
	before, _ := strconv.Atoi(ts.Getenv("COUNTED"))
	ts.Setenv("COUNTED", strconv.Itoa(len(entries)))
	if got := strconv.Itoa(len(entries) - before); len(args) > 1 && got != args[1] {
		ts.Fatalf("%s files were added, want %s", got, args[1])
	}
}

// truncate cuts every result in a cache short: truncate FOLDER
func truncate(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := filepath.Glob(ts.MkAbs(args[0] + "/*/*/*-d"))
	if ts.Check(err); len(entries) == 0 {
		ts.Fatalf("the cache is empty")
	}
	for _, entry := range entries {
		ts.Check(os.Truncate(entry, 40))
	}
}
