package datarace_test

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/passes/datarace"
)

// TestFixtures checks all the fixtures in one run, so that the facts of the standard library are made once.
func TestFixtures(t *testing.T) {
	const fixtures = "../../testdata/go"
	var folders []string
	err := filepath.WalkDir(fixtures, func(path string, _ fs.DirEntry, err error) error {
		if name := filepath.Base(path); slices.Contains([]string{"lockuse", "blocking", "stuck", "weak"}, name) { // for the other checks
			return fs.SkipDir
		}
		if folder := "." + strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), "../.."); filepath.Ext(path) == ".go" && !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
		return err
	})
	root, absErr := filepath.Abs("../..")
	if err != nil || absErr != nil || len(folders) == 0 {
		t.Fatalf("no fixtures in %s: %v, %v", fixtures, err, absErr)
	}
	analysistest.Run(t, root, datarace.Analyzer, folders...)
}

func TestHelpComesFromThePackageComment(t *testing.T) {
	help := datarace.Analyzer.Doc
	if !strings.HasPrefix(help, "report memory") || !strings.Contains(help, "\n\twg.Wait()\n") || strings.Contains(help, "//") {
		t.Errorf("the help text is:\n%s", help)
	}
}
