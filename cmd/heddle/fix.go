package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/format"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/atomicfile"
	"github.com/heddle/heddle/internal/system/interrupt"
)

// A revision is a file before and after its fixes.
type revision struct {
	path     string
	old, new []byte
}

// revise works out all the fixes that do not clash with an earlier one, and counts them.
func revise(findings []report.Finding) (revisions []revision, fixes int, err error) {
	byFile := map[string][]report.Edit{}
	clashes := func(edit report.Edit) bool {
		return slices.ContainsFunc(byFile[edit.File], func(other report.Edit) bool {
			return other != edit && (edit.Start == other.Start || edit.Start < other.End && other.Start < edit.End)
		})
	}
	for _, finding := range findings {
		if finding.Fix == nil || slices.ContainsFunc(finding.Fix.Edits, clashes) {
			continue
		}
		fixes++
		for _, edit := range finding.Fix.Edits {
			if !slices.Contains(byFile[edit.File], edit) {
				byFile[edit.File] = append(byFile[edit.File], edit)
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(byFile)) {
		r := revision{path: path}
		if r.old, err = os.ReadFile(path); err != nil {
			return nil, 0, err
		}
		if r.new, err = edited(r.old, byFile[path]); err != nil {
			return nil, 0, fmt.Errorf("%s cannot be fixed, so no file was changed: %w", path, err)
		}
		revisions = append(revisions, r)
	}
	return revisions, fixes, nil
}

// edited formats the result only if gofmt had no quarrel with the original.
func edited(old []byte, edits []report.Edit) ([]byte, error) {
	slices.SortFunc(edits, func(a, b report.Edit) int { return cmp.Compare(b.Start, a.Start) })
	text := slices.Clone(old)
	for _, edit := range edits {
		if edit.End > len(old) {
			return nil, errChanged
		}
		text = slices.Replace(text, edit.Start, edit.End, []byte(edit.Text)...)
	}
	formatted, err := format.Source(text)
	if before, _ := format.Source(old); bytes.Equal(before, old) {
		text = formatted
	}
	return text, err
}

var errChanged = errors.New("it changed while heddle ran")

const notFixed = "heddle: " + message.TimeRanOut + ", so nothing is fixed"

// fixAndCheck applies the fixes of the findings that are shown, and returns the report of a second
// analysis. If that fails or times out, the files are put back.
func fixAndCheck(all, shown *report.Report, analysed time.Time, stderr io.Writer, analyse func() (*report.Report, error)) (*report.Report, error) {
	revisions, fixes, err := revise(shown.Findings)
	if err != nil || fixes == 0 {
		return all, err
	}
	for _, r := range revisions {
		if info, err := os.Stat(r.path); err == nil && info.ModTime().After(analysed) && info.ModTime().Before(time.Now()) {
			return nil, fmt.Errorf("%s cannot be fixed, so no file was changed: %w", r.path, errChanged)
		}
	}
	if err := apply(revisions); err != nil {
		return nil, err
	}
	left, err := analyse()
	switch {
	case err != nil:
		return nil, errors.Join(fmt.Errorf("nothing is fixed, since the result could not be analysed: %w", err), undo(revisions))
	case left.TimedOut:
		fmt.Fprintln(stderr, notFixed)
		first := report.Place{Position: ir.Position{File: revisions[0].path, Line: 1, Column: 1}}
		return report.Merge(all, message.OutOfTime(first, "while checking the fixes")), undo(revisions)
	}
	fmt.Fprintf(stderr, "heddle: fixed %d of %d findings\n", fixes, len(shown.Findings))
	return left, nil
}

// apply writes all the revisions or none.
func apply(revisions []revision) error {
	defer interrupt.Postpone()() // a fix may span files
	for i, r := range revisions {
		if err := atomicfile.Write(r.path, r.new); err != nil {
			return errors.Join(err, undo(revisions[:i]))
		}
	}
	return nil
}

// undo leaves alone a file that has been edited since its revision.
func undo(revisions []revision) (err error) {
	defer interrupt.Postpone()()
	for _, r := range revisions {
		if now, _ := os.ReadFile(r.path); bytes.Equal(now, r.new) {
			err = errors.Join(err, atomicfile.Write(r.path, r.old))
		} else {
			err = errors.Join(err, fmt.Errorf("%s keeps its fixes: %w", r.path, errChanged))
		}
	}
	return err
}

// previewFixes ends a run by writing a diff that patch -p0 applies.
func previewFixes(cmd *cli.Command, result *report.Report, stdout, stderr io.Writer) int {
	cmd.EndWork()
	revisions, fixes, err := revise(result.Findings)
	if err != nil {
		return cmd.Fail(err)
	}
	for _, r := range revisions {
		name := filepath.ToSlash(fromWorkDir(r.path))
		if _, err := stdout.Write(diff.Diff(name, r.old, name, r.new)); err != nil {
			return cmd.Fail(err)
		}
	}
	if len(result.Findings) == 0 {
		return cli.ExitClean
	}
	fmt.Fprintf(stderr, "heddle: -fix would fix %d of %d findings\n", fixes, len(result.Findings))
	return cli.ExitFindings
}
