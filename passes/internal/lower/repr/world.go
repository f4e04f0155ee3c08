// Package repr says how Go values are represented in the IR, for both the
// lowering and the library models.
//
//	slice         struct{ptr, len, cap}
//	string        Text
//	map, channel  a pointer to an object of that kind
//	interface     a tagged pointer: the value if it is a pointer, else its constant box
//	function      a pointer to the captured variables, tagged with the code
//	results       a struct, if there are several
package repr

import (
	"go/types"
	"iter"
	"maps"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A World holds the types, tags and functions of one program.
type World struct {
	Int, Text *ir.Type
	Word      *ir.Type // an untyped pointer

	Functions []*ir.Function
	Samples   []*ir.Function // which only the explorer sees
	Tags      []*ir.Tag      // those of Go types, in the order they were made
	// FindMethod is the [ir.Tag.Find] of those.
	FindMethod func(*ir.Tag, string) *ir.Function

	local    *types.Package
	sizes    types.Sizes
	wordSize int64

	seen       map[types.Type]*ir.Type // spares most lookups in identical
	identical  typeutil.Map
	byKey      map[string]*ir.Type // nil until code is lowered for execution
	executing  bool
	sources    map[*ir.Type]types.Type
	concurrent map[*types.TypeName]bool
	pointers   memo.Map[*ir.Type, *ir.Type]
	tuples     memo.Map[[3]*ir.Type, *ir.Type]
	alignments map[*ir.Type]int64
	incomplete map[*ir.Type]types.Type
	queue      []*ir.Type

	tags      map[*ir.Type]*ir.Tag
	tagTypes  map[*ir.Tag]types.Type
	modelTags map[string]*ir.Tag
	needed    map[string]bool
	helpers   map[helperKey]*ir.Function
	states    memo.Map[string, *ir.Address]
}

type helperKey struct {
	name    string
	variant *ir.Type
}

// NewWorld starts the program for a package.
func NewWorld(local *types.Package, sizes types.Sizes) *World {
	w := &World{
		local:      local,
		sizes:      sizes,
		wordSize:   sizes.Sizeof(types.Typ[types.UnsafePointer]),
		seen:       map[types.Type]*ir.Type{},
		sources:    map[*ir.Type]types.Type{},
		alignments: map[*ir.Type]int64{},
		incomplete: map[*ir.Type]types.Type{},
		tags:       map[*ir.Type]*ir.Tag{},
		tagTypes:   map[*ir.Tag]types.Type{},
		modelTags:  map[string]*ir.Tag{},
		needed:     map[string]bool{},
		helpers:    map[helperKey]*ir.Function{},
	}
	w.Word = &ir.Type{Kind: ir.Pointer, Size: w.wordSize}
	w.share(types.Bool, ir.Bool)
	w.share(types.Uint8, ir.Byte)
	w.share(types.Int64, ir.Int64)
	w.Int, w.Text = w.Type(types.Typ[types.Int]), w.Type(types.Typ[types.String])
	return w
}

// Sizes returns those of the target.
func (w *World) Sizes() types.Sizes { return w.sizes }

func (w *World) share(kind types.BasicKind, typ *ir.Type) {
	w.identical.Set(types.Typ[kind], typ)
	w.sources[typ] = types.Typ[kind]
}

// Tag returns the tag of the interface values that hold a concrete type. It is
// partial until the lowering has filled in its methods.
func (w *World) Tag(source types.Type) *ir.Tag {
	typ := w.Type(source)
	if tag := w.tags[typ]; tag != nil {
		return tag
	}
	tag := &ir.Tag{Name: types.TypeString(source, w.qualifier), Elem: typ, Partial: true, Uncomparable: !types.Comparable(source)}
	if !IsBoxed(typ) {
		tag.Elem = typ.Elem
	}
	w.tags[typ], w.tagTypes[tag], tag.Find = tag, source, w.FindMethod
	if !w.executing {
		w.Tags = append(w.Tags, tag)
	}
	return tag
}

func (w *World) qualifier(pkg *types.Package) string {
	if pkg == w.local {
		return ""
	}
	return pkg.Name()
}

// TagType returns the concrete type that a tag stands for, or nil.
func (w *World) TagType(tag *ir.Tag) types.Type { return w.tagTypes[tag] }

// IsBoxed reports whether an interface holds the type in a box. A function value is
// boxed because a pointer has room for one tag only.
func IsBoxed(typ *ir.Type) bool { return typ.Kind != ir.Pointer || typ.Elem == nil }

// ModelTag returns the tag of a type that only a model knows, which define fills in once.
func (w *World) ModelTag(name string, define func(*ir.Tag)) *ir.Tag {
	tag := w.modelTags[name]
	if tag == nil {
		tag = &ir.Tag{Name: name, Methods: map[string]*ir.Function{}}
		w.modelTags[name] = tag
		define(tag)
	}
	return tag
}

// ModelTags lists the tags that [World.ModelTag] has made, in no order.
func (w *World) ModelTags() iter.Seq[*ir.Tag] { return maps.Values(w.modelTags) }

// NeedMethod notes that a method, named as by [types.Id], is invoked or tested for.
func (w *World) NeedMethod(id string) { w.needed[id] = w.needed[id] || !w.executing }

// NeedsMethod reports whether method tables must hold the method.
func (w *World) NeedsMethod(id string) bool { return w.needed[id] }

// NewFunction adds a bodiless function to the program.
func (w *World) NewFunction(name string) *ir.Function {
	function := &ir.Function{Name: name}
	w.Functions = append(w.Functions, function)
	return function
}

// Define adds a function to the program. The body adds the parameters, and yields
// the result or nil.
func (w *World) Define(name string, body func(Builder) ir.Operand) *ir.Function {
	function := w.NewFunction(name)
	w.define(function, body)
	return function
}

// Helper is [World.Define] for a function that is made once for each variant, which may be nil.
func (w *World) Helper(name string, variant *ir.Type, body func(Builder) ir.Operand) *ir.Function {
	key := helperKey{name, variant}
	function := w.helpers[key]
	if function == nil {
		function = w.NewFunction(name)
		w.helpers[key] = function
		w.define(function, body)
	}
	return function
}

func (w *World) define(function *ir.Function, body func(Builder) ir.Operand) {
	b := w.NewBuilder(function)
	result := body(b)
	if result != nil {
		function.Result = result.Type()
	}
	b.Return(result)
}

// Unseen returns the bodiless function that stands for code outside the program.
func (w *World) Unseen() *ir.Function {
	key := helperKey{name: "unseen"}
	if w.helpers[key] == nil {
		w.helpers[key] = w.NewFunction(key.name)
		w.helpers[key].AddParam("", w.Word)
	}
	return w.helpers[key]
}

// Code returns the value of a function that captures nothing.
func (w *World) Code(function *ir.Function) *ir.FuncValue {
	return &ir.FuncValue{Typ: w.Word, Function: function}
}
