// Package load runs the front end's first stages, from file names to a linked program.
package load

import (
	"context"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/sema"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// Program reads, parses and links files, which all get the same compiler flags.
func Program(ctx context.Context, paths, flags []string) (*tree.Program, error) {
	set := &source.Set{}
	files := make([]*syntax.File, len(paths))
	for i, path := range paths {
		unit, err := set.Read(ctx, path, flags)
		if err != nil {
			return nil, err
		}
		if files[i], err = syntax.Parse(set, unit); err != nil {
			return nil, err
		}
	}
	return sema.Link(set, abiFor(flags), files)
}

func abiFor(flags []string) *ctypes.ABI {
	var ilp32, unsignedChar bool
	for _, flag := range flags {
		switch flag {
		case "-m32", "-m64":
			ilp32 = flag == "-m32"
		case "-funsigned-char", "-fno-signed-char":
			unsignedChar = true
		case "-fsigned-char", "-fno-unsigned-char":
			unsignedChar = false
		}
	}
	return ctypes.NewABI(ilp32, unsignedChar)
}
