package source

import (
	"embed"
	"go/ast"
	"go/parser"
	"io/fs"
)

// Intrinsics is the package by which stand-ins reach the machine. Its bodiless functions are models.
const Intrinsics = "heddle/machine"

// TempDir is the folder that stands for a test's temporary one, as in package machine.
const TempDir = "/heddle/temp"

// standIns has a file for each package of the Go project that needs one. A function in it replaces the
// package's own of that name, which it can still call as original_NAME. One with no body is unseen code.
//
//go:embed all:_standins
var standIns embed.FS

// standInsFor parses NAME.go, and any NAME.TOPIC.go.
func standInsFor(path string) (files []*ast.File) {
	names, _ := fs.Glob(standIns, "_standins/"+path+".*go") // a path is no bad pattern
	for _, name := range names {
		text, _ := standIns.ReadFile(name)
		file, err := parser.ParseFile(fset, name, text, parser.SkipObjectResolution)
		if err != nil {
			panic(err)
		}
		files = append(files, file)
	}
	return files
}

func withStandIns(path string, files []*ast.File) []*ast.File {
	extra := standInsFor(path)
	replaced := map[[2]string]bool{}
	for function := range (&Package{files: extra}).functions {
		replaced[[2]string{receiverName(function), function.Name.Name}] = true
	}
	for function := range (&Package{files: files}).functions {
		if replaced[[2]string{receiverName(function), function.Name.Name}] {
			function.Name.Name = "original_" + function.Name.Name
		}
	}
	return append(files, extra...)
}
