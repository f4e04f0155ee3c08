package models_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes/internal/checks"
)

// expectations is keyed by the last word of a program's name.
var expectations = map[string]func(*report.Report) bool{
	"racy":        func(r *report.Report) bool { return finds(r, report.Likely) },
	"suspect":     func(r *report.Report) bool { return finds(r, report.Possible) },   // racy, so never proved
	"quiet":       func(r *report.Report) bool { return !finds(r, report.Likely) },    // race-free, but not proved
	"unconfirmed": func(r *report.Report) bool { return !finds(r, report.Confirmed) }, // race-free, but not by the language's promises alone
	"safe":        func(r *report.Report) bool { return !finds(r, report.Possible) },
	"incomplete":  func(r *report.Report) bool { return len(r.Incomplete) > 0 },
}

func finds(r *report.Report, least report.Level) bool {
	return slices.ContainsFunc(r.Findings, func(f report.Finding) bool { return f.Level.AtLeast(least) })
}

// loadPrograms makes a package of each file in the archives, main unless it says otherwise, so
// that what one exposes cannot race in another.
func loadPrograms(t *testing.T) []*packages.Package {
	t.Helper()
	root, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	archives, _ := filepath.Glob(filepath.Join(root, "*.txtar"))
	config := &packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule, Tests: true, Overlay: map[string][]byte{}}
	var folders []string
	for _, path := range archives {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			folder := filepath.Join(strings.TrimSuffix(path, ".txtar"), strings.TrimSuffix(strings.TrimSuffix(file.Name, ".go"), "_test"))
			if !bytes.HasPrefix(file.Data, []byte("package ")) {
				file.Data = append([]byte("package main\n"), file.Data...)
			}
			config.Overlay[filepath.Join(folder, file.Name)] = file.Data
			folders = append(folders, folder)
		}
	}
	programs, err := packages.Load(config, folders...)
	if err != nil || packages.PrintErrors(programs) > 0 {
		t.Fatalf("loading the programs: %v", err)
	}
	programs = slices.DeleteFunc(programs, func(p *packages.Package) bool { return len(p.Syntax) == 0 || strings.HasSuffix(p.ID, ".test") })
	if len(programs) == 0 || len(programs) != len(folders) {
		t.Fatalf("loaded %d of %d programs", len(programs), len(folders))
	}
	return programs
}

func TestRacesThroughModels(t *testing.T) {
	analyzer := checks.Reporter(check.DataRace, "// datarace: report races")
	if err := analyzer.Flags.Set("level", "possible"); err != nil {
		t.Fatal(err)
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{analyzer}, loadPrograms(t), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, action := range graph.Roots {
		_, name, _ := strings.Cut(action.Package.PkgPath, "/testdata/")
		t.Run(name, func(t *testing.T) {
			want := name[strings.LastIndex(name, "_")+1:]
			if action.Err != nil || expectations[want] == nil {
				t.Fatalf("cannot tell whether it is %s: %v", want, action.Err)
			}
			found := action.Result.(*report.Report)
			if !expectations[want](found) || want != "incomplete" && len(found.Incomplete) > 0 {
				t.Errorf("not %s: found %v, and incomplete are %v", want, action.Diagnostics, found.Incomplete)
			}
		})
	}
}
