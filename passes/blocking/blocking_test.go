package blocking_test

import (
	"path/filepath"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/passes/blocking"
)

func TestFixtures(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const fixtures = "./testdata/go/blocking/"
	var folders []string
	for _, name := range []string{"abandoned", "deserted", "cycle", "group", "owner", "closed", "program", "server"} {
		folders = append(folders, fixtures+name)
	}
	analysistest.Run(t, root, blocking.Analyzer, folders...)
}
