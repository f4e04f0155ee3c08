package load

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/compiledb"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/system/progress"
)

// A Project is one program out of a compilation database.
type Project struct {
	*tree.Program
	Files []string
	// Shared lists the files of the program that others in the database may use too.
	Shared []string
	// Omitted lists the files that may belong to the program, and could not be part of it.
	Omitted []report.Incomplete
}

// A MainsError says that a database holds several programs, and which files start them.
type MainsError struct{ Files []string }

func (e *MainsError) Error() string {
	text := "several files define main; name the one to start from after the database:"
	workDir, err := os.Getwd()
	for _, file := range e.Files {
		if err == nil {
			file = strings.TrimPrefix(file, workDir+string(filepath.Separator))
		}
		text += "\n\t" + file
	}
	return text
}

// FromDatabase links the named files with those in a database that they need. With
// none named it takes all. The flags are added to those of each entry.
func FromDatabase(ctx context.Context, db *compiledb.Database, named, flags []string) (*Project, error) {
	flags, err := compiledb.Expand(flags)
	if err != nil {
		return nil, err
	}
	objects := newObjects(db, flags)
	roots, err := find(objects, named)
	if err != nil {
		return nil, err
	}
	compiler := &source.Compiler{}
	progress.Expect(len(objects), "files")
	err = inParallel(len(objects), func(i int) error {
		defer progress.Advance()
		o := objects[i]
		if o.err = o.survey(ctx, compiler); len(named) == 0 || slices.Contains(roots, o) {
			return o.err
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	c := &choice{all: objects, others: db.Others, defined: map[string]*object{}}
	if err := c.choose(roots); err != nil {
		return nil, err
	}
	project := &Project{Omitted: c.omitted}
	var units []*unit
	for _, o := range c.chosen {
		units, project.Files = append(units, &o.unit), append(project.Files, o.path)
		if c.isPartial() && !o.hasMain() {
			project.Shared = append(project.Shared, o.path)
		}
	}
	project.Program, err = link(units)
	return project, err
}

// newObjects leaves out an entry that repeats another, as those of a static and a shared library may.
func newObjects(db *compiledb.Database, flags []string) []*object {
	var objects []*object
	seen := map[string]bool{}
	for _, entry := range db.Entries {
		if key := fmt.Sprintf("%q %q", entry.File, entry.Flags); !seen[key] {
			seen[key] = true
			o := &object{unit: unit{path: entry.File, flags: slices.Concat(entry.Flags, flags), machine: entry.Machine}, output: entry.Output, recorded: len(entry.Flags)}
			for _, flag := range entry.Withheld {
				o.doubts = append(o.doubts, "the flag "+flag+" may change this file, and is not taken from a database")
			}
			objects = append(objects, o)
		}
	}
	return objects
}

// find returns the first entry for each file, which is named by its path or by the end of it.
func find(objects []*object, names []string) ([]*object, error) {
	var roots []*object
	for _, name := range names {
		info, err := os.Stat(name)
		matches := slices.DeleteFunc(slices.Clone(objects), func(o *object) bool {
			if err != nil {
				return !strings.HasSuffix(o.path, string(filepath.Separator)+filepath.Clean(name))
			}
			other, err := os.Stat(o.path)
			return err != nil || !os.SameFile(info, other)
		})
		if len(matches) == 0 {
			return nil, fmt.Errorf("%s: no command in the database compiles this file as C", name)
		}
		if i := slices.IndexFunc(matches, func(o *object) bool { return o.path != matches[0].path }); i >= 0 && err != nil {
			return nil, fmt.Errorf("%s may be %s or %s; give more of its path", name, matches[0].path, matches[i].path)
		}
		if !slices.Contains(roots, matches[0]) {
			roots = append(roots, matches[0])
		}
	}
	return roots, nil
}

func omission(path, format string, args ...any) report.Incomplete {
	start := report.Place{Position: ir.Position{File: path, Line: 1, Column: 1}}
	return report.Incomplete{Position: start, Reason: "this file is left out: " + fmt.Sprintf(format, args...)}
}
