package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
)

// A mark is a finding, or the pattern for one, at "file:line".
type mark struct{ place, text string }

func sortMarks(marks []mark) []mark {
	slices.SortFunc(marks, func(a, b mark) int { return strings.Compare(a.place+" "+a.text, b.place+" "+b.text) })
	return marks
}

// TestFixtures requires the findings that the fixtures want, and the same from every driver.
func TestFixtures(t *testing.T) {
	t.Setenv("HEDDLE_CACHE", "off")
	folders, wanted := readFixtures(t)
	found := runVet(t, folders)
	if diff := cmp.Diff(found, runStandalone(t, folders), cmp.AllowUnexported(mark{})); diff != "" {
		t.Errorf("the drivers differ (-vet +standalone):\n%s", diff)
	}
	t.Run("golangci-lint", func(t *testing.T) {
		if diff := cmp.Diff(found, runGolangci(t, folders), cmp.AllowUnexported(mark{})); diff != "" {
			t.Errorf("the drivers differ (-vet +golangci-lint):\n%s", diff)
		}
	})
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
		if path == filepath.Join(root, "weak") { // its programs race on purpose, and mark only their assertions
			return fs.SkipDir
		}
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
			for _, d := range slices.Concat(slices.Collect(maps.Values(analyzers))...) {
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

// golangci returns the golangci-lint that has the plugin. Building it takes minutes, so it is not built here.
func golangci(t *testing.T) string {
	t.Helper()
	path := os.Getenv("HEDDLE_GOLANGCI_LINT")
	if path == "" {
		t.Skip("set HEDDLE_GOLANGCI_LINT to what scripts/build-golangci-lint builds")
	}
	return path
}

func runGolangci(t *testing.T, folders []string) []mark {
	t.Helper()
	issues := filepath.Join(t.TempDir(), "issues.json")
	lint := exec.Command(golangci(t), append([]string{
		"run", "--config=../../passes/golangci/example/.golangci.yml", "--enable-only=heddle", "--allow-parallel-runners",
		"--issues-exit-code=0", "--path-mode=abs", "--output.json.path=" + issues,
	}, folders...)...)
	lint.Env = append(os.Environ(), "GOLANGCI_LINT_CACHE="+t.TempDir())
	if out, err := lint.CombinedOutput(); err != nil {
		t.Fatalf("golangci-lint: %v\n%s", err, out)
	}
	var result struct {
		Issues []struct {
			Text string
			Pos  token.Position
		}
	}
	data, err := os.ReadFile(issues)
	if err = errors.Join(err, json.Unmarshal(data, &result)); err != nil {
		t.Fatal(err)
	}
	var marks []mark
	for _, issue := range result.Issues {
		marks = append(marks, mark{fmt.Sprintf("%s:%d", issue.Pos.Filename, issue.Pos.Line), issue.Text})
	}
	return sortMarks(marks)
}
