// Package lower translates one type-checked Go package to the IR, by way of go/ssa.
//
// Package repr says how values are represented, and package models stands in for the
// standard library's synchronisation. An [ir.Pos] is a [token.Pos]. Functions of other
// packages and method tables are made only when something refers to them.
package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/memmodel"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
	"github.com/heddle/heddle/passes/internal/source"
)

// An Importer gives bodies to the functions of other packages.
type Importer interface {
	// Import fills in stub, which has its Params (receiver first) and Result, or
	// leaves it bodiless. The callee is the generic origin, if there is one, and
	// the signature is that of the instance. The caller finishes the function.
	Import(unit *Unit, callee *types.Func, signature *types.Signature, stub *ir.Function)
	// IsStandard reports whether a package is of the standard library.
	IsStandard(path string) bool
	// Locations says, by path, where the explorer finds the source of all that the package depends on.
	Locations() map[string]*source.Location
}

// A Unit is a lowered package.
type Unit struct {
	*repr.World
	Program *ir.Program

	execution *execution
	declared  map[*types.Func]*ir.Function
	path      string // of its package
	globals   map[string]*ir.Global
	keys      map[*ir.Global]string
}

// A lowering is the state that is needed only while a package is lowered.
type lowering struct {
	*Unit
	fset    *token.FileSet
	pkg     *ssa.Package
	imports Importer
	origin  origin

	functions map[*ssa.Function]*ir.Function
	models    memo.Map[*ssa.Function, models.Model]
	queue     []*ssa.Function
	addresses memo.Map[*ssa.Global, *ir.Address]
	byValue   map[*ssa.FreeVar]bool // captured variables that never change
	nodes     map[*ssa.Defer]*ir.Tag
	linked    map[*ssa.Global]bool // see [findLinked]
	tables    []methodTable
	inspector *inspector
	tests     []interfaceTest

	claims     claims
	conditions map[ast.Expr]bool // on which if statements branch
	contracts  *contractFinder
}

// Package lowers a package. With no Importer, other packages are unseen code.
func Package(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info, sizes types.Sizes, imports Importer) *Unit {
	l := newLowering(fset, pkg, sizes, imports)
	l.guard(packagePos(files), "package "+pkg.Name(), func() {
		for _, file := range files {
			l.readSyntax(file, info)
		}
		l.pkg = createSSA(fset, pkg, files, info)
		l.pkg.SetDebugMode(true) // nothing else gives the read of a variable a position
		l.pkg.Build()
		l.declareGlobals(files, info)
		sources := l.declareFunctions(files, info)
		l.linked = findLinked(l.pkg, sources)
		l.contracts = findContracts(pkg, sources)
		l.enter(sources)
		l.drain()
		l.markContracts()
	})
	if l.Program.Main == nil {
		l.Program.Main = l.Define(mainName, func(repr.Builder) ir.Operand { return nil })
	}
	return l.finish()
}

func newLowering(fset *token.FileSet, pkg *types.Package, sizes types.Sizes, imports Importer) *lowering {
	l := &lowering{
		Unit:      newUnit(fset, pkg, sizes),
		fset:      fset,
		imports:   imports,
		functions: map[*ssa.Function]*ir.Function{},
		byValue:   map[*ssa.FreeVar]bool{},
		nodes:     map[*ssa.Defer]*ir.Tag{},

		claims:     claims{calls: map[token.Pos]assertCall{}},
		conditions: map[ast.Expr]bool{},
	}
	l.inspector, l.execution = newInspector(l), newExecution(l)
	return l
}

func (l *lowering) finish() *Unit {
	for _, function := range slices.Concat(l.Functions, l.Samples) {
		l.guardBody(function, func() { ir.Finish(function) })
	}
	l.Program.Functions = l.Functions
	return l.Unit
}

func newUnit(fset *token.FileSet, pkg *types.Package, sizes types.Sizes) *Unit {
	if sizes == nil {
		sizes = types.SizesFor("gc", "amd64")
	}
	locate := func(pos ir.Pos) ir.Position {
		position := fset.Position(token.Pos(pos))
		return ir.Position{File: position.Filename, Line: position.Line, Column: position.Column}
	}
	return &Unit{
		Program:  &ir.Program{ThreadNoun: "goroutine", Locate: locate, Model: memmodel.Go, TrapsUnwind: true},
		World:    repr.NewWorld(pkg, sizes),
		declared: map[*types.Func]*ir.Function{},
		globals:  map[string]*ir.Global{},
		path:     pkg.Path(),
		keys:     map[*ir.Global]string{},
	}
}

func packagePos(files []*ast.File) ir.Pos {
	if len(files) == 0 {
		return ir.NoPos
	}
	return ir.Pos(files[0].Package)
}

// createSSA declares all that the imports have, since a generated client may use any of it.
func createSSA(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info) *ssa.Package {
	program := ssa.NewProgram(fset, source.Mode)
	for _, imported := range pkg.Imports() {
		program.CreatePackage(imported, nil, nil, false)
	}
	return program.CreatePackage(pkg, files, info, false)
}

// declareFunctions queues the package's own functions, and lists them in source order.
func (l *lowering) declareFunctions(files []*ast.File, info *types.Info) []*ssa.Function {
	var sources []*ssa.Function
	for _, file := range files {
		for _, decl := range file.Decls {
			decl, ok := decl.(*ast.FuncDecl)
			if !ok || decl.Name.Name == "_" {
				continue
			}
			object := info.Defs[decl.Name].(*types.Func)
			if source := l.pkg.Prog.FuncValue(object); l.model(source) == nil {
				l.declared[object] = l.function(source)
				sources = append(sources, source)
			}
		}
	}
	return sources
}

// drain lowers all that is queued, and the methods which that brings into reach.
func (l *lowering) drain() {
	for again := true; again; again = l.fillMethodTables() {
		for len(l.queue) > 0 {
			source := l.queue[0]
			l.queue = l.queue[1:]
			l.guardBody(l.functions[source], func() { l.lowerBody(source, l.functions[source]) })
		}
	}
	l.refineInterfaceTests()
}

// guard turns a panic into a gap, and reports whether there was none.
func (l *lowering) guard(pos ir.Pos, subject string, work func()) (ok bool) {
	defer func() {
		if cause := recover(); cause != nil {
			gap := ir.Gap{Pos: pos, Kind: ir.InternalError, Work: "the translation of " + subject, Reason: fmt.Sprint(cause)}
			l.Program.Gaps = append(l.Program.Gaps, gap)
		}
	}()
	work()
	return true
}

// guardBody leaves a function bodiless if work on it panics.
func (l *lowering) guardBody(function *ir.Function, work func()) {
	if !l.guard(function.Pos, function.Name, work) {
		function.Blocks = nil
	}
}

// SourcesRead lists the imported packages whose files the explorer may have read so far.
func (u *Unit) SourcesRead() []string { return u.execution.sources().Read() }

// Function returns the code of a function or method that the package declares, or
// nil if a model stands for it. That of a generic function is uninstantiated.
func (u *Unit) Function(declared *types.Func) *ir.Function { return u.declared[declared] }
