package load

import (
	"context"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/sema"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// A Single is a program of one file, with the stages that led to it.
type Single struct {
	*tree.Program
	Unit   *source.Unit
	Syntax *syntax.File
}

// Read fills in a Single. All but its Program is set by the time that observe is called.
func (s *Single) Read(ctx context.Context, path string, flags []string, observe sema.Observer) error {
	u, set := &unit{path: path, flags: flags}, &source.Set{}
	err := u.preprocess(ctx, &source.Compiler{})
	if err != nil {
		return err
	}
	if s.Unit, err = u.scan(set); err != nil {
		return err
	}
	if s.Syntax, err = syntax.Parse(set, s.Unit); err != nil {
		return err
	}
	s.Program, err = sema.LinkObserved(set, ctypes.NewABI(u.target), []*syntax.File{s.Syntax}, observe)
	return err
}
