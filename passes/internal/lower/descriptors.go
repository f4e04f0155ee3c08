package lower

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/source"
)

// Package reflect runs from its source, on descriptors that are laid out as the compiler's. The
// layouts are read from internal/abi, field by name. A descriptor's GCData leads to the rest of
// what the runtime would do for the type, which is the stand-ins' machine.Type.

type reflector struct {
	abi, machine *types.Package
	descriptors  map[*ir.Type]*ir.Global
}

// descriptorMethod returns the function that yields the descriptor of a type.
func (x *execution) descriptorMethod(typ types.Type) *ir.Function {
	if x.reflector.descriptors == nil {
		x.reflector = reflector{x.sources().Declarations("internal/abi"), x.sources().Load(source.Intrinsics).SSA.Pkg, map[*ir.Type]*ir.Global{}}
	}
	descriptor := x.descriptor(typ)
	return x.world().Define("the type "+reflectedName(typ), func(repr.Builder) ir.Operand { return descriptor })
}

// A staticData is a constant global that is being filled in.
type staticData struct {
	*ir.Global
	word *ir.Type
}

func (x *execution) newStaticData(typ *ir.Type) staticData {
	return staticData{&ir.Global{Name: typ.Name, Typ: typ, ReadOnly: true}, x.world().Word}
}

func (x *execution) layout(pkg *types.Package, name string) *ir.Type {
	return x.world().Type(pkg.Scope().Lookup(name).Type())
}

func (c staticData) address() ir.Operand { return &ir.Address{Typ: c.word, Global: c.Global} }

// A part is some field or element of a constant.
type part struct {
	staticData
	offset int64
	typ    *ir.Type
}

func (c staticData) whole() part { return part{c, 0, c.Typ} }

func (p part) field(name string) part {
	field := p.typ.Fields[slices.IndexFunc(p.typ.Fields, func(f *ir.Field) bool { return f.Name == name })]
	return part{p.staticData, p.offset + field.Offset, field.Type}
}

func (p part) element(i int) part {
	return part{p.staticData, p.offset + int64(i)*p.typ.Elem.Size, p.typ.Elem}
}

func (p part) set(value ir.Operand) {
	at, _ := slices.BinarySearchFunc(p.Init, p.offset, func(i ir.Initial, offset int64) int { return int(i.Offset - offset) })
	p.Init = slices.Insert(p.Init, at, ir.Initial{Offset: p.offset, Value: value})
}

func (p part) setNumber(n int64) { p.set(ir.IntConst(p.typ, n)) }

func (p part) setText(text string) { p.set(&ir.Const{Typ: p.typ, Text: text}) }

func (p part) setTruth(holds bool) {
	if holds {
		p.setNumber(1)
	}
}

func (p part) setSlice(array staticData, length int) {
	p.field("ptr").set(array.address())
	p.field("len").setNumber(int64(length))
	p.field("cap").setNumber(int64(length))
}

func arrayOf(elem *ir.Type, length int) *ir.Type {
	return &ir.Type{Kind: ir.Array, Elem: elem, Len: int64(length), Size: elem.Size * int64(length)}
}

var descriptorLayouts = map[reflect.Kind]string{
	reflect.Array: "ArrayType", reflect.Chan: "ChanType", reflect.Func: "FuncType", reflect.Interface: "InterfaceType",
	reflect.Map: "MapType", reflect.Pointer: "PtrType", reflect.Slice: "SliceType", reflect.Struct: "StructType",
}

func (x *execution) descriptor(typ types.Type) ir.Operand {
	w, abi := x.world(), x.reflector.abi
	if known := x.reflector.descriptors[w.Type(typ)]; known != nil {
		return staticData{known, w.Word}.address()
	}
	layout := x.layout(abi, "Type")
	if name := descriptorLayouts[kindOf(typ)]; name != "" {
		layout = x.layout(abi, name)
	}
	members := []repr.Member{{Name: "header", Type: layout}}
	if signature, ok := typ.Underlying().(*types.Signature); ok {
		members = append(members, repr.Member{Name: "signature", Type: arrayOf(w.Word, signature.Params().Len()+signature.Results().Len())})
	}
	c := x.newStaticData(w.Record(members...))
	x.reflector.descriptors[w.Type(typ)] = c.Global
	x.describeHeader(part{c, 0, x.layout(abi, "Type")}, typ)
	x.describeShape(c.whole(), typ.Underlying())
	return c.address()
}

func (x *execution) describeHeader(header part, typ types.Type) {
	w := x.world()
	layout, flags := w.Type(typ), int64(0)
	addFlag := func(name string, holds bool) {
		if holds {
			flags |= bits(x.reflector.abi.Scope().Lookup(name).(*types.Const).Val())
		}
	}
	_, isBasic := types.Unalias(typ).(*types.Basic)
	_, isNamed := types.Unalias(typ).(*types.Named)
	addFlag("TFlagNamed", isBasic || isNamed)
	addFlag("TFlagDirectIface", !repr.IsBoxed(layout))
	header.field("TFlag").setNumber(flags)
	header.field("Kind_").setNumber(int64(kindOf(typ)))
	header.field("Size_").setNumber(layout.Size)
	header.field("Align_").setNumber(w.Alignment(layout))
	header.field("FieldAlign_").setNumber(w.Alignment(layout))
	if isScanned(layout) {
		header.field("PtrBytes").setNumber(layout.Size)
	}
	if types.Comparable(typ) {
		header.field("Equal").set(w.Code(w.Unseen()))
	}
	header.field("GCData").set(x.runtimeType(typ))
}

// runtimeType fills in a machine.Type.
func (x *execution) runtimeType(typ types.Type) ir.Operand {
	c := x.newStaticData(x.layout(x.reflector.machine, "Type"))
	whole, methods := c.whole(), []string(nil)
	for method := range x.local().Prog.MethodSets.MethodSet(typ).Methods() {
		if method.Obj().Exported() || types.IsInterface(typ) {
			methods = append(methods, method.Obj().Name())
		}
	}
	whole.field("Methods").setNumber(int64(len(methods)))
	whole.field("MethodNames").setText(" " + strings.Join(methods, " ") + " ")
	whole.field("String").setText(reflectedName(typ))
	if named, ok := types.Unalias(typ).(*types.Named); ok && named.Obj().Pkg() != nil {
		whole.field("PkgPath").setText(reflectedPath(named.Obj().Pkg()))
	}
	whole.field("Values").set(x.operations("values", typ))
	if table, ok := typ.Underlying().(*types.Map); ok {
		whole.field("Entries").set(x.operations("entries", table.Key(), table.Elem()))
	}
	return c.address()
}

// operations yields a function that returns an instance of a generic type of the stand-ins.
func (x *execution) operations(generic string, typeArgs ...types.Type) ir.Operand {
	w := x.world()
	return w.Code(&ir.Function{Name: generic, Actual: x.later(func() *ir.Function {
		instance, _ := types.Instantiate(nil, x.reflector.machine.Scope().Lookup(generic).Type(), typeArgs, false)
		return w.Define(generic, func(b repr.Builder) ir.Operand {
			pointer := types.NewPointer(instance)
			return b.Wrap(b.Word, ir.Zero(b.Type(pointer)), pointer)
		})
	})})
}

func (x *execution) describeShape(whole part, shape types.Type) {
	header := whole.field("header")
	if holder, ok := shape.(interface{ Elem() types.Type }); ok {
		header.field("Elem").set(x.descriptor(holder.Elem()))
	}
	switch shape := shape.(type) {
	case *types.Array:
		header.field("Len").setNumber(shape.Len())
		header.field("Slice").set(x.descriptor(types.NewSlice(shape.Elem())))
	case *types.Chan:
		directions := [...]reflect.ChanDir{types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir}
		header.field("Dir").setNumber(int64(directions[shape.Dir()]))
	case *types.Map:
		header.field("Key").set(x.descriptor(shape.Key()))
	case *types.Interface: // whose methods can only be counted
		header.field("Methods").setSlice(x.newStaticData(x.world().Record()), shape.NumMethods())
	case *types.Signature:
		x.describeSignature(whole, shape)
	case *types.Struct:
		x.describeFields(header, shape)
	}
}

func (x *execution) describeSignature(whole part, signature *types.Signature) {
	const variadic = 1 << 15
	results := int64(signature.Results().Len())
	if signature.Variadic() {
		results |= variadic
	}
	whole.field("header").field("InCount").setNumber(int64(signature.Params().Len()))
	whole.field("header").field("OutCount").setNumber(results)
	for i, variable := range slices.AppendSeq(slices.Collect(signature.Params().Variables()), signature.Results().Variables()) {
		whole.field("signature").element(i).set(x.descriptor(variable.Type()))
	}
}

func (x *execution) describeFields(header part, shape *types.Struct) {
	fields, path := x.newStaticData(arrayOf(x.layout(x.reflector.abi, "StructField"), shape.NumFields())), ""
	for i, laidOut := range x.world().Type(shape).Fields {
		field, into := shape.Field(i), fields.whole().element(i)
		into.field("Name").field("Bytes").set(x.name(field.Name(), shape.Tag(i), field.Exported(), field.Embedded()))
		into.field("Typ").set(x.descriptor(field.Type()))
		into.field("Offset").setNumber(laidOut.Offset)
		if !field.Exported() {
			path = reflectedPath(field.Pkg())
		}
	}
	header.field("PkgPath").field("Bytes").set(x.name(path, "", false, false))
	header.field("Fields").setSlice(fields, shape.NumFields())
}

// name fills in a machine.Name.
func (x *execution) name(name, tag string, exported, embedded bool) ir.Operand {
	c := x.newStaticData(x.layout(x.reflector.machine, "Name"))
	c.whole().field("Name").setText(name)
	c.whole().field("Tag").setText(tag)
	c.whole().field("Exported").setTruth(exported)
	c.whole().field("Embedded").setTruth(embedded)
	return c.address()
}

func kindOf(typ types.Type) reflect.Kind {
	switch shape := typ.Underlying().(type) {
	case *types.Basic:
		switch shape.Kind() {
		case types.String:
			return reflect.String
		case types.UnsafePointer:
			return reflect.UnsafePointer
		}
		return reflect.Bool + reflect.Kind(shape.Kind()-types.Bool) // the numbers come in one order
	case *types.Array:
		return reflect.Array
	case *types.Chan:
		return reflect.Chan
	case *types.Signature:
		return reflect.Func
	case *types.Interface:
		return reflect.Interface
	case *types.Map:
		return reflect.Map
	case *types.Pointer:
		return reflect.Pointer
	case *types.Slice:
		return reflect.Slice
	}
	return reflect.Struct
}

func reflectedPath(pkg *types.Package) string {
	if pkg.Name() == "main" {
		return "main"
	}
	return pkg.Path()
}

// reflectedName spells a type as %T does.
func reflectedName(typ types.Type) string { return spellType(typ, (*types.Package).Name) }

func spellType(typ types.Type, qualify func(*types.Package) string) string {
	spell := func(part types.Type) string { return spellType(part, qualify) }
	switch typ := types.Unalias(typ).(type) {
	case *types.Basic:
		return types.Typ[typ.Kind()].String()
	case *types.Named:
		name, arguments := typ.Obj().Name(), []string(nil)
		if pkg := typ.Obj().Pkg(); pkg != nil {
			name = qualify(pkg) + "." + name
		}
		for argument := range typ.TypeArgs().Types() {
			arguments = append(arguments, spellType(argument, reflectedPath))
		}
		if arguments != nil {
			name += "[" + strings.Join(arguments, ",") + "]"
		}
		return name
	case *types.Pointer:
		return "*" + spell(typ.Elem())
	case *types.Slice:
		return "[]" + spell(typ.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", typ.Len(), spell(typ.Elem()))
	case *types.Map:
		return "map[" + spell(typ.Key()) + "]" + spell(typ.Elem())
	case *types.Chan:
		if inner, ok := types.Unalias(typ.Elem()).(*types.Chan); ok && inner.Dir() == types.RecvOnly && typ.Dir() == types.SendRecv {
			return "chan (" + spell(inner) + ")"
		}
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[typ.Dir()] + spell(typ.Elem())
	case *types.Signature:
		return "func" + spellSignature(typ, spell)
	case *types.Interface:
		var methods []string
		for method := range typ.Methods() {
			text := method.Name() + spellSignature(method.Signature(), spell)
			if !method.Exported() {
				text = qualify(method.Pkg()) + "." + text
			}
			methods = append(methods, text)
		}
		return "interface " + inBraces(methods)
	case *types.Struct:
		fields := make([]string, typ.NumFields())
		for i := range fields {
			if fields[i] = spell(typ.Field(i).Type()); !typ.Field(i).Embedded() {
				fields[i] = typ.Field(i).Name() + " " + fields[i]
			}
			if typ.Tag(i) != "" {
				fields[i] += " " + strconv.Quote(typ.Tag(i))
			}
		}
		return "struct " + inBraces(fields)
	}
	panic("no descriptor for " + typ.String())
}

func inBraces(items []string) string {
	if len(items) == 0 {
		return "{}"
	}
	return "{ " + strings.Join(items, "; ") + " }"
}

func spellSignature(signature *types.Signature, spell func(types.Type) string) string {
	list := func(tuple *types.Tuple) (names []string) {
		for variable := range tuple.Variables() {
			names = append(names, spell(variable.Type()))
		}
		return names
	}
	params, results := list(signature.Params()), list(signature.Results())
	if last := len(params) - 1; signature.Variadic() {
		params[last] = "..." + params[last][len("[]"):]
	}
	text := "(" + strings.Join(params, ", ") + ")"
	if len(results) > 1 {
		return text + " (" + strings.Join(results, ", ") + ")"
	}
	return strings.Join(append([]string{text}, results...), " ")
}
