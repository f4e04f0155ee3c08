package main

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// edit times each linter after one function has changed, in a copy of the folder.
func (b *bench) edit(ctx context.Context, file string, packages []string) error {
	if !filepath.IsLocal(file) {
		return fmt.Errorf("%s is not a path within the folder", file)
	}
	if len(packages) == 0 {
		packages = []string{"./..."}
	}
	copied := filepath.Join(b.scratch, "copy")
	if err := os.CopyFS(copied, os.DirFS(b.dir)); err != nil {
		return err
	}
	b.dir, file = copied, filepath.Join(copied, file)
	before, after, err := edited(file)
	if err != nil {
		return err
	}
	linters, env, err := b.prepareLinters(ctx, packages)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, costHeading)
	for _, l := range slices.DeleteFunc(linters, linter.isVet) {
		for i, text := range [][]byte{before, after} {
			if err := os.Remove(file); err != nil { // it may be a link that leads out of the copy
				return err
			}
			if err := os.WriteFile(file, text, 0o600); err != nil {
				return err
			}
			m, err := l.run(ctx, b.dir, env, packages)
			if err != nil {
				return err
			}
			m.writeCost(table, l.name, []string{"cold", "edited"}[i])
		}
	}
	return table.Flush()
}

// edited returns a file's text, and that text with one more statement in its first function.
func edited(path string) (before, after []byte, err error) {
	if before, err = os.ReadFile(path); err != nil {
		return nil, nil, err
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, before, parser.SkipObjectResolution)
	if err != nil {
		return nil, nil, err
	}
	for _, decl := range file.Decls {
		if function, ok := decl.(*ast.FuncDecl); ok && function.Body != nil {
			at := fset.File(file.FileStart).Offset(function.Body.Lbrace) + 1
			return before, slices.Concat(before[:at], []byte("\nprintln()\n"), before[at:]), nil
		}
	}
	return nil, nil, fmt.Errorf("%s has no function", filepath.Base(path))
}
