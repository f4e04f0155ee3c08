// Package load runs the front end's first stages, from file names to a linked program.
package load

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/sema"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/progress"
)

// A unit is a translation unit on its way into a program.
type unit struct {
	path, text string
	flags      []string
}

// Program reads, parses and links files, which all get the same compiler flags.
func Program(ctx context.Context, paths, flags []string) (*tree.Program, error) {
	units := make([]*unit, len(paths))
	progress.Expect(len(paths), "files")
	err := inParallel(len(paths), func(i int) error {
		defer progress.Advance()
		units[i] = &unit{path: paths[i], flags: flags}
		return units[i].preprocess(ctx)
	})
	if err != nil {
		return nil, err
	}
	return link(units)
}

func (u *unit) preprocess(ctx context.Context) (err error) {
	defer progress.Phase("preprocess")()
	u.text, err = source.Preprocess(ctx, u.path, u.flags)
	return err
}

// link numbers the tokens in the order of the units, so that no position depends on the schedule.
func link(units []*unit) (*tree.Program, error) {
	defer progress.Phase("parse")()
	set := &source.Set{}
	scanned := make([]*source.Unit, len(units))
	for i, u := range units {
		var err error
		if scanned[i], err = set.Add(u.path, u.text); err != nil {
			return nil, err
		}
	}
	files := make([]*syntax.File, len(units))
	err := inParallel(len(units), func(i int) (err error) {
		files[i], err = syntax.Parse(set, scanned[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	return sema.Link(set, abiFor(units[0].flags), files)
}

// inParallel works on each index, on all cores, and returns the error of the lowest that fails.
func inParallel(count int, work func(i int) error) error {
	errs := make([]error, count)
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1) - 1)
				if i >= count {
					return
				}
				if errs[i] = work(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(errs...)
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
