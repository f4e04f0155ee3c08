package driver

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/report"
)

// A package's key covers its source and the faces of its imports.

type runner struct {
	Config
	fset      *token.FileSet
	factTypes []reflect.Type
}

// A record is what the cache holds under a package's key.
type record struct {
	Face  face
	Facts [][]byte // by runner.factTypes; empty for none
}

func newRunner(config Config) *runner {
	r := &runner{Config: config, fset: token.NewFileSet()}
	r.addFactTypes(config.Analyzers)
	return r
}

func (r *runner) addFactTypes(analyzers []*analysis.Analyzer) {
	for _, analyzer := range analyzers {
		r.addFactTypes(analyzer.Requires)
		for _, fact := range analyzer.FactTypes {
			if !slices.Contains(r.factTypes, reflect.TypeOf(fact)) {
				r.factTypes = append(r.factTypes, reflect.TypeOf(fact))
				encode(fact) // gob numbers types as it meets them, and the bytes must not depend on the schedule
			}
		}
	}
}

// do gives a unit its face, types, facts and report, from the cache if it can.
func (r *runner) do(u *unit) []error {
	if u.PkgPath == "unsafe" {
		u.types, u.facts = ready(types.Unsafe), ready(factSet{})
		return nil
	}
	sources, err := u.read()
	if err != nil {
		return []error{err}
	}
	source := cache.Sum(sources...)
	key := u.key(source)
	if r.recall(u, key, source) {
		return nil
	}
	facts := factSet{}
	pass, errs := r.newPass(u, sources, facts)
	if len(errs) > 0 {
		return errs
	}
	u.types, u.facts = ready(pass.Pkg), ready(facts)
	if err = r.summarise(pass); err == nil && r.Cache != nil {
		r.remember(u, key, facts, u.declarations(r.fset, pass.Files, sources))
	}
	if err == nil && u.wanted {
		u.report, err = r.check(pass)
	}
	if err != nil {
		return []error{fmt.Errorf("%s: %w", u.PkgPath, err)}
	}
	if u.wanted && !u.report.TimedOut {
		r.Cache.Put(r.reportKey(u, key), encode(u.report))
	}
	return nil
}

func ready[T any](value T) func() (T, error) { return func() (T, error) { return value, nil } }

func (u *unit) key(source cache.Key) cache.Key {
	parts := slices.Concat([]string{u.identity(), source.String()}, u.CompiledGoFiles)
	for _, imported := range u.imports {
		parts = append(parts, imported.face.Declarations.String(), imported.face.Facts.String())
	}
	return cache.Sum(parts...)
}

func (u *unit) identity() string {
	module := ""
	if u.Module != nil {
		module = u.Module.Path
	}
	return fmt.Sprintln(u.PkgPath, module, u.goVersion(), u.TypesSizes)
}

// reportKey also covers the files of the folder that the build leaves out, since a fix must suit them too.
func (r *runner) reportKey(u *unit, key cache.Key) cache.Key {
	parts := []string{key.String(), r.Settings}
	entries, _ := os.ReadDir(u.Dir) // a file that cannot be read counts as empty
	for _, entry := range entries {
		path := filepath.Join(u.Dir, entry.Name())
		if extension := filepath.Ext(path); (extension == ".go" || extension == ".s") && !slices.Contains(u.CompiledGoFiles, path) {
			text, _ := os.ReadFile(path)
			parts = append(parts, path, string(text))
		}
	}
	return cache.Sum(parts...)
}

// declarations hashes all of a package but the bodies of its functions.
func (u *unit) declarations(fset *token.FileSet, files []*ast.File, sources [][]byte) cache.Key {
	parts := [][]byte{[]byte(u.identity())}
	for i, file := range files {
		from, offsets := 0, fset.File(file.FileStart)
		for _, decl := range file.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok && function.Body != nil {
				parts = append(parts, sources[i][from:offsets.Offset(function.Body.Lbrace)])
				from = offsets.Offset(function.Body.Rbrace)
			}
		}
		parts = append(parts, sources[i][from:])
	}
	for _, imported := range u.imports {
		parts = append(parts, imported.face.Declarations[:])
	}
	return cache.Sum(parts...)
}

func (r *runner) remember(u *unit, key cache.Key, facts factSet, declarations cache.Key) {
	encoded := make([][]byte, len(r.factTypes))
	for i, typ := range r.factTypes {
		if fact, ok := facts[typ]; ok {
			encoded[i] = encode(fact)
		}
	}
	u.face = face{declarations, cache.Sum(encoded...)}
	r.Cache.Put(key, encode(record{u.face, encoded}))
}

// recall reports whether the cache has all that is needed of a unit. Types are not kept
// there: made from the source again, they are just what a first run would have.
func (r *runner) recall(u *unit, key, source cache.Key) bool {
	var known record
	var found *report.Report
	if !lookUp(r.Cache, key, &known) || u.wanted && !lookUp(r.Cache, r.reportKey(u, key), &found) {
		return false
	}
	u.face, u.report = known.Face, found
	u.facts = sync.OnceValues(func() (factSet, error) { return r.decodeFacts(known.Facts) })
	u.types = sync.OnceValues(func() (*types.Package, error) {
		sources, err := u.read()
		if err != nil || cache.Sum(sources...) != source {
			return nil, errors.New("its files changed while heddle ran")
		}
		checked, _, errs := r.typeCheck(u, sources, nil)
		return checked, errors.Join(errs...)
	})
	return true
}

func (r *runner) decodeFacts(encoded [][]byte) (factSet, error) {
	facts := factSet{}
	for i, data := range encoded {
		if len(data) > 0 {
			fact := reflect.New(r.factTypes[i].Elem())
			if err := gob.NewDecoder(bytes.NewReader(data)).DecodeValue(fact); err != nil {
				return nil, fmt.Errorf("reading its cached facts: %w", err)
			}
			facts[r.factTypes[i]] = fact.Interface().(analysis.Fact)
		}
	}
	return facts, nil
}

func lookUp[T any](c *cache.Cache, key cache.Key, into *T) bool {
	data, ok := c.Get(key)
	return ok && gob.NewDecoder(bytes.NewReader(data)).Decode(into) == nil
}

func encode[T any](value T) []byte {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		panic(err) // only a type that gob cannot handle fails, and then always
	}
	return data.Bytes()
}
