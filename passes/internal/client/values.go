package client

import (
	"cmp"
	"go/constant"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A place is where a value goes.
type place struct {
	key    string  // of the change that picks it
	name   string  // of the parameter or field
	callee *member // that takes it, or nil
}

func (p place) part(key, name string) place {
	return place{p.key + "." + key, cmp.Or(name, p.name), p.callee}
}

// value writes one that a user might pass. It is never nil.
func (d *draft) value(typ types.Type, at place) string {
	if name := d.existing(typ, at); name != "" {
		return name
	}
	if !d.mayMake(typ) {
		return ""
	}
	d.making = append(d.making, typ)
	defer func() { d.making = d.making[:len(d.making)-1] }()
	options, isKnown := d.known(typ, at.key)
	if !isKnown {
		options = d.options(typ, at)
	}
	for i := range options {
		if options[i].uses == nil && at.callee != nil {
			options[i].uses = d.uses(at.callee)
		}
	}
	return d.choose(at.key, options)
}

// mayMake ends the search for a value that is needed to make itself. One may come straight from another of its kind, as with a builder.
func (d *draft) mayMake(typ types.Type) bool {
	if times := d.timesMaking(typ); times > 0 && namedBase(typ) != nil {
		return times == 1 && len(d.making) < budget.ClientNesting && declaredAs(d.making[len(d.making)-1]) == declaredAs(typ)
	}
	return len(d.making) < budget.ClientNesting
}

func (d *draft) timesMaking(typ types.Type) (count int) {
	for _, other := range d.making {
		if types.Identical(pointee(other), pointee(typ)) {
			count++
		}
	}
	return count
}

func (d *draft) options(typ types.Type, at place) []option {
	made := d.fromSources(typ, at)
	if !d.canName(typ) && !is[*types.Basic](typ.Underlying()) && !is[*types.Signature](typ.Underlying()) && !types.IsInterface(typ) {
		return made
	}
	plain := func(name string, write func() string) []option { return []option{{name: name, write: write}} }
	switch under := typ.Underlying().(type) {
	case *types.Basic:
		if named := d.constants(typ); len(named) > 0 {
			return slices.Concat(named, made)
		} else if d.owns(typ) && slices.ContainsFunc(d.sourcesOf(typ), func(s source) bool { return d.isSubject(s.owner) }) {
			return slices.Concat(made, d.basics(under, at)) // an ID, which the object has to know
		} else if typ == types.Typ[types.String] && !d.inFake {
			return slices.Insert(d.basics(under, at), 1, d.paths(at)...)
		}
		return slices.Concat(d.basics(under, at), made)
	case *types.Signature:
		return slices.Concat(plain("fake", func() string { return d.fakeFunction(under, at) }), made)
	case *types.Interface:
		return d.implementations(typ, under, at, made)
	case *types.Slice:
		return slices.Concat(d.lists(typ, under.Elem(), at), made)
	case *types.Map:
		return slices.Concat(plain("one", func() string {
			return whole(d.spell(typ)+"{", d.value(under.Key(), at.part("key", "")), ": ", d.value(under.Elem(), at.part("value", "")), "}")
		}), plain("empty", func() string { return d.spell(typ) + "{}" }), made)
	case *types.Array:
		return slices.Concat(made, plain("zero", func() string { return d.spell(typ) + "{}" }))
	case *types.Chan:
		return plain("buffered", func() string { return "make(" + d.spell(types.NewChan(types.SendRecv, under.Elem())) + ", 1)" })
	}
	if !is[*types.Struct](pointee(typ).Underlying()) {
		return slices.Concat(made, plain("new", func() string { return "new(" + d.spell(pointee(typ)) + ")" }))
	}
	if !d.allowsLiteral(typ) {
		return made
	}
	literal := plain("literal", func() string { return d.literal(typ) })
	if first := d.rankSources(typ); len(first) > 0 && d.isConstructor(first[0], typ) {
		return slices.Concat(made, literal)
	}
	return slices.Concat(literal, made)
}

// whole joins the parts of an expression, unless one could not be written.
func whole(parts ...string) string {
	if slices.Contains(parts, "") {
		return ""
	}
	return strings.Join(parts, "")
}

// usual has the value that suits a parameter best, by its name.
var usual = map[string]*regexp.Regexp{
	"func() {}":   regexp.MustCompile(`(?i)^(f|fn|cb)$|fun|callback|handler`),
	`[]byte("a")`: regexp.MustCompile(`(?i)body$`),
	`"/"`:         regexp.MustCompile(`(?i)(path|pattern|route)$`),
	`"GET"`:       regexp.MustCompile(`(?i)^(http)?method$`),
}

func inOrderFor(name string, values ...string) []string {
	isUnusual := func(value string) int { return ir.Bit(usual[value] == nil || !usual[value].MatchString(name)) }
	slices.SortStableFunc(values, func(a, b string) int { return isUnusual(a) - isUnusual(b) })
	return values
}

func (d *draft) implementations(typ types.Type, iface *types.Interface, at place, made []option) []option {
	const fewMethods = 4
	if iface.NumMethods() == 0 {
		return literals(inOrderFor(at.name, `"a"`, "1", "func() {}", `[]byte("a")`)...)
	}
	fake := []option{{name: "fake", write: func() string { return d.fake(typ, iface) }}}
	if own := d.rankSources(typ); iface.NumMethods() > fewMethods && d.owns(typ) && len(own) > 0 && !d.isOutside(own[0].member) {
		return slices.Concat(made, fake)
	}
	return slices.Concat(fake, made)
}

func (d *draft) lists(typ, elem types.Type, at place) []option {
	empty := option{name: "empty", write: func() string { return d.spell(typ) + "{}" }}
	if types.Identical(elem, types.Typ[types.Byte]) {
		const keySize = "16"
		options := []option{
			{name: "one", write: func() string { return d.spell(typ) + `("a")` }},
			{name: "many", write: func() string { return "make(" + d.spell(typ) + ", " + keySize + ")" }},
		}
		for _, text := range d.wellFormed(at) {
			options = append(options, option{name: text, write: func() string { return d.spell(typ) + "(" + text + ")" }})
		}
		return options
	}
	list := func(length int) string {
		element := d.value(elem, at.part("element", ""))
		if element == "" {
			return ""
		}
		if is[*types.Struct](elem.Underlying()) && strings.HasPrefix(element, d.spell(elem)+"{") {
			element = strings.TrimPrefix(element, d.spell(elem))
		}
		return d.spell(typ) + "{" + strings.Repeat(element+", ", length-1) + element + "}"
	}
	options := []option{{name: "one", write: func() string { return list(1) }}, empty}
	if d.forHang { // the failure of one job may abandon another
		options = slices.Insert(options, 1, option{name: "two", write: func() string { return list(2) }})
	}
	return options
}

// basics offers small constants, and those that the callee compares with.
func (d *draft) basics(typ *types.Basic, at place) []option {
	var texts []string
	kind := constant.Unknown
	switch info := typ.Info(); {
	case info&types.IsBoolean != 0:
		return literals("true", "false")
	case info&types.IsString != 0 && d.inFake:
		return literals(`"a"`)
	case info&types.IsString != 0:
		texts, kind = slices.Concat([]string{`"a"`}, d.wellFormed(at), []string{`"b"`, `"/"`, `""`}), constant.String
		if d.imported("net/http") != nil {
			texts = inOrderFor(at.name, append(texts, `"GET"`)...)
		}
	case info&types.IsInteger != 0:
		texts, kind = []string{"1", "100", "0", "2"}, constant.Int
	case info&types.IsNumeric != 0:
		texts = []string{"1", "0.5"}
	}
	if at.callee != nil {
		for _, body := range d.bodies(at.callee) {
			for _, c := range d.factsOf(body).compares {
				if text := spellConstant(c); c.Kind() == kind && text != "" && !slices.Contains(texts, text) {
					texts = append(texts, text)
				}
			}
		}
	}
	return literals(texts...)
}

// spellConstant returns "" for one that is long, or that some integer type cannot hold.
func spellConstant(c constant.Value) string {
	const maxText = 40
	if c.Kind() == constant.String && len(constant.StringVal(c)) <= maxText {
		return strconv.QuoteToASCII(constant.StringVal(c))
	}
	if _, err := strconv.ParseUint(c.ExactString(), 10, 7); err == nil {
		return c.ExactString()
	}
	return ""
}

// constants offers those that are declared with a named type.
func (d *draft) constants(typ types.Type) (options []option) {
	declared := declaredAs(typ)
	if declared == nil || declared.Pkg() != d.pkg && !d.imports(declared.Pkg()) || !d.mayImport(declared.Pkg()) {
		return nil
	}
	var constants []*types.Const
	for _, object := range d.exported(declared.Pkg()) {
		if c, ok := object.(*types.Const); ok && types.Identical(c.Type(), typ) {
			constants = append(constants, c)
		}
	}
	// The zero constant often means "none", or the worst: a level that panics.
	isZero := func(c *types.Const) bool { return c.Val().ExactString() == "0" }
	slices.SortStableFunc(constants, func(a, b *types.Const) int { return cmp.Compare(ir.Bit(isZero(a)), ir.Bit(isZero(b))) })
	for _, c := range constants {
		options = append(options, option{name: c.Name(), write: func() string { return d.qualifier(c.Pkg()) + "." + c.Name() }})
	}
	return options
}

// allowsLiteral reports whether users write a struct down: if it is plain data, or if nothing makes one for them.
func (d *draft) allowsLiteral(typ types.Type) bool {
	layout := pointee(typ).Underlying().(*types.Struct)
	wraps := slices.ContainsFunc(d.publicFields(typ), func(field *types.Var) bool {
		return field.Embedded() && d.isObject(field.Type()) && isPointer(field.Type())
	})
	return d.canName(typ) && (len(d.publicFields(typ)) == layout.NumFields() && !wraps ||
		!slices.ContainsFunc(d.sourcesOf(typ), func(s source) bool {
			return !d.needs(s, declaredAs(typ)) && (d.makes(s.member, declaredAs(typ)) || !d.owns(typ))
		}))
}

// literal writes a struct with the fields that changes ask for.
func (d *draft) literal(typ types.Type) string {
	name := types.TypeString(pointee(typ), (*types.Package).Name)
	var fields []string
	var numbers []ir.Pos
	for _, field := range d.publicFields(typ) {
		if isNumber(field.Type()) {
			numbers = append(numbers, ir.Pos(field.Pos()))
		}
	}
	// A constructor that wants several sizes fails the same way until it has them all.
	allNumbers := len(numbers) > 1 && d.wants(name+" numbers", numbers)
	for _, field := range d.publicFields(typ) {
		key := name + "." + field.Name()
		if allNumbers && isNumber(field.Type()) || d.wants("set "+key, []ir.Pos{ir.Pos(field.Pos())}) {
			if text := d.value(field.Type(), place{key: key, name: field.Name(), callee: &member{object: field}}); text != "" {
				fields = append(fields, field.Name()+": "+text)
			}
		}
	}
	text := d.spell(pointee(typ)) + "{" + strings.Join(fields, ", ") + "}"
	if isPointer(typ) {
		return "&" + text
	}
	return text
}

func isNumber(typ types.Type) bool {
	basic, ok := typ.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsNumeric != 0
}
