package client

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A subject is an object on which some of the calls are made.
type subject struct {
	declared *types.TypeName
	methods  []string
}

func (d *draft) isSubject(typ types.Type) bool {
	declared := declaredAs(typ)
	return declared != nil && slices.ContainsFunc(d.subjects, func(s *subject) bool { return s.declared == declared })
}

// existing returns the shared object that goes to a place, if one does. What makes an object gets any
// that the client shares, so that all belong together. Other calls share only the subjects.
func (d *draft) existing(typ types.Type, at place) string {
	isOwnKind := at.callee != nil && at.callee.owner != nil && declaredAs(at.callee.owner) == declaredAs(typ) // as in a.Merge(b)
	if d.inFake || !d.isObject(typ) || isOwnKind || d.timesMaking(typ) > 0 {
		return ""
	}
	if d.isSubject(typ) && isPointer(typ) || slices.ContainsFunc(d.making, d.isObject) && d.isShared(typ) {
		return d.attempt(func() string { return d.adapt(d.object(typ), typ) })
	}
	return ""
}

// isShared reports whether one value of a type serves the whole client.
func (d *draft) isShared(typ types.Type) bool {
	return isPointer(typ) || slices.ContainsFunc(d.variables, func(v variable) bool { return v.shared && types.Identical(v.typ, typ) })
}

// object returns the variable that holds the client's one object of a type.
func (d *draft) object(typ types.Type) string {
	for _, v := range d.variables {
		if v.shared && types.Identical(pointee(v.typ), pointee(typ)) && d.timesMaking(typ) == 0 {
			return v.name
		}
	}
	if !d.mayMake(typ) || d.inFake {
		return ""
	}
	key := strings.Repeat("inner ", d.timesMaking(typ)) + "new " + declaredAs(typ).Name()
	return d.chooseSource(key, typ, d.objectOptions(typ, d.timesMaking(typ) == 0))
}

// chooseSource is [draft.choose] among the ways to get a type.
func (d *draft) chooseSource(key string, typ types.Type, options []option) string {
	d.making = append(d.making, typ)
	defer func() { d.making = d.making[:len(d.making)-1] }()
	return d.choose(key, options)
}

// objectOptions offers the ways to get a type into a variable.
func (d *draft) objectOptions(typ types.Type, shared bool) (options []option) {
	sources := d.rankSources(typ)
	for _, s := range sources {
		options = append(options, d.sourceOption(s, shared))
	}
	// What a getter finds may be nil, and the next best is then a constructor and not another getter.
	if i := slices.IndexFunc(sources, func(s source) bool { return !d.mayBeNil(s) }); i > 0 {
		constructor := option{name: options[i].name, write: options[i].write}
		options = slices.Insert(slices.Delete(options, i, i+1), 1, constructor)
	}
	if _, isBasic := pointee(typ).Underlying().(*types.Basic); !types.IsInterface(typ) && !isBasic && d.canName(typ) {
		options = d.addLiteral(options, typ, len(sources) > 0 && d.isConstructor(sources[0], typ), shared)
	}
	return options
}

func (d *draft) addLiteral(options []option, typ types.Type, last, shared bool) []option {
	literal := option{name: "literal", write: func() string {
		if !is[*types.Struct](pointee(typ).Underlying()) {
			return d.declareOne(d.choose("value "+declaredAs(typ).Name(), d.options(pointee(typ), place{key: declaredAs(typ).Name()})), pointee(typ), shared)
		}
		name := d.declareOne(d.literal(handle(typ)), handle(typ), shared)
		d.variables[len(d.variables)-1].isBare = true
		return name
	}}
	switch {
	case is[*types.Struct](pointee(typ).Underlying()) && !d.allowsLiteral(typ), d.filled == declaredAs(typ):
		return options
	case last:
		return append(options, literal)
	}
	return slices.Insert(options, 0, literal)
}

func (d *draft) declareOne(expression string, typ types.Type, shared bool) string {
	if expression == "" {
		return ""
	}
	if !isPointer(typ) && !strings.HasPrefix(expression, d.spell(typ)) {
		expression = d.spell(typ) + "(" + expression + ")"
	}
	return d.declare(expression, []types.Type{typ}, 0, shared)
}

func (d *draft) sourceOption(s source, shared bool) option {
	return option{name: s.String(), uses: d.uses(s.member), write: func() string { return d.hold(s, shared) }}
}

// rankSources puts first the sources of a type that tie it to the client's other objects, and then the plainest constructors.
func (d *draft) rankSources(typ types.Type) []source {
	return d.rank(slices.Clone(d.sourcesOf(typ)), declaredAs(typ))
}

func (d *draft) rank(sources []source, declared *types.TypeName) []source {
	costs := map[*member]int{}
	parents := slices.DeleteFunc(slices.Clone(d.subjects), func(other *subject) bool {
		return other.declared == declared || declared != nil && d.isMadeFrom(other.declared, declared) && !d.isMadeFrom(declared, other.declared)
	})
	onlyFinds := func(s source) bool {
		isOwnStruct := declared != nil && declared.Pkg() == d.pkg && !types.IsInterface(declared.Type())
		return s.signature() == nil || isOwnStruct && !d.makes(s.member, declared)
	}
	isOutside := func(s source) bool { return d.isOutside(s.member) && !takesStream(s.signature()) }
	hasInside := slices.ContainsFunc(sources, func(s source) bool {
		return !onlyFinds(s) && !isOutside(s) && (declared == nil || !d.needs(s, declared))
	})
	for _, s := range sources {
		isKnownToParent := d.isSubject(s.yields) || is[*types.Basic](s.yields.Underlying()) // a child, or an ID
		isTied := isKnownToParent && slices.ContainsFunc(parents, func(parent *subject) bool { return d.needs(s, parent.declared) })
		starts := s.owner == nil && slices.ContainsFunc(d.starters, func(f *ssa.Function) bool { return slices.Contains(d.reach(s.member), f) })
		cost := 0
		for _, isWorse := range []bool{ // the gravest first
			declared != nil && d.needs(s, declared), // it takes one to make one
			isOutside(s) && hasInside,
			!isTied,
			!starts,
			onlyFinds(s),
			s.asserts,
			s.owner != nil,
			!isConstructorName(s.object.Name()),
			!strings.HasPrefix(s.object.Name(), "New"),
		} {
			cost = 2*cost + ir.Bit(isWorse)
		}
		const maxParams = 32
		if cost *= maxParams; s.signature() != nil {
			cost += min(s.signature().Params().Len()-ir.Bit(s.signature().Variadic()), maxParams-1)
		}
		costs[s.member] = cost
	}
	slices.SortStableFunc(sources, func(a, b source) int { return cmp.Compare(costs[a.member], costs[b.member]) })
	return sources
}

// takesStream recognises a function that is given its connection or its file, and so need not open one.
func takesStream(signature *types.Signature) bool {
	return signature != nil && slices.ContainsFunc(variables(signature.Params()), func(param *types.Var) bool {
		name := fullName(param.Type())
		return types.IsInterface(param.Type()) && (strings.HasPrefix(name, "io.") || strings.HasPrefix(name, "net.") && name != "net.Addr")
	})
}

// isConstructor reports whether a source makes a type from other things.
func (d *draft) isConstructor(s source, typ types.Type) bool {
	declared := declaredAs(typ)
	makesObject := d.isObject(typ) && isPointer(s.yields) && d.makes(s.member, declared)
	return !d.needs(s, declared) && (s.owner == nil && isConstructorName(s.object.Name()) || makesObject || d.isSubject(typ))
}

// isMadeFrom reports whether a constructor of one type needs another.
func (l *Library) isMadeFrom(child, parent *types.TypeName) bool {
	return slices.ContainsFunc(l.sources, func(s source) bool {
		return declaredAs(s.yields) == child && l.needs(s, parent) && !l.needs(s, child) && l.makes(s.member, child)
	})
}

// needs reports whether a source belongs to some type, or has a parameter of it.
func (l *Library) needs(s source, declared *types.TypeName) bool {
	return declaredAs(s.owner) == declared || s.signature() != nil && slices.ContainsFunc(variables(s.signature().Params()), func(param *types.Var) bool { return declaredAs(param.Type()) == declared })
}

// fromSources offers what the library yields of a type.
func (d *draft) fromSources(typ types.Type, at place) (options []option) {
	for _, s := range d.rankSources(typ) {
		if len(options) < budget.ClientSources && s.member != at.callee && (!d.inFake || s.owner == nil) {
			options = append(options, option{name: s.String(), uses: d.uses(s.member), write: func() string { return d.from(s, typ, true) }})
		}
	}
	for _, v := range d.variables {
		if v.shared && !d.inFake && types.IsInterface(typ) && types.AssignableTo(handle(v.typ), typ) && d.isSubject(v.typ) {
			options = append(options, option{name: "the " + v.name, write: func() string { return d.adapt(v.name, typ) }})
		}
	}
	return options
}

// from writes what a source yields as a value of some type. The set-up gets it, unless that is needless.
func (d *draft) from(s source, typ types.Type, mayAdjust bool) string {
	isSimple := !s.asserts && types.AssignableTo(s.yields, typ) && (s.signature() == nil || s.signature().Results().Len() == 1)
	switch {
	case isSimple && s.owner == nil && (d.inFake || !mayAdjust || !is[*types.Struct](pointee(s.yields).Underlying()) && !d.isObject(s.yields)):
		return d.use(s.member, "", "")
	case d.inFake:
		return ""
	}
	return d.adapt(d.hold(s, false), typ)
}

// hold puts what a source yields in a new variable, and sets the fields of it that changes ask for.
func (d *draft) hold(s source, shared bool) string {
	owner := ""
	if s.owner != nil {
		if owner = d.ownerOf(s); owner == "" {
			return ""
		}
	}
	expression, results := d.use(s.member, owner, ""), []types.Type{s.yields}
	if expression == "" {
		return ""
	}
	if s.signature() != nil {
		results = resultTypes(s.signature())
	} else if is[*types.Struct](s.yields.Underlying()) && d.isObject(s.yields) {
		expression, results[0] = "&"+expression, handle(s.yields)
	}
	if s.asserts {
		if len(results) > 1 {
			expression = d.declare(expression, results, s.result, false)
		}
		expression, results, s.result = expression+".("+d.spell(s.yields)+")", []types.Type{s.yields}, 0
	}
	name := d.declare(expression, results, s.result, shared)
	if d.mayBeNil(s) && !strings.HasPrefix(expression, "&") {
		d.state(fmt.Sprintf(checkNil, name))
	}
	if s.signature() != nil {
		d.adjust(name, d.variable(name).typ, d.starts(s.member))
	}
	d.variables[slices.IndexFunc(d.variables, func(v variable) bool { return v.name == name })].ready = len(d.statements)
	return name
}

// ownerOf returns the variable whose member a source is. A field of a literal would only be nil.
func (d *draft) ownerOf(s source) string {
	if s.signature() != nil || is[*types.Struct](s.yields.Underlying()) {
		return d.object(s.owner)
	}
	defer func(was *types.TypeName) { d.filled = was }(d.filled)
	d.filled = declaredAs(s.owner)
	if name := d.object(s.owner); name != "" && !d.variable(name).isBare {
		return name
	}
	return ""
}

// mayBeNil recognises a source that looks a thing up, and does not make it.
func (d *draft) mayBeNil(s source) bool {
	switch s.yields.Underlying().(type) {
	case *types.Pointer:
		return s.signature() == nil || s.owner != nil && !d.makes(s.member, declaredAs(s.yields))
	case *types.Interface, *types.Signature:
		return s.signature() == nil || s.owner != nil && !isConstructorName(s.object.Name())
	}
	return false
}

func resultTypes(signature *types.Signature) (results []types.Type) {
	for result := range signature.Results().Variables() {
		results = append(results, result.Type())
	}
	return results
}

// adjust sets the fields of a new value that changes ask for. A struct within it keeps what its maker put there,
// and is left alone if the value has goroutines, which may have read it.
func (d *draft) adjust(value string, typ types.Type, isLive bool) {
	for _, m := range d.membersOf(handle(typ)) {
		switch field := value + "." + m.object.Name(); {
		case m.signature() != nil:
		case is[*types.Struct](m.typ.Underlying()) && d.owns(m.typ):
			if !isLive {
				d.adjust(field, m.typ, false)
			}
		case d.wants("set "+m.String(), d.uses(m)):
			if text := d.attempt(func() string { return d.value(m.typ, place{key: m.String(), name: m.object.Name(), callee: m}) }); text != "" {
				d.state(field + " = " + text)
			}
		case d.defaults[m.object] && d.wants("unset "+m.String(), d.uses(m)):
			d.state(field + " = nil")
		}
	}
}

// adapt writes a variable as a value of some type.
func (d *draft) adapt(name string, typ types.Type) string {
	if name == "" {
		return ""
	}
	switch own := d.variable(name).typ; {
	case types.AssignableTo(own, typ):
		return name
	case types.AssignableTo(types.NewPointer(own), typ):
		return "&" + name
	case isPointer(own) && types.AssignableTo(pointee(own), typ):
		return "*" + name
	}
	return ""
}
