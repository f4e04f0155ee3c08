// Package clitest holds the tests that the Go command and the C command must both pass.
// It runs a command from the PATH, where testscript puts it.
package clitest

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/explain"
)

// An example is a check's bad and good program, and the command line whose last word is their file.
type example struct {
	bad, good string
	line      []string
}

var codeBlock = regexp.MustCompile("(?s)```\\w+\n(.*?)```")

func exampleOf(t *testing.T, check, language string) example {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil && language == "C" {
		t.Skip("there is no C compiler")
	}
	page, _ := explain.Find(check)
	_, section, _ := strings.Cut(page.Markdown(), "\n## In "+language+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	blocks := codeBlock.FindAllStringSubmatch(section, -1)
	if len(blocks) != 3 {
		t.Fatalf("the page for %s has %d blocks of code in %s, want a bad example, a good one and a command", check, len(blocks), language)
	}
	return example{blocks[0][1], blocks[1][1], strings.Fields(blocks[2][1])}
}

// command saves a program in a folder of its own, and returns the example's command with more flags.
func (e example) command(t *testing.T, program string, flags ...string) *exec.Cmd {
	t.Helper()
	command := exec.CommandContext(t.Context(), e.line[0], slices.Concat(flags, e.line[1:])...)
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, e.line[len(e.line)-1]), []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	return command
}

// findings runs a command that writes JSON.
func findings(t *testing.T, command *exec.Cmd) []report.Finding {
	t.Helper()
	var messages strings.Builder
	command.Stderr = &messages
	out, err := command.Output()
	var result report.Report
	if json.Unmarshal(out, &result) != nil || (command.ProcessState.ExitCode() == cli.ExitFindings) != (len(result.Findings) > 0) {
		t.Fatalf("%s: %v\n%s%s", command, err, out, &messages)
	}
	return result.Findings
}

// Examples requires of each check's page that its bad example has a finding, and its good one none.
func Examples(t *testing.T, language string) {
	for _, check := range explain.Checks {
		t.Run(check, func(t *testing.T) {
			e := exampleOf(t, check, language)
			bad := findings(t, e.command(t, e.bad, "-format=json"))
			if !slices.ContainsFunc(bad, func(f report.Finding) bool { return f.Check == check }) {
				t.Errorf("the bad example has the findings %+v", bad)
			}
			if good := findings(t, e.command(t, e.good, "-format=json")); len(good) > 0 {
				t.Errorf("the good example has the findings %+v", good)
			}
		})
	}
}
