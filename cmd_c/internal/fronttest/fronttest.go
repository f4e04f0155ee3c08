// Package fronttest helps to test the C front end on text that needs no preprocessing.
package fronttest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/harness"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/sema"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

var update = flag.Bool("update", false, "rewrite the expected IR")

// Link links texts, which are named a.i, b.i and so on.
func Link(abi *ctypes.ABI, texts ...string) (*tree.Program, error) {
	set := &source.Set{}
	files := make([]*syntax.File, len(texts))
	for i, text := range texts {
		unit, err := set.Add(fmt.Sprintf("%c.i", 'a'+i), text)
		if err != nil {
			return nil, err
		}
		if files[i], err = syntax.Parse(set, unit); err != nil {
			return nil, err
		}
	}
	return sema.Link(set, abi, files)
}

// Lower links and lowers texts for LP64, and verifies the result.
func Lower(library lower.Library, texts ...string) (*ir.Program, error) {
	linked, err := Link(ctypes.NewABI(ctypes.LP64), texts...)
	if err != nil {
		return nil, err
	}
	program, err := lower.Program(linked, library, harness.Hosted(nil))
	if err != nil {
		return nil, err
	}
	for _, function := range program.Functions {
		if err := ir.Verify(function); err != nil {
			return nil, fmt.Errorf("internal error: %w", err)
		}
	}
	return program, nil
}

// ComparePrinted lowers each archive in testdata. Its last file is the expected IR, and the others are the program.
func ComparePrinted(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no archives in testdata: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) { compareArchive(t, path) })
	}
}

func compareArchive(t *testing.T, path string) {
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, file := range archive.Files[:len(archive.Files)-1] {
		texts = append(texts, string(file.Data))
	}
	program, err := Lower(models.Standard(), texts...)
	if err != nil {
		t.Fatal(err)
	}
	want := &archive.Files[len(archive.Files)-1]
	if *update {
		want.Data = []byte(program.String())
		if err := os.WriteFile(path, txtar.Format(archive), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(string(want.Data), program.String()); diff != "" {
		t.Errorf("printed IR (-want +got):\n%s", diff)
	}
}
