package driver

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
)

// A package's key covers its source and the faces of its imports. It names no folder, so
// that one checkout or machine can use the results of another.

type runner struct {
	Config
	fset      *token.FileSet
	factTypes []reflect.Type
}

// A record is what the cache holds under the key of a package that others import.
type record struct {
	Outline outline
	Facts   [][]byte // see [runner.encodeFacts]
}

func newRunner(config Config) *runner {
	r := &runner{Config: config, fset: token.NewFileSet()}
	r.addFactTypes(config.Analyzers)
	return r
}

// do gives a unit what importers need of it, and its report if that is wanted. Either may come from the cache.
func (r *runner) do(u *unit) []error {
	if u.PkgPath == "unsafe" {
		u.types, u.facts = ready(types.Unsafe), ready(factSet{})
		return nil
	}
	if u.isLikePlain() {
		r.copyPlain(u)
		return nil
	}
	sources, err := u.read()
	if err != nil {
		return []error{err}
	}
	u.source = u.sum(sources)
	key := u.key()
	var facts factSet
	if u.used && !r.recall(u, key) {
		facts = factSet{}
	}
	checks := u.wanted && !r.recallReport(u, key)
	if facts == nil && !checks {
		return nil
	}
	pass, errs := r.newPass(u, sources, facts)
	if len(errs) > 0 {
		return errs
	}
	u.types = ready(pass.Pkg)
	if err = r.summarise(pass); err == nil && facts != nil {
		u.facts, u.outline = ready(facts), u.outlineOf(pass, sources)
		r.remember(u, key, facts)
	}
	if err == nil && checks {
		if u.report, err = r.check(pass); err == nil {
			r.rememberReport(u, key, pass)
		}
	}
	if err != nil {
		return []error{fmt.Errorf("%s: %w", u.PkgPath, err)}
	}
	return nil
}

func ready[T any](value T) func() (T, error) { return func() (T, error) { return value, nil } }

// sum hashes the names and the text of a package's files.
func (u *unit) sum(sources [][]byte) cache.Key {
	var parts [][]byte
	for i, path := range u.CompiledGoFiles {
		name := ""
		if slices.Contains(u.GoFiles, path) {
			name = filepath.Base(path)
		}
		parts = append(parts, []byte(name), u.portable(i, sources[i]))
	}
	return cache.Sum(parts...)
}

// portable takes the package's folder out of some text of a file, if it is one that cgo wrote.
func (u *unit) portable(file int, text []byte) []byte {
	if slices.Contains(u.GoFiles, u.CompiledGoFiles[file]) {
		return text
	}
	return bytes.ReplaceAll(text, []byte(u.Dir), nil)
}

func (u *unit) key() cache.Key {
	parts := []string{u.identity(), u.source.String()}
	for _, imported := range u.imports {
		parts = append(parts, imported.Face.Declarations.String(), imported.Face.Facts.String())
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

func (r *runner) remember(u *unit, key cache.Key, facts factSet) {
	if r.Cache != nil {
		u.Face.Facts = r.digest(facts)
		r.Cache.Put(key, encode(record{u.outline, r.encodeFacts(facts)}))
	}
}

func (r *runner) recall(u *unit, key cache.Key) bool {
	var known record
	if !lookUp(r.Cache, key, &known) {
		return false
	}
	u.outline, u.types = known.Outline, r.declaredTypes(u)
	u.facts = sync.OnceValues(func() (factSet, error) {
		own, err := r.decodeFacts(known.Facts)
		if err != nil {
			return nil, err
		}
		return u.complete(own, u.imports)
	})
	return true
}

// declaredTypes makes a unit's types on demand. They are not kept in the cache: made
// from the source again, they are just what a first run would have.
func (r *runner) declaredTypes(u *unit) func() (*types.Package, error) {
	return sync.OnceValues(func() (*types.Package, error) {
		sources, err := u.read()
		if err != nil || u.sum(sources) != u.source {
			return nil, errors.New("its files changed while heddle ran")
		}
		files, errs := r.parse(u, u.withoutBodies(sources), 0)
		if len(errs) > 0 {
			return nil, errors.Join(errs...)
		}
		checked, errs := r.typeCheck(u, files, nil)
		return checked, errors.Join(errs...)
	})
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
