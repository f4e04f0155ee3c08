package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/cli"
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
// What is withheld goes to heddle's own cache instead.

const factsSuffix = ".heddle"

// divertFacts changes a configuration to read and write facts beside the files that it names.
func divertFacts(config *unitchecker.Config) {
	importsWithheld := false
	for path, file := range config.PackageVetx {
		if isFolder(file) {
			config.PackageVetx[path], importsWithheld = file+factsSuffix, true
		}
	}
	config.VetxOutput += factsSuffix
	// The key of an importer covers its imports' facts, which the go command cannot read from a folder.
	if importsWithheld || os.WriteFile(config.VetxOutput, nil, 0o600) != nil || os.Link(config.VetxOutput, cachedFacts(*config)) != nil {
		if err := withhold(*config); err != nil {
			exitVet(err)
		}
	}
}

// cachedFacts returns where the go command looks for the facts of a diverted configuration.
func cachedFacts(config unitchecker.Config) string {
	return strings.TrimSuffix(config.VetxOutput, factsSuffix)
}

func withhold(config unitchecker.Config) error {
	return errors.Join(os.RemoveAll(cachedFacts(config)), os.Mkdir(cachedFacts(config), 0o700))
}

func mayBeWithheld(config unitchecker.Config) bool {
	return config.Stdout != "" && (!wantsOnlyFacts(config) || isFolder(cachedFacts(config)))
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// vetThrough replays a package that was withheld before, or else analyses it and returns the exit status.
// That takes another process, since the unit checker exits once it has written its results.
func vetThrough(results *cache.Cache, args []string, config unitchecker.Config) int {
	defer results.Close()
	key, outputs := vetKey(args[:len(args)-1], config), []string{config.VetxOutput, config.Stdout}
	if restore(results, key, outputs) && withhold(config) == nil {
		return cli.ExitClean
	}
	self, err := os.Executable()
	if err != nil {
		exitVet(err)
	}
	checker := exec.CommandContext(context.Background(), self, args...)
	checker.Args[0], checker.Stdout, checker.Stderr = os.Args[0], os.Stdout, os.Stderr
	if err := checker.Run(); checker.ProcessState.ExitCode() < 0 { // it did not start, or was killed
		exitVet(err)
	} else if err == nil && isFolder(cachedFacts(config)) && key == vetKey(args[:len(args)-1], config) {
		for i, path := range outputs {
			if data, err := os.ReadFile(path); err == nil {
				results.Put(outputKey(key, i), data)
			}
		}
	}
	return checker.ProcessState.ExitCode()
}

// vetKey covers all that the unit checker reads. Facts hold the hashes of the imports' source.
func vetKey(flags []string, config unitchecker.Config) cache.Key {
	parts := [][]byte{fmt.Appendln(nil, flags, config.ID, config.ImportPath, config.Dir, config.GoVersion, config.ModulePath, config.ImportMap,
		wantsOnlyFacts(config), config.VetxOnly, os.Getenv("GOARCH"), os.Getenv("GOROOT"), os.Getenv("GOMODCACHE"))}
	add := func(name, path string) {
		data, _ := os.ReadFile(path) // the unit checker reports one that it needs and cannot read
		sum := cache.Sum(data)
		parts = append(parts, []byte(name), sum[:])
	}
	for _, path := range slices.Concat(config.GoFiles, config.NonGoFiles, config.IgnoredFiles) {
		add(filepath.Base(path), path) // what cgo writes is in another folder each time
	}
	for _, path := range slices.Sorted(maps.Keys(config.PackageVetx)) {
		add(path, config.PackageVetx[path])
	}
	return cache.Sum(parts...)
}

func outputKey(key cache.Key, output int) cache.Key {
	return cache.Sum(key.String(), strconv.Itoa(output))
}

func restore(results *cache.Cache, key cache.Key, outputs []string) bool {
	for i, path := range outputs {
		if data, ok := results.Get(outputKey(key, i)); !ok || os.WriteFile(path, data, 0o600) != nil {
			return false
		}
	}
	return true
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
