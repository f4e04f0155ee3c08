package lockuse_test

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/passes/lockuse"
)

func TestFixtures(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const fixtures = "./testdata/go/lockuse/"
	var folders []string
	for _, name := range []string{"deadlock", "relock", "unlock", "leak", "imported", "indirect", "program"} {
		folders = append(folders, fixtures+name)
	}
	analysistest.Run(t, root, lockuse.Analyzer, folders...)
}

func TestHelpComesFromThePackageComment(t *testing.T) {
	help := lockuse.Analyzer.Doc
	if !strings.HasPrefix(help, "report deadlocks") || !strings.Contains(help, "\n\tdefer c.mu.Unlock()\n") || strings.Contains(help, "//") {
		t.Errorf("the help text is:\n%s", help)
	}
}
