package scripts

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	// Installing has a test of its own, and these would start the tests again.
	notRun = regexp.MustCompile(`^(go install|go test|git clone|cd |(bash )?\.ci/run)`)
)

// TestManualsCommands runs each command of the first pages that a user reads. One that names
// heddle's own files runs in the checkout, and any other in a small project with a race.
func TestManualsCommands(t *testing.T) {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the commands need a C preprocessor")
	}
	bin, project := t.TempDir(), t.TempDir()
	run(t, root, nil, "go", "build", "-o", bin, "./cmd/heddle", "./cmd_c/heddle-c")
	archive, err := txtar.ParseFile("testdata/project.txtar")
	if err != nil {
		t.Fatal(err)
	}
	files, err := txtar.FS(archive)
	if err != nil || os.CopyFS(project, files) != nil {
		t.Fatalf("cannot write the project: %v", err)
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("HEDDLE_CACHE", t.TempDir())
	for _, line := range slices.Concat(commands(t, "README.md"), commands(t, "docs/guide/getting-started.md")) {
		switch {
		case strings.HasPrefix(line, "go install"):
			requirePackages(t, strings.Fields(line)[2:])
		case notRun.MatchString(line):
		case strings.Contains(line, "testdata/") || strings.HasPrefix(line, "go run"):
			try(t, root, line)
		default:
			try(t, project, line)
		}
	}
}

func commands(t *testing.T, page string) (lines []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, page))
	for _, block := range shellBlock.FindAllSubmatch(text, -1) {
		for line := range strings.Lines(strings.ReplaceAll(string(block[1]), "\\\n", "")) {
			if command, _, _ := strings.Cut(" "+line, " #"); strings.TrimSpace(command) != "" {
				lines = append(lines, strings.TrimSpace(command))
			}
		}
	}
	if len(lines) == 0 {
		t.Fatalf("%s shows no commands: %v", page, err)
	}
	return lines
}

func requirePackages(t *testing.T, paths []string) {
	t.Helper()
	for _, path := range paths {
		path, _, _ = strings.Cut(path, "@")
		if name := run(t, root, nil, "go", "list", "-f", "{{.Name}}", path); name != "main" {
			t.Errorf("%s is package %s, and not a command", path, name)
		}
	}
}

var (
	finding     = regexp.MustCompile(`(?m)^\S+\.(go|c):\d+:\d+: `)
	showsNoList = regexp.MustCompile(`>|explain|reproduce|baseline|transform|repair|-(diff|fix|format|version|help)\b`)
)

// try requires that a command ends as heddle does when it has done its work. The go command turns status 3 into 1.
func try(t *testing.T, dir, line string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", "-c", line)
	command.Dir = dir
	out, _ := command.CombinedOutput()
	found := 3
	if strings.HasPrefix(line, "go vet") || strings.HasSuffix(string(out), "exit status 3\n") {
		found = 1
	}
	status := command.ProcessState.ExitCode()
	if showsNoList.MatchString(line) && (status == 0 || status == found) || status == found && finding.Match(out) {
		return
	}
	if status != 0 || dir != root { // only an example in the checkout may have no finding
		t.Errorf("%s: exit status %d\n%s", line, status, out)
	}
}
