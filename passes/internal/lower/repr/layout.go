package repr

import (
	"go/types"
	"strconv"

	"github.com/heddle/heddle/internal/ir"
)

// The fields of a slice header.
const (
	SlicePtr = iota
	SliceLen
	SliceCap
)

// Type returns the layout of a Go type.
func (w *World) Type(source types.Type) *ir.Type {
	typ := w.declare(source)
	for len(w.queue) > 0 {
		next := w.queue[len(w.queue)-1]
		w.queue = w.queue[:len(w.queue)-1]
		w.complete(next)
	}
	return typ
}

// GoType returns the Go type that a layout was made for, or nil.
func (w *World) GoType(typ *ir.Type) types.Type { return w.sources[typ] }

// PointerTo returns the type of a pointer to elem.
func (w *World) PointerTo(elem *ir.Type) *ir.Type {
	return w.pointers.Get(elem, func() *ir.Type { return &ir.Type{Kind: ir.Pointer, Size: w.wordSize, Elem: elem} })
}

// A Member is one field of a [World.Record].
type Member struct {
	Name string
	Type *ir.Type
}

// Record makes a new struct type that no Go type corresponds to.
func (w *World) Record(members ...Member) *ir.Type {
	record := &ir.Type{}
	w.arrange(record, members)
	return record
}

// Tuple returns the struct that an instruction with two or three results yields.
func (w *World) Tuple(parts ...*ir.Type) *ir.Type {
	var key [3]*ir.Type
	copy(key[:], parts)
	return w.tuples.Get(key, func() *ir.Type {
		members := make([]Member, len(parts))
		for i, part := range parts {
			members[i] = Member{strconv.Itoa(i), part}
		}
		return w.Record(members...)
	})
}

// Results returns the type that a function yields: nil, its one result, or a struct.
func (w *World) Results(signature *types.Signature) *ir.Type {
	switch results := signature.Results(); results.Len() {
	case 0:
		return nil
	case 1:
		return w.Type(results.At(0).Type())
	default:
		return w.Type(results)
	}
}

// declare finds or makes the Type, which may be empty until it is completed. The
// two steps let a type point to one that contains it.
func (w *World) declare(source types.Type) *ir.Type {
	if typ := w.seen[source]; typ != nil {
		return typ
	}
	typ := w.declareUnseen(source)
	w.seen[source] = typ
	if typ != w.Word && w.sources[typ] == nil {
		w.sources[typ] = source
	}
	return typ
}

func (w *World) declareUnseen(source types.Type) *ir.Type {
	switch source := source.(type) {
	case *types.Alias:
		return w.declare(types.Unalias(source))
	case *types.Pointer:
		return w.PointerTo(w.declare(source.Elem()))
	case *types.TypeParam:
		return w.declareParameter(source)
	case *types.Basic:
		if source.Kind() == types.UntypedNil || source.Kind() == types.Invalid {
			return w.Word
		}
		if source.Info()&types.IsUntyped != 0 {
			return w.declare(types.Default(source))
		}
	case *types.Named, *types.Struct, *types.Tuple, *types.Slice, *types.Array,
		*types.Map, *types.Chan, *types.Signature, *types.Interface:
	default:
		return w.Word // go/ssa's own opaque types
	}
	if typ, ok := w.identical.At(source).(*ir.Type); ok {
		return typ
	}
	typ := &ir.Type{Name: w.name(source)}
	if w.byKey != nil && !IsGeneric(source) {
		key := string(appendKey(nil, source))
		if known := w.byKey[key]; known != nil {
			return known
		}
		w.byKey[key] = typ
	}
	w.identical.Set(source, typ)
	w.incomplete[typ] = source
	w.queue = append(w.queue, typ)
	return typ
}

// declareParameter lays a type parameter out as its core type, or else as one word.
func (w *World) declareParameter(parameter *types.TypeParam) *ir.Type {
	w.seen[parameter] = w.Word // its constraint may mention it
	if core := Core(parameter); core != nil {
		return w.declare(core)
	}
	if onlyBasic(parameter) {
		return ir.Int64
	}
	return w.Word
}

func (w *World) name(source types.Type) string {
	switch source := source.(type) {
	case *types.Basic:
		return types.Typ[source.Kind()].String()
	case *types.Named:
		return w.Qualified(source.Obj())
	}
	return ""
}

// Qualified names a package-level object as the package under analysis would.
func (w *World) Qualified(object types.Object) string {
	if pkg := object.Pkg(); pkg != nil && pkg != w.local {
		return pkg.Name() + "." + object.Name()
	}
	return object.Name()
}

func (w *World) complete(typ *ir.Type) *ir.Type {
	source, ok := w.incomplete[typ]
	if !ok {
		return typ
	}
	delete(w.incomplete, typ)
	typ.Kind, typ.Size = ir.Pointer, w.wordSize
	if named, ok := source.(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg() != w.local {
		path := named.Obj().Pkg().Path()
		typ.Foreign, typ.Sealed, typ.Pool = true, path == "sync" || path == "sync/atomic", path == "sync" && named.Obj().Name() == "Pool"
		typ.Mutex = path == "sync" && (named.Obj().Name() == "Mutex" || named.Obj().Name() == "RWMutex")
	}
	if named, ok := source.(*types.Named); ok {
		typ.Sharing = w.sharing(named)
	}
	switch source := source.Underlying().(type) {
	case *types.Basic:
		w.completeBasic(typ, source)
	case *types.Pointer:
		typ.Elem = w.declare(source.Elem())
	case *types.Interface:
		typ.Size = 2 * w.wordSize
	case *types.Map:
		typ.Elem = &ir.Type{Kind: ir.Map, Name: typ.Name, Size: objectSize, Key: w.declare(source.Key()), Elem: w.declare(source.Elem())}
	case *types.Chan:
		typ.Elem = &ir.Type{Kind: ir.Channel, Name: typ.Name, Size: objectSize, Elem: w.declare(source.Elem())}
	case *types.Array:
		typ.Kind, typ.Elem, typ.Len = ir.Array, w.complete(w.declare(source.Elem())), source.Len()
		typ.Size = typ.Elem.Size * typ.Len
		w.alignments[typ] = w.Alignment(typ.Elem)
		if typ.Len == 0 { // to the IR, that length is an unknown one
			typ.Kind, typ.Elem = ir.Struct, nil
		}
	case *types.Slice:
		w.arrange(typ, []Member{{"ptr", w.PointerTo(w.declare(source.Elem()))}, {"len", w.Int}, {"cap", w.Int}})
		typ.Sealed = true
	case *types.Struct:
		members := make([]Member, source.NumFields())
		for i := range members {
			members[i] = Member{source.Field(i).Name(), w.complete(w.declare(source.Field(i).Type()))}
		}
		w.arrange(typ, members)
		for i, field := range typ.Fields {
			if !w.executing || source.Field(i).Pkg() == w.local { // the others' places are in another file set
				field.Pos = ir.Pos(source.Field(i).Pos())
			}
		}
	case *types.Tuple:
		members := make([]Member, source.Len())
		for i := range members {
			members[i] = Member{strconv.Itoa(i), w.complete(w.declare(source.At(i).Type()))}
		}
		w.arrange(typ, members)
	}
	return typ
}

// objectSize is the size of a map or channel object, whose contents are kept elsewhere.
const objectSize = 8

func (w *World) completeBasic(typ *ir.Type, source *types.Basic) {
	typ.Size = w.sizes.Sizeof(source)
	w.alignments[typ] = w.sizes.Alignof(source)
	switch info := source.Info(); {
	case info&types.IsString != 0:
		typ.Kind = ir.Text
	case info&(types.IsFloat|types.IsComplex) != 0:
		typ.Kind = ir.Float
	case info&(types.IsInteger|types.IsBoolean) != 0:
		typ.Kind, typ.Signed = ir.Int, info&(types.IsUnsigned|types.IsBoolean) == 0
	}
}

// arrange places members as the gc compiler does. types.Sizes cannot, because it
// rejects type parameters.
func (w *World) arrange(record *ir.Type, members []Member) {
	var size, widest int64 = 0, 1
	for _, member := range members {
		alignment := w.Alignment(member.Type)
		size, widest = roundUp(size, alignment), max(widest, alignment)
		record.AddField(member.Name, size, member.Type)
		size += member.Type.Size
	}
	if size > 0 && members[len(members)-1].Type.Size == 0 {
		size++ // so that the last field's address is inside the struct
	}
	record.Kind, record.Size = ir.Struct, roundUp(size, widest)
	w.alignments[record] = widest
}

// Alignment returns that of a variable of the type.
func (w *World) Alignment(typ *ir.Type) int64 {
	if alignment, ok := w.alignments[typ]; ok {
		return alignment
	}
	return max(1, min(typ.Size, w.wordSize))
}

func roundUp(size, alignment int64) int64 { return (size + alignment - 1) / alignment * alignment }
