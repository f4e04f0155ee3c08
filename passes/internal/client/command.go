package client

import (
	"errors"
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A command has no API, but a server's handlers can be sent requests. Its client is an internal test
// with a copy of main up to where that would listen, so the handlers have their real set-up and middleware:
//
//	func mainForHits() (_ http.Handler) {
//		mux := http.NewServeMux()
//		mux.HandleFunc("/count", count)
//		return logged(mux) // for http.ListenAndServe(":80", logged(mux))
//	}

// A server is what a command's main does to serve.
type server struct {
	main    *ssa.Function
	before  []ast.Stmt
	handler ast.Expr // nil for the default mux
	field   string   // of that, which is the handler
	typ     types.Type
}

var (
	servesHandler = regexp.MustCompile(`^net/http\.(ListenAndServe|Serve)(TLS)?$`)
	servesField   = regexp.MustCompile(`^\(\*net/http\.Server\)\.(ListenAndServe|Serve)(TLS)?$`)
	servesItself  = regexp.MustCompile(`^(Run|Start|ListenAndServe)(TLS)?$`) // as the routers of gin and echo do
)

func (l *Library) isCommand() bool { return l.pkg.Name() == "main" }

// findServer returns nil unless main itself, or a function literal in it, starts to serve.
func (l *Library) findServer() *server {
	main := l.own.Func("main")
	if main == nil || main.Syntax() == nil || slices.ContainsFunc(testImports, func(name string) bool { return l.pkg.Scope().Lookup(name) != nil }) {
		return nil
	}
	calls := map[token.Pos]*ssa.CallCommon{}
	for _, function := range closure([]*ssa.Function{main}, func(f *ssa.Function) []*ssa.Function { return f.AnonFuncs }) {
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				if call, ok := instr.(ssa.CallInstruction); ok && call.Common().StaticCallee() != nil {
					calls[call.Common().Pos()] = call.Common()
				}
			}
		}
	}
	statements := main.Syntax().(*ast.FuncDecl).Body.List
	for i, statement := range statements {
		for node := range ast.Preorder(statement) {
			if call, ok := node.(*ast.CallExpr); ok && calls[call.Lparen] != nil {
				if s := l.serverAt(call, calls[call.Lparen]); s != nil && !l.isDeclaredIn(statement, s.handler) {
					s.main, s.before = main, statements[:i]
					return s
				}
			}
		}
	}
	return nil
}

func (l *Library) serverAt(syntax *ast.CallExpr, call *ssa.CallCommon) *server {
	callee := call.StaticCallee()
	selector, _ := syntax.Fun.(*ast.SelectorExpr)
	switch last := len(call.Args) - 1; {
	case servesHandler.MatchString(callee.String()) && len(syntax.Args) == len(call.Args):
		if !strings.HasPrefix(callee.Name(), "Listen") {
			last = 1
		}
		if handler, ok := call.Args[last].(*ssa.Const); ok && handler.IsNil() {
			return &server{typ: handler.Type()}
		}
		return &server{handler: syntax.Args[last], typ: call.Args[last].Type()}
	case selector == nil || callee.Signature.Recv() == nil:
	case servesField.MatchString(callee.String()):
		return &server{handler: selector.X, field: ".Handler", typ: fieldType(call.Args[0].Type(), "Handler")}
	case callee.Pkg != l.own && servesItself.MatchString(callee.Name()) && l.method(call.Args[0].Type(), "ServeHTTP") != nil:
		return &server{handler: selector.X, typ: call.Args[0].Type()}
	}
	return nil
}

// lookUp returns what an identifier in main stands for, or nil.
func (l *Library) lookUp(name *ast.Ident) types.Object {
	_, object := l.pkg.Scope().Innermost(name.Pos()).LookupParent(name.Name, name.Pos())
	return object
}

func (l *Library) isDeclaredIn(statement ast.Stmt, handler ast.Expr) bool {
	if handler == nil {
		return false
	}
	for node := range ast.Preorder(handler) {
		if name, ok := node.(*ast.Ident); ok && l.lookUp(name) != nil && statement.Pos() <= l.lookUp(name).Pos() && l.lookUp(name).Pos() < statement.End() {
			return true
		}
	}
	return false
}

// writeRequests is [Library.Write] for a command.
func (d *draft) writeRequests(calls []Call) error {
	if d.server == nil || d.forHang {
		return errors.New("main does not serve HTTP")
	}
	d.copyMain()
	serve := d.method(d.server.typ, "ServeHTTP")
	for i, call := range calls {
		switch entry := d.generic(call.Entry); {
		case entry == d.server.main && call.Starts:
		case !call.HasContract:
			return errors.New(entry.RelString(d.pkg) + " is not a handler")
		default:
			d.handler = entry
			text := d.apply("handler.ServeHTTP", serve.signature(), place{key: callKey(i) + "request"})
			if text == "" {
				return errors.New("no request could be made")
			}
			d.calls = append(d.calls, concurrentCall{text: text, repeats: d.repeats})
		}
	}
	if len(d.calls) == 0 {
		return errors.New("main alone needs no client")
	}
	return nil
}

// copyMain writes the function that yields the handler. Since several tests may run it, it starts with no routes and no flags.
func (d *draft) copyMain() {
	s, main := d.server, &member{object: d.server.main.Object(), typ: d.server.main.Signature}
	var lines []string
	for _, statement := range s.before {
		if _, isDeferred := statement.(*ast.DeferStmt); !isDeferred { // a server does not return
			lines = append(lines, d.copyOf(statement))
		}
	}
	var handler string
	if s.handler != nil {
		handler = d.copyOf(s.handler) + s.field
	} else {
		handler = d.qualifier(d.imported("net/http")) + ".DefaultServeMux"
	}
	for _, function := range d.reach(main) {
		switch function.String() {
		case "net/http.Handle", "net/http.HandleFunc":
			lines = slices.Insert(lines, 0, strings.ReplaceAll("@.DefaultServeMux = @.NewServeMux()", "@", d.qualifier(d.imported("net/http"))))
		case "flag.Parse":
			lines = slices.Insert(lines, 0, strings.ReplaceAll(`@.CommandLine = @.NewFlagSet("", @.ExitOnError)`, "@", d.qualifier(d.imported("flag"))))
		}
	}
	if len(s.before) > 0 {
		last := s.before[len(s.before)-1]
		scope := s.main.Object().(*types.Func).Scope()
		for _, name := range scope.Names() {
			if variable, ok := scope.Lookup(name).(*types.Var); ok && variable.Pos() < last.End() {
				lines = append(lines, "_ = "+name)
			}
		}
	}
	name := "mainFor" + testName
	d.used, d.preamble = append(d.used, main), noArguments+"\nhandler := "+name+"()"
	d.helper = "// " + name + " is main, up to where that would listen.\nfunc " + name + "() (_ " + d.spell(s.typ) + ") {\n" +
		strings.Join(append(slices.Compact(lines), "return "+handler), "\n") + "\n}"
}

// copyOf prints a piece of main, and imports what that needs.
func (d *draft) copyOf(node ast.Node) string {
	for part := range ast.Preorder(node) {
		selector, ok := part.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		if qualifier, ok := selector.X.(*ast.Ident); ok {
			if name, ok := d.lookUp(qualifier).(*types.PkgName); ok && !slices.Contains(d.packages, importSpec{name.Name(), name.Imported()}) {
				d.packages = append(d.packages, importSpec{name.Name(), name.Imported()})
			}
		}
	}
	var text strings.Builder
	_ = printer.Fprint(&text, d.prog.Fset, node) // a Builder does not fail
	return text.String()
}
