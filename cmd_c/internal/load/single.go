package load

import (
	"context"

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
	text, err := source.Preprocess(ctx, path, flags)
	if err != nil {
		return err
	}
	set := &source.Set{}
	if s.Unit, err = set.Add(path, text); err != nil {
		return err
	}
	if s.Syntax, err = syntax.Parse(set, s.Unit); err != nil {
		return err
	}
	s.Program, err = sema.LinkObserved(set, abiFor(flags), []*syntax.File{s.Syntax}, observe)
	return err
}
