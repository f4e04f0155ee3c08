package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/render"
	"github.com/heddle/heddle/internal/system/atomicfile"
)

// reproduce ends a run by writing each finding's test beside its package, and the command that runs them.
func reproduce(cmd *cli.Command, result *report.Report, tags string, stdout, stderr io.Writer) int {
	cmd.EndWork()
	var folders []string
	var failures error
	tests := 0
	for _, finding := range result.Canonical().Findings {
		if finding.Reproducer == "" {
			continue
		}
		tests++
		path := fromWorkDir(finding.ReproducerFile)
		done, err := writeTest(path, finding.Reproducer)
		if failures = errors.Join(failures, err); err != nil {
			continue
		}
		fmt.Fprintln(stderr, render.Printable(fmt.Sprintf("heddle: %s %s, for %s at %s", done, path, finding.Subject, finding.Position.Brief())))
		if folder := filepath.Dir(path); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	if len(folders) > 0 {
		if _, err := fmt.Fprintln(stdout, render.Printable(testCommand(folders, tags))); err != nil {
			return cmd.Fail(err)
		}
	}
	if tests < len(result.Findings) || tests == 0 {
		fmt.Fprintf(stderr, "heddle: %s, %d with a reproducer\n", render.Count(len(result.Findings), "finding"), tests)
	}
	switch {
	case failures != nil:
		return cmd.Fail(failures)
	case result.TimedOut && len(result.Findings) == 0:
		return cmd.Fail(errors.New("the time limit ran out before the analysis ended"))
	case len(result.Findings) > 0:
		return cli.ExitFindings
	}
	return cli.ExitClean
}

// writeTest creates a file, unless it is there already, and says which.
func writeTest(path, source string) (done string, err error) {
	err = atomicfile.Create(path, []byte(source))
	if !errors.Is(err, fs.ErrExist) {
		return "wrote", err
	}
	if info, err := os.Stat(path); err == nil && info.Size() == int64(len(source)) {
		if old, _ := os.ReadFile(path); string(old) == source {
			return "kept", nil
		}
	}
	return "", fmt.Errorf("%s holds something else, and is left as it is; rename or remove it to get the test", path)
}

func testCommand(folders []string, tags string) string {
	words := []string{"go", "test", "-race", "-run=" + report.ReproducerPrefix}
	if tags != "" {
		words = append(words, "-tags="+tags)
	}
	for _, folder := range folders {
		if !filepath.IsAbs(folder) && folder != "." {
			folder = "./" + filepath.ToSlash(folder)
		}
		words = append(words, folder)
	}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// plainWord matches what a shell takes as it is.
var plainWord = regexp.MustCompile(`^[\w./=,:@+-]+$`)

// fromWorkDir shortens the path of a file that is inside the working folder.
func fromWorkDir(path string) string {
	workDir, _ := os.Getwd() // without it, paths are written in full
	if relative, err := filepath.Rel(workDir, path); err == nil && filepath.IsLocal(relative) {
		return relative
	}
	return path
}
