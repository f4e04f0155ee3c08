package source

import (
	"embed"
	"go/ast"
	"go/parser"
)

// Intrinsics is the package by which stand-ins reach the machine. Its bodiless functions are models.
const Intrinsics = "heddle/machine"

// standIns has a file for each package of the Go project that needs one. A function in it replaces the
// package's own of that name, which it can still call as original_NAME. One with no body is unseen code.
//
//go:embed all:_standins
var standIns embed.FS

func standIn(path string) *ast.File {
	name := "_standins/" + path + ".go"
	text, err := standIns.ReadFile(name)
	if err != nil {
		return nil
	}
	file, err := parser.ParseFile(fset, name, text, parser.SkipObjectResolution)
	if err != nil {
		panic(err)
	}
	return file
}

func withStandIns(path string, files []*ast.File) []*ast.File {
	extra := standIn(path)
	if extra == nil {
		return files
	}
	replaced := map[[2]string]bool{}
	for function := range (&Package{files: []*ast.File{extra}}).functions {
		replaced[[2]string{receiverName(function), function.Name.Name}] = true
	}
	for function := range (&Package{files: files}).functions {
		if replaced[[2]string{receiverName(function), function.Name.Name}] {
			function.Name.Name = "original_" + function.Name.Name
		}
	}
	return append(files, extra)
}
