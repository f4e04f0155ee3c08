// Package client writes Go tests that use a package as its users do.
//
// A client lies in the external test package, so the compiler holds it to the public API:
//
//	c := cache.New(cache.WithStats())  // an object, from a source of its type
//	c.Set("a", "a")                    // the set-up
//	calls := []func(){                 // the calls, each in a goroutine of its own
//		func() { c.Get("a") },
//		func() { c.Hits() },
//	}
//
// Wherever there is a choice, a draft takes the usual answer and lists the others as
// changes. It runs nothing: package explore/client finds the changes that are needed.
package client

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Library is what the users of one package can name and call.
type Library struct {
	*code
	pkg     *types.Package
	server  *server // of a command
	members []*member
	byOwner typeutil.Map // the members of each type that users can get hold of
	built   int          // how many clients have been
	sources []source
	undoing memo.Map[string, bool] // by the key of a change
	exports memo.Map[*types.Package, []types.Object]
	byType  typeutil.Map // the sources of each type, once they have been asked for
}

// A member is an exported function, variable, method or field. A generic one is instantiated.
type member struct {
	object   types.Object
	owner    types.Type // nil at package level
	typ      types.Type
	typeArgs []types.Type
}

func (m *member) signature() *types.Signature {
	if _, isFunction := m.object.(*types.Func); isFunction {
		return m.typ.(*types.Signature)
	}
	return nil
}

func (m *member) String() string {
	if owner := namedBase(m.owner); owner != nil {
		return owner.Obj().Name() + "." + m.object.Name()
	}
	return m.object.Name()
}

// A source is a member that yields a value: by one of its results, or by being it.
type source struct {
	*member
	result int
	yields types.Type
	// asserts says that the member yields an interface, from which a type assertion takes the value.
	asserts bool
}

// New indexes a package.
func New(pkg *ssa.Package) *Library {
	l := &Library{code: newCode(pkg), pkg: pkg.Pkg}
	if l.isCommand() {
		l.server = l.findServer()
		return l
	}
	for _, object := range l.exported(l.pkg) {
		if name, isType := object.(*types.TypeName); !isType {
			l.add(packageMember(object))
		} else if typ := instantiateType(name.Type()); typ != nil {
			l.membersOf(handle(typ))
		}
	}
	return l
}

// exported lists a package's exported objects in the order of their names, but for those of its tests.
func (l *Library) exported(pkg *types.Package) []types.Object {
	return l.exports.Get(pkg, func() (objects []types.Object) {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); l.isPublic(object) {
				objects = append(objects, object)
			}
		}
		return objects
	})
}

func (l *Library) isPublic(object types.Object) bool {
	return object.Exported() && (object.Pkg() != l.pkg || !l.isInTests(object.Pos()))
}

func packageMember(object types.Object) *member {
	switch object := object.(type) {
	case *types.Var:
		return &member{object: object, typ: object.Type()}
	case *types.Func:
		if typ, typeArgs := instantiate(object.Type(), object.Signature().TypeParams()); typ != nil {
			return &member{object: object, typ: typ, typeArgs: typeArgs}
		}
	}
	return nil
}

func (l *Library) add(m *member) {
	if m == nil {
		return
	}
	l.members = append(l.members, m)
	for _, s := range m.sources() {
		l.sources = append(l.sources, s)
		if l.owns(s.yields) {
			l.membersOf(handle(s.yields))
		}
	}
}

func (m *member) sources() (sources []source) {
	if m.signature() == nil {
		return []source{{member: m, yields: m.typ}}
	}
	for i, result := range slices.Collect(m.signature().Results().Variables()) {
		if !isError(result.Type()) {
			sources = append(sources, source{member: m, result: i, yields: result.Type()})
		}
	}
	return sources
}

// membersOf lists the methods and fields of a type. Those of the library's own become sources.
func (l *Library) membersOf(owner types.Type) []*member {
	if known, ok := l.byOwner.At(owner).([]*member); ok {
		return known
	}
	var members []*member
	for method := range l.prog.MethodSets.MethodSet(owner).Methods() {
		if l.isPublic(method.Obj()) {
			members = append(members, &member{object: method.Obj(), owner: owner, typ: method.Type()})
		}
	}
	for _, field := range l.publicFields(owner) {
		members = append(members, &member{object: field, owner: owner, typ: field.Type()})
	}
	if l.byOwner.Set(owner, members); l.owns(owner) {
		for _, m := range members {
			l.add(m)
		}
	}
	return members
}

func (l *Library) publicFields(owner types.Type) (fields []*types.Var) {
	if layout, ok := pointee(owner).Underlying().(*types.Struct); ok {
		for field := range layout.Fields() {
			if field.Exported() {
				fields = append(fields, field)
			}
		}
	}
	return fields
}

func (l *Library) owns(typ types.Type) bool {
	named := namedBase(typ)
	return named != nil && named.Obj().Pkg() == l.pkg
}

// sourcesOf lists what yields a named type, or a pointer to it. For an interface that is also what yields an implementation.
func (l *Library) sourcesOf(typ types.Type) []source {
	if known, ok := l.byType.At(typ).([]source); ok {
		return known
	}
	var found []source
	if named := namedBase(typ); named != nil && !isError(typ) {
		iface, _ := typ.Underlying().(*types.Interface)
		for _, s := range slices.Concat(l.sources, l.foreignSources(named.Obj().Pkg())) {
			isImplementation := iface != nil && iface.NumMethods() > 0 && s.owner == nil && types.Implements(s.yields, iface)
			if isImplementation || types.Identical(pointee(s.yields), pointee(typ)) {
				found = append(found, s)
			} else if l.hides(s, typ) {
				found = append(found, source{s.member, s.result, handle(typ), true})
			}
		}
	}
	l.byType.Set(typ, found)
	return found
}

// hides reports whether a source makes one of the library's structs, and yields it as an interface.
//
//	func (c *Client) Connect() Token { return &ConnectToken{done: make(chan bool)} }
func (l *Library) hides(s source, typ types.Type) bool {
	iface, _ := s.yields.Underlying().(*types.Interface)
	return iface != nil && iface.NumMethods() > 0 && s.signature() != nil && l.owns(typ) && is[*types.Struct](pointee(typ).Underlying()) && l.canName(typ) &&
		types.Implements(handle(typ), iface) && l.makes(s.member, declaredAs(typ))
}

// foreignSources lists the constructors of a package that the library imports. Those of the standard
// library are left out, since many open a file or a socket.
func (l *Library) foreignSources(pkg *types.Package) (sources []source) {
	if pkg == nil || !l.imports(pkg) || isStandard(pkg.Path()) && !sameModule(pkg.Path(), l.pkg.Path()) || !l.mayImport(pkg) {
		return nil
	}
	for _, object := range l.exported(pkg) {
		if m := packageMember(object); m != nil && isConstructorName(object.Name()) {
			sources = append(sources, m.sources()...)
		}
	}
	return sources
}

func isConstructorName(name string) bool {
	return strings.HasPrefix(name, "New") || strings.HasPrefix(name, "Default")
}

// imports reports whether the library imports a package itself. Of any other, go vet knows only the types that these mention.
func (l *Library) imports(pkg *types.Package) bool { return slices.Contains(l.pkg.Imports(), pkg) }

func (l *Library) imported(path string) *types.Package {
	if i := slices.IndexFunc(l.pkg.Imports(), func(pkg *types.Package) bool { return pkg.Path() == path }); i >= 0 {
		return l.pkg.Imports()[i]
	}
	return nil
}

// mayImport applies the go command's rule for internal packages. It keeps to the modules that the library's go.mod must list.
func (l *Library) mayImport(pkg *types.Package) bool {
	path := "/" + pkg.Path() + "/"
	if i := strings.LastIndex(path, "/internal/"); i >= 0 {
		return strings.HasPrefix("/"+l.pkg.Path()+"/", path[:i+1]) && (i > 0 || l.imports(pkg))
	}
	return pkg == l.pkg || !strings.Contains(path, "/vendor/") && (l.imports(pkg) || isStandard(pkg.Path()))
}

func isStandard(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}

func sameModule(a, b string) bool {
	first, _, _ := strings.Cut(a, "/")
	return strings.HasPrefix(b+"/", first+"/")
}

// uses lists the declarations that a member stands for.
func (l *Library) uses(m *member) (places []ir.Pos) {
	for _, function := range l.bodies(m) {
		places = append(places, ir.Pos(function.Pos()))
	}
	if m.signature() == nil && m.object.Pos() != token.NoPos {
		places = append(places, ir.Pos(m.object.Pos()))
	}
	return places
}
