package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// contracts lists the interfaces whose documentation lets their callers use one value from several goroutines.
var contracts = []struct{ path, name string }{
	{"net/http", "Handler"},
	{"net/http", "RoundTripper"},
	{"net/http", "CookieJar"},
	{"log/slog", "Handler"},
	{"net", "Conn"},
	{"net", "PacketConn"},
	{"net", "Listener"},
	{"database/sql/driver", "Driver"},
	{"database/sql/driver", "Connector"},
	{"crypto/tls", "ClientSessionCache"},
	{"context", "Context"},
	{"github.com/prometheus/client_golang/prometheus", "Collector"},
}

const (
	handlerContract = "http.Handler"
	streamContract  = "net.Conn"
	serviceContract = "an RPC service"
)

// A contractFinder knows the contracts of the packages that one imports.
type contractFinder struct {
	packages map[string]*types.Package
	writer   *types.Interface // http.ResponseWriter, or nil
	services map[*types.TypeName]bool
}

func findContracts(pkg *types.Package, sources []*ssa.Function) *contractFinder {
	c := &contractFinder{packages: map[string]*types.Package{}, services: map[*types.TypeName]bool{}}
	AddPackage(c.packages, pkg)
	c.writer = c.lookup("net/http", "ResponseWriter")
	for _, source := range sources {
		for _, call := range allInstrs[*ssa.Call](source) {
			c.noteService(call)
		}
	}
	return c
}

// markContracts says of each function whether a contract lets its calls overlap. A method's value has the method's.
func (l *lowering) markContracts() {
	for source, function := range l.functions {
		if object, ok := source.Object().(*types.Func); ok && isAdapter(source) && l.declared[object.Origin()] != nil {
			source = l.pkg.Prog.FuncValue(object.Origin())
		}
		if isWritten(source) {
			function.Contract = l.contracts.of(source)
			function.Stream = function.Contract == streamContract
		}
	}
}

// AddPackage enters a package by its path, and all that it imports, however indirectly.
func AddPackage(packages map[string]*types.Package, pkg *types.Package) {
	if packages[pkg.Path()] == nil {
		packages[pkg.Path()] = pkg
		for _, imported := range pkg.Imports() {
			AddPackage(packages, imported)
		}
	}
}

func (c *contractFinder) lookup(path, name string) (iface *types.Interface) {
	if pkg := c.packages[path]; pkg != nil && pkg.Scope().Lookup(name) != nil {
		iface, _ = pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface)
	}
	return iface
}

// noteService notes the type of a value that is registered with a server of net/rpc or gRPC.
//
//	rpc.Register(&Arith{})
//	pb.RegisterGreeterServer(server, &greeter{})
func (c *contractFinder) noteService(call *ssa.Call) {
	if call.Call.StaticCallee() == nil || len(call.Call.Args) == 0 {
		return
	}
	callee, args := declaration(call.Call.StaticCallee()), call.Call.Args
	value, ok := args[len(args)-1].(*ssa.MakeInterface)
	if !ok || callee == nil || !strings.HasPrefix(callee.Name(), "Register") || repr.NamedBase(value.X.Type()) == nil {
		return
	}
	server := repr.NamedBase(args[0].Type())
	if callee.Pkg().Path() == "net/rpc" || server != nil && server.Obj().Pkg() != nil && server.Obj().Pkg().Path() == "google.golang.org/grpc" {
		c.services[repr.NamedBase(value.X.Type()).Obj()] = true
	}
}

// of returns the contract under which a function of the package is called, or "".
func (c *contractFinder) of(source *ssa.Function) string {
	if len(source.Blocks) == 0 {
		return ""
	}
	if receiver := receiverName(source); receiver != nil {
		pointer := types.NewPointer(receiver.Type())
		for _, row := range contracts {
			if iface := c.lookup(row.path, row.name); iface != nil && hasMethod(iface, source.Name()) && types.Implements(pointer, iface) {
				return c.packages[row.path].Name() + "." + row.name
			}
		}
		if c.isServiceMethod(receiver, source) {
			return serviceContract
		}
	}
	if c.handlesRequests(source.Signature) {
		return handlerContract
	}
	return ""
}

func hasMethod(iface *types.Interface, name string) bool {
	return slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool { return method.Name() == name })
}

// isServiceMethod also knows a gRPC service that another package registers, by the stub that it must embed.
func (c *contractFinder) isServiceMethod(receiver *types.TypeName, source *ssa.Function) bool {
	if fields, ok := receiver.Type().Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			if field.Embedded() && strings.HasPrefix(field.Name(), "Unimplemented") {
				stub, _, _ := types.LookupFieldOrMethod(field.Type(), true, nil, source.Name())
				return stub != nil
			}
		}
	}
	results := source.Signature.Results()
	return c.services[receiver] && source.Object().Exported() && source.Signature.Params().Len() > 0 &&
		results.Len() > 0 && results.At(results.Len()-1).Type() == types.Universe.Lookup("error").Type()
}

// handlesRequests reports whether a signature is a handler's, for net/http or any router built on it.
// A router passes the response in its own context, and so needs no row in a table.
//
//	func(w http.ResponseWriter, r *http.Request)
//	func(c *gin.Context)
//	func(c echo.Context) error
func (c *contractFinder) handlesRequests(signature *types.Signature) bool {
	params, results := signature.Params(), signature.Results()
	if c.writer == nil || params.Len() == 0 {
		return false
	}
	first := params.At(0).Type()
	if types.Identical(first.Underlying(), c.writer) {
		return params.Len() > 1 && results.Len() == 0 && types.Unalias(params.At(1).Type()).String() == "*net/http.Request"
	}
	return params.Len() == 1 && results.Len() <= 1 && c.carriesResponse(first) &&
		(results.Len() == 0 || results.At(0).Type() == types.Universe.Lookup("error").Type())
}

func (c *contractFinder) carriesResponse(typ types.Type) bool {
	named := repr.NamedBase(typ)
	if named == nil || !named.Obj().Exported() || types.Implements(typ, c.writer) {
		return false
	}
	for part := range Parts(named) {
		if types.Implements(part, c.writer) {
			return true
		}
	}
	for method := range types.NewMethodSet(typ).Methods() {
		if signature := method.Type().(*types.Signature); signature.Params().Len() == 0 && signature.Results().Len() == 1 &&
			types.Implements(signature.Results().At(0).Type(), c.writer) {
			return true
		}
	}
	return false
}
