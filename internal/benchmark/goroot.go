package main

import (
	"bytes"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/heddle/heddle/internal/report"
)

// A raceTest is a test of the race detector, whose name says whether it has a race.
type raceTest struct {
	name, file  string
	first, last int
	racy        bool
}

// detectorCall matches a call that exists only in a build with -race.
var detectorCall = regexp.MustCompile(`runtime\.Race\w+\(.*\)`)

func (b *bench) goroot(ctx context.Context) error {
	heddle, err := b.build(ctx, "cmd/heddle")
	if err != nil {
		return err
	}
	root, err := measure(ctx, ".", nil, "go", "env", "GOROOT")
	if err != nil {
		return err
	}
	source := filepath.Join(string(bytes.TrimSpace(root.stdout)), "src", "runtime", "race", "testdata")
	module := filepath.Join(b.scratch, "tests")
	tests, err := b.copyRaceTests(source, module)
	if err != nil {
		return err
	}
	if _, err := measure(ctx, module, nil, "go", "mod", "init", "racetests"); err != nil {
		return err
	}
	result, m, err := analyse(ctx, module, heddle, "-checks=datarace", ".")
	if err != nil {
		return err
	}
	defer fmt.Fprintf(b.out, "%d incomplete, %.1f s of CPU\n", len(result.Incomplete), m.cpu.Seconds())
	return b.scoreRaceTests(tests, result.Findings)
}

// copyRaceTests copies what compiles outside GOROOT, and names what it leaves out.
func (b *bench) copyRaceTests(from, to string) (tests []raceTest, err error) {
	paths, _ := filepath.Glob(filepath.Join(from, "*_test.go"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no tests: this installation of Go leaves out its test data", from)
	}
	if err := os.Mkdir(to, 0o700); err != nil {
		return nil, err
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, path, source, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(file.Imports, func(i *ast.ImportSpec) bool { return strings.HasPrefix(i.Path.Value, `"internal/`) }) {
			fmt.Fprintf(b.out, "left out: %s imports an internal package\n", filepath.Base(path))
			continue
		}
		tests = append(tests, b.raceTestsOf(file, fset.File(file.Pos()), source)...)
		if err := os.WriteFile(filepath.Join(to, filepath.Base(path)), detectorCall.ReplaceAll(source, []byte("runtime.Gosched()")), 0o600); err != nil {
			return nil, err
		}
	}
	return tests, nil
}

func (b *bench) raceTestsOf(file *ast.File, lines *token.File, source []byte) (tests []raceTest) {
	for _, declaration := range file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok {
			continue
		}
		name := function.Name.Name
		switch racy := strings.HasPrefix(name, "TestRace"); {
		case !racy && !strings.HasPrefix(name, "TestNoRace"):
		case detectorCall.Match(source[lines.Offset(function.Pos()):lines.Offset(function.End())]):
			fmt.Fprintf(b.out, "left out: %s steers the detector\n", name)
		default:
			tests = append(tests, raceTest{name, filepath.Base(lines.Name()), lines.Line(function.Pos()), lines.Line(function.End()), racy})
		}
	}
	return tests
}

// unflagged stands in for the level of a test that has no finding.
const unflagged report.Level = "none"

// levelOf returns the level of the most certain finding that has a place in the test.
func (t raceTest) levelOf(findings []report.Finding) report.Level {
	holds := func(place report.Place) bool {
		return t.first <= place.Line && place.Line <= t.last && filepath.Base(place.File) == t.file
	}
	level := unflagged
	for _, f := range findings {
		if f.Level.AtLeast(level) && (holds(f.Position) || slices.ContainsFunc(f.Related, func(r report.Related) bool { return holds(r.Position) })) {
			level = f.Level
		}
	}
	return level
}

func (b *bench) scoreRaceTests(tests []raceTest, findings []report.Finding) error {
	racy, free := map[report.Level]int{}, map[report.Level]int{}
	for _, t := range tests {
		level := t.levelOf(findings)
		if t.racy {
			racy[level]++
		} else {
			free[level]++
		}
		switch {
		case t.racy && level == unflagged:
			fmt.Fprintf(b.out, "missed: %s\n", t.name)
		case !t.racy && level.AtLeast(report.Likely):
			fmt.Fprintf(b.out, "false alarm, %s: %s\n", level, t.name)
		case level == report.Possible && b.verbose:
			fmt.Fprintf(b.out, "undecided: %s\n", t.name)
		}
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "finding\tracy tests\trace-free tests")
	for _, level := range []report.Level{report.Confirmed, report.Likely, report.Possible, unflagged} {
		fmt.Fprintf(table, "%s\t%d\t%d\n", level, racy[level], free[level])
	}
	return table.Flush()
}
