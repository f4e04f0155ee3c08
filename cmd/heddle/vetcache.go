package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis/unitchecker"
)

// The go command (Builder.vet in cmd/go/internal/work/exec.go, 1.26) caches a package's facts and
// findings under one key, whether it was asked for or is only a dependency. So after
//
//	go vet ./app
//
// a later run on ./lib replays no findings, and in the other order the run on ./app replays lib's.
// An entry is right for both only if the package has no finding. So dependencies are checked too,
// and a package that has a finding is withheld from the cache: where its facts should be there is a
// folder, which the go command cannot store but still hands to importers. They find the facts beside it.

const factsSuffix = ".heddle"

// divertFacts changes a configuration to read and write facts beside the files that it names. It
// returns a function that withholds the package from the cache, and may be called until they are written.
func divertFacts(config *unitchecker.Config) (withhold func() error) {
	importsWithheld := false
	for path, file := range config.PackageVetx {
		if info, err := os.Stat(file); err == nil && info.IsDir() {
			config.PackageVetx[path], importsWithheld = file+factsSuffix, true
		}
	}
	cached, actual := config.VetxOutput, config.VetxOutput+factsSuffix
	config.VetxOutput = actual
	withhold = sync.OnceValue(func() error { return errors.Join(os.RemoveAll(cached), os.Mkdir(cached, 0o700)) })
	// The key of an importer covers its imports' facts, which the go command cannot read from a folder.
	if importsWithheld || os.WriteFile(actual, nil, 0o600) != nil || os.Link(actual, cached) != nil {
		if err := withhold(); err != nil {
			exitVet(err)
		}
	}
	return withhold
}

// isForeign reports whether a package is in the standard library, the module cache or a vendor
// folder. Checking all those in case one is asked for later would cost far more than the run itself.
func isForeign(config unitchecker.Config) bool {
	isWithin := func(variable string) bool {
		relative, err := filepath.Rel(os.Getenv(variable), config.Dir)
		return err == nil && filepath.IsLocal(relative)
	}
	isVendored := config.ModuleVersion != "" && strings.HasSuffix(filepath.ToSlash(config.Dir), "/vendor/"+config.ImportPath)
	return isVendored || slices.ContainsFunc([]string{"GOROOT", "GOMODCACHE"}, isWithin)
}
