package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"heddle": main}) }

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
	path := tool(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "HEDDLE="+path, "GOCACHE="+string(bytes.TrimSpace(cache)), "GOPROXY=off", "GOTOOLCHAIN=local")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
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

// A mark is a finding, or the pattern for one, at "file:line".
type mark struct{ place, text string }

func sortMarks(marks []mark) []mark {
	slices.SortFunc(marks, func(a, b mark) int { return strings.Compare(a.place+" "+a.text, b.place+" "+b.text) })
	return marks
}

// TestFixtures requires the findings that the fixtures want, and the same from both drivers.
func TestFixtures(t *testing.T) {
	folders, wanted := readFixtures(t)
	found := runVet(t, folders)
	if diff := cmp.Diff(found, runStandalone(t, folders), cmp.AllowUnexported(mark{})); diff != "" {
		t.Errorf("the drivers differ (-vet +standalone):\n%s", diff)
	}
	for _, want := range wanted {
		pattern := regexp.MustCompile(want.text)
		i := slices.IndexFunc(found, func(m mark) bool { return m.place == want.place && pattern.MatchString(m.text) })
		if i < 0 {
			t.Errorf("%s: no finding matches %q", want.place, want.text)
			continue
		}
		found = slices.Delete(found, i, i+1)
	}
	for _, m := range found {
		t.Errorf("%s: unexpected finding: %s", m.place, m.text)
	}
}

func readFixtures(t *testing.T) (folders []string, wanted []mark) {
	t.Helper()
	root, err := filepath.Abs("../../testdata/go")
	if err != nil {
		t.Fatal(err)
	}
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		if !slices.Contains(folders, filepath.Dir(path)) {
			folders = append(folders, filepath.Dir(path))
		}
		source, err := os.ReadFile(path)
		for i, line := range strings.Split(string(source), "\n") {
			if _, pattern, ok := strings.Cut(line, "// want `"); ok {
				wanted = append(wanted, mark{fmt.Sprintf("%s:%d", path, i+1), strings.TrimSuffix(pattern, "`")})
			}
		}
		return err
	})
	if err != nil || len(wanted) == 0 {
		t.Fatalf("no fixtures in %s: %v", root, err)
	}
	return folders, wanted
}

func runVet(t *testing.T, folders []string) []mark {
	t.Helper()
	out, err := exec.Command("go", append([]string{"vet", "-json", "-vettool=" + tool(t)}, folders...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("go vet: %v\n%s", err, out)
	}
	var marks []mark
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var packages map[string]map[string][]struct{ Posn, Message string }
		if err := decoder.Decode(&packages); err != nil {
			t.Fatalf("go vet: %v\n%s", err, out)
		}
		for _, analyzers := range packages {
			for _, d := range slices.Concat(analyzers["datarace"], analyzers["lockuse"]) {
				marks = append(marks, mark{d.Posn[:strings.LastIndexByte(d.Posn, ':')], d.Message})
			}
		}
	}
	return sortMarks(marks)
}

func runStandalone(t *testing.T, folders []string) []mark {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := standalone(append([]string{"-format=json"}, folders...), &stdout, &stderr); status != cli.ExitFindings {
		t.Fatalf("exit status %d: %s", status, &stderr)
	}
	var result report.Report
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
		t.Fatal(err)
	}
	var marks []mark
	for _, f := range result.Findings {
		marks = append(marks, mark{fmt.Sprintf("%s:%d", f.Position.File, f.Position.Line), f.Message})
	}
	return sortMarks(marks)
}
