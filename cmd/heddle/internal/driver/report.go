package driver

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/report"
)

// A keptReport is what the cache holds of a package that has been checked.
type keptReport struct {
	Report *report.Report
	// Folders has the package in each folder that the report names, as that was when it was made.
	Folders map[string]string
	// Pinned is the package's own folder, if the report names a file in that of no package, as a line directive can.
	Pinned string
	// Read has the hashes of the imports whose source was run or is pointed to. An edit
	// of any other leaves the report as it is, unless its face changes.
	Read map[string]cache.Key
}

// A sourceReader is an analyzer's result that knows which imports' files were read.
type sourceReader interface{ SourcesRead() []string }

// reportKey also covers the files of the folder that the build leaves out, since a fix must suit them too.
func (r *runner) reportKey(u *unit, key cache.Key) cache.Key {
	isVendored := strings.HasSuffix(filepath.ToSlash(u.Dir), "/vendor/"+u.PkgPath)
	parts := []string{key.String(), r.Settings, strconv.FormatBool(isVendored)}
	entries, _ := os.ReadDir(u.Dir) // a file that cannot be read counts as empty
	for _, entry := range entries {
		path := filepath.Join(u.Dir, entry.Name())
		if extension := filepath.Ext(path); (extension == ".go" || extension == ".s") && !slices.Contains(u.CompiledGoFiles, path) {
			text, _ := os.ReadFile(path)
			parts = append(parts, entry.Name(), string(text))
		}
	}
	return cache.Sum(parts...)
}

// withItself is [unit.below] and the unit.
func (u *unit) withItself() map[string]*unit {
	all := u.below()
	all[u.PkgPath] = u
	return all
}

func (r *runner) rememberReport(u *unit, key cache.Key, pass *analysis.Pass) {
	if r.Cache == nil || u.report.TimedOut {
		return
	}
	kept := keptReport{Report: u.report, Folders: map[string]string{}, Read: map[string]cache.Key{}}
	all, byFolder := u.withItself(), map[string]*unit{}
	for _, other := range all {
		byFolder[other.Dir] = other
	}
	byFolder[u.Dir] = u // which an external test shares with its package
	eachFile(reflect.ValueOf(u.report), func(file *string) {
		if owner := byFolder[filepath.Dir(*file)]; owner == nil {
			kept.Pinned = u.Dir
		} else {
			kept.Folders[owner.Dir], kept.Read[owner.PkgPath] = owner.PkgPath, owner.source
		}
	})
	for _, result := range pass.ResultOf {
		if reader, ok := result.(sourceReader); ok {
			for _, path := range reader.SourcesRead() {
				if all[path] != nil {
					kept.Read[path] = all[path].source
				}
			}
		}
	}
	r.Cache.Put(r.reportKey(u, key), encode(kept))
}

func (r *runner) recallReport(u *unit, key cache.Key) bool {
	var kept keptReport
	if r.Cache == nil || !lookUp(r.Cache, r.reportKey(u, key), &kept) || kept.Pinned != "" && kept.Pinned != u.Dir {
		return false
	}
	all := u.withItself()
	for path, source := range kept.Read {
		if all[path] == nil || all[path].source != source {
			return false
		}
	}
	eachFile(reflect.ValueOf(kept.Report), func(file *string) {
		if owner := all[kept.Folders[filepath.Dir(*file)]]; owner != nil {
			*file = filepath.Join(owner.Dir, filepath.Base(*file))
		}
	})
	u.report = kept.Report
	return true
}

// eachFile visits the paths in a report, which are the fields whose names end in File.
func eachFile(value reflect.Value, visit func(*string)) {
	switch value.Kind() {
	case reflect.Pointer:
		eachFile(value.Elem(), visit)
	case reflect.Slice:
		for i := range value.Len() {
			eachFile(value.Index(i), visit)
		}
	case reflect.Struct:
		for field, inner := range value.Fields() {
			if inner.Kind() != reflect.String {
				eachFile(inner, visit)
			} else if strings.HasSuffix(field.Name, "File") && inner.Len() > 0 {
				visit(inner.Addr().Interface().(*string))
			}
		}
	}
}
