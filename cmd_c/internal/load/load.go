// Package load runs the front end's first stages, from file names to a linked program.
package load

import (
	"cmp"
	"context"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/heddle/heddle/cmd_c/internal/compiledb"
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/sema"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/progress"
)

// A unit is a translation unit on its way into a program.
type unit struct {
	path, text string
	flags      []string
	machine    string // that it is built for, if a database says so
	target     ctypes.Target
	doubts     []string // why its text or layout may not be the build's
}

// Program reads, parses and links files, which all get the same compiler flags.
func Program(ctx context.Context, paths, flags []string) (*tree.Program, error) {
	flags, err := compiledb.Expand(flags)
	if err != nil {
		return nil, err
	}
	units := make([]*unit, len(paths))
	compiler := &source.Compiler{}
	progress.Expect(len(paths), "files")
	err = inParallel(len(paths), func(i int) error {
		defer progress.Advance()
		units[i] = &unit{path: paths[i], flags: flags}
		return units[i].preprocess(ctx, compiler)
	})
	if err != nil {
		return nil, err
	}
	return link(units)
}

func (u *unit) preprocess(ctx context.Context, compiler *source.Compiler) (err error) {
	defer progress.Phase("preprocess")()
	if u.text, err = source.Preprocess(ctx, u.path, u.flags); err == nil {
		u.findTarget(ctx, compiler)
	}
	return err
}

func (u *unit) scan(set *source.Set) (*source.Unit, error) {
	scanned, err := set.Add(u.path, u.text)
	if err == nil {
		scanned.Options = source.ReadOptions(slices.Concat(strings.Fields(os.Getenv("CC")), u.flags))
	}
	return scanned, err
}

// gaps lists the unit's doubts, at the first of its own tokens.
func (u *unit) gaps(set *source.Set, scanned *source.Unit, target ctypes.Target) []ir.Gap {
	if len(scanned.Tokens) == 0 {
		return nil
	}
	pos := scanned.First
	for last := pos + ir.Pos(len(scanned.Tokens)-1); pos < last && !set.InInput(pos); {
		pos++
	}
	var gaps []ir.Gap
	for _, doubt := range u.doubts {
		gaps = append(gaps, ir.Gap{Pos: pos, Reason: doubt})
	}
	for _, flag := range scanned.Options.Unmodelled {
		gaps = append(gaps, tree.Unmodelled(pos, "the flag "+flag))
	}
	if u.target != target {
		gaps = append(gaps, ir.Gap{Pos: pos, Reason: "this file's basic types differ in size or sign from those of the first file"})
	}
	return gaps
}

// link numbers the tokens in the order of the units, so that no position depends on the schedule.
func link(units []*unit) (*tree.Program, error) {
	defer progress.Phase("parse")()
	set := &source.Set{}
	scanned := make([]*source.Unit, len(units))
	for i, u := range units {
		var err error
		if scanned[i], err = u.scan(set); err != nil {
			return nil, err
		}
	}
	var prototypes syntax.Prototypes
	repeats := make([][]syntax.Span, len(units))
	for i, unit := range scanned {
		repeats[i] = prototypes.Repeats(unit)
	}
	files := make([]*syntax.File, len(units))
	err := inParallel(len(units), func(i int) (err error) {
		files[i], err = syntax.Parse(set, scanned[i], repeats[i]...)
		return err
	})
	if err != nil {
		return nil, err
	}
	program, err := sema.Link(set, ctypes.NewABI(units[0].target), files)
	if err != nil {
		return nil, err
	}
	for i, u := range units {
		program.Gaps = append(program.Gaps, u.gaps(set, scanned[i], units[0].target)...)
	}
	return program, nil
}

// inParallel works on each index, on all cores, and returns the error of the lowest that fails.
func inParallel(count int, work func(i int) error) error {
	errs := make([]error, count)
	workers, failed := errgroup.WithContext(context.Background())
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && failed.Err() == nil; i++ {
		workers.Go(func() error {
			errs[i] = work(i)
			return errs[i]
		})
	}
	_ = workers.Wait() // its error is the first in time, which depends on the schedule
	return cmp.Or(errs...)
}
