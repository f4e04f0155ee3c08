// Package rewrite changes C source: [File.Transform] makes a program show weak behaviour under sc,
// and [File.Repair] adds the orders or fences that take it away.
//
// Both work on the bytes that the user wrote. Each preprocessed token is matched with its place
// there, so that a macro is expanded only if something inside it must change.
package rewrite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/harness"
	"github.com/heddle/heddle/cmd_c/internal/load"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/interrupt"
)

// A File is a whole program in one file.
type File struct {
	// Text is the file's bytes.
	Text string

	path     string
	flags    []string
	unit     load.Single
	program  *ir.Program
	meanings map[cc.Node]tree.Expr

	written []source.Written
	pieces  []*piece // by position; nil for a token of another file
	roots   []*node  // the definitions of functions
}

// A Result is a rewritten file.
type Result struct {
	Text  string
	Notes []string // for the user, each with its position if it has one
}

// Read reads a file, which the host compiler preprocesses with the given flags.
func Read(ctx context.Context, path string, flags []string) (*File, error) {
	f := &File{path: path, flags: flags, meanings: map[cc.Node]tree.Expr{}}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, fmt.Errorf("%s: only a regular file can be rewritten", path)
	}
	if err := f.lower(ctx); err != nil {
		return nil, err
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if slices.Contains(raw, 0) { // only UTF-16 has got this far with one
		return nil, fmt.Errorf("%s: a file in UTF-16 cannot be rewritten; save it as UTF-8", path)
	}
	f.Text, f.written = string(raw), source.ScanWritten(string(raw))
	f.findFunctions()
	return f, f.align()
}

// Sources returns the names of the file and of all that it includes.
func (f *File) Sources() []string { return f.unit.Source.Files() }

func (f *File) lower(ctx context.Context) (err error) {
	if err = f.unit.Read(ctx, f.path, f.flags, f.observe); err != nil {
		return err
	}
	f.program, err = lower.Program(f.unit.Program, models.Standard(), harness.Hosted(nil))
	if errors.Is(err, harness.ErrNoEntry) {
		err = fmt.Errorf("%s: %w", f.path, err)
	}
	return err
}

// observe moves the position of p[i] from p to the bracket, so that no two accesses share one.
func (f *File) observe(n cc.ExpressionNode, x tree.Expr) {
	if index, ok := n.(*cc.PostfixExpression); ok && index.Case == cc.PostfixExpressionIndex {
		if element, ok := x.(*tree.Deref); ok {
			element.Node = tree.At(f.unit.Syntax.Token(index.Token).Pos, x.Type())
		}
	}
	f.meanings[n] = x
}

// reread lowers another text as if it stood in the file's place.
func (f *File) reread(ctx context.Context, text string) (other *File, err error) {
	defer interrupt.Postpone()() // until the copy is removed
	folder, err := os.MkdirTemp("", "heddle-c")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	other = &File{
		path: filepath.Join(folder, filepath.Base(f.path)), meanings: map[cc.Node]tree.Expr{},
		flags: slices.Concat([]string{"-iquote", filepath.Dir(f.path)}, f.flags),
	}
	text = "#line 1 " + strconv.Quote(f.path) + "\n" + strings.TrimPrefix(text, byteOrderMark)
	if err = os.WriteFile(other.path, []byte(text), 0o600); err != nil {
		return nil, err
	}
	return other, other.lower(ctx)
}

const byteOrderMark = "\ufeff"

func (f *File) eventGraph(ctx context.Context) (*reorder.Graph, *engine.Result) {
	known := facts.Derive(ctx, f.program, engine.Options{Assertions: true})
	return reorder.New(known), known.Result
}

func (f *File) token(pos ir.Pos) string {
	if pos < 1 || int(pos) > len(f.unit.Unit.Tokens) {
		return ""
	}
	return f.unit.Unit.Tokens[pos-1].Text
}

func (f *File) isPreprocessed() bool { return filepath.Ext(f.path) == ".i" }

// newline returns the file's line ending.
func (f *File) newline() string {
	switch at := strings.IndexAny(f.Text, "\r\n"); {
	case at < 0 || f.Text[at] == '\n':
		return "\n"
	case strings.HasPrefix(f.Text[at:], "\r\n"):
		return "\r\n"
	}
	return "\r"
}

func (f *File) errorf(pos ir.Pos, format string, args ...any) error {
	if pos == ir.NoPos {
		return &source.Error{Position: ir.Position{File: f.path}, Message: fmt.Sprintf(format, args...)}
	}
	return f.unit.Source.Errorf(pos, format, args...)
}
