package report

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/heddle/heddle/internal/ir"
)

// A Place is a position that also remembers the front end's own form of it.
type Place struct {
	ir.Position
	Pos ir.Pos `json:"-"`
}

// Locate returns the place of a position in a program.
func Locate(program *ir.Program, pos ir.Pos) Place { return Place{program.Locate(pos), pos} }

// Brief names a place as messages do, such as "cache.go:31". It is empty if the file is not known.
func (p Place) Brief() string {
	if p.File == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d", filepath.Base(p.File), p.Line)
}

// ComparePlaces orders places by file, line and column.
func ComparePlaces(a, b Place) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}
