package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/cfg"
)

// A section is the code that may run from one Lock or RLock until its release.
type section struct {
	lock    mutexCall
	unlocks []mutexCall
	code    []ast.Node
	callees map[*ast.FuncDecl]bool // all that the code calls, however deep
}

func (s *section) holds(pos token.Pos) bool {
	return slices.ContainsFunc(s.code, func(node ast.Node) bool { return node.Pos() <= pos && pos < node.End() })
}

// briefSections returns all the sections of a mutex if each is sure to end without waiting, and
// otherwise nil. Only then can one more wait for the mutex close no cycle of waits. Here the send
// is waiting for a receiver that would be waiting in Size:
//
//	func (s *S) Inc() { s.mu.Lock(); defer s.mu.Unlock(); s.n++; s.out <- s.n }
//	for range s.out { total += s.Size() }
func (p *Package) briefSections(mutex *types.Var) []*section {
	sections := p.sections.Get(mutex, func() []*section { return p.findBriefSections(mutex) })
	for getter := range p.locking {
		if isCalledIn(sections, getter) {
			return nil
		}
	}
	return sections
}

func isCalledIn(sections []*section, function *ast.FuncDecl) bool {
	return slices.ContainsFunc(sections, func(s *section) bool { return s.callees[function] })
}

func (p *Package) findBriefSections(mutex *types.Var) (sections []*section) {
	if p.isHeldUnseen(mutex) {
		return nil
	}
	var bodies []*ast.BlockStmt
	calls := 0
	p.inspect(func(node ast.Node, stack []ast.Node) {
		if call, ok := p.asMutexCall(node); ok && call.mutex == mutex {
			if calls++; !slices.Contains(bodies, functionBody(stack)) {
				bodies = append(bodies, functionBody(stack))
			}
		}
	})
	if slices.Contains(bodies, nil) {
		return nil
	}
	for _, body := range bodies {
		for _, block := range cfg.New(body, func(*ast.CallExpr) bool { return true }).Blocks {
			for i, node := range block.Nodes {
				if lock, ok := p.statementCall(node); ok && lock.mutex == mutex && (lock.Sel.Name == "Lock" || lock.Sel.Name == "RLock") {
					s := &section{lock: lock, callees: map[*ast.FuncDecl]bool{}}
					if !p.follow(s, block, i+1, false, map[visit]bool{}) {
						return nil
					}
					sections, calls = append(sections, s), calls-1-len(s.unlocks)
				}
			}
		}
	}
	if calls != 0 || sharesUnlock(sections) { // a TryLock, or an unlock that is not of one lock
		return nil
	}
	return sections
}

func sharesUnlock(sections []*section) bool {
	owners := map[mutexCall]*section{}
	for _, s := range sections {
		for _, unlock := range s.unlocks {
			if owners[unlock] != nil {
				return true
			}
			owners[unlock] = s
		}
	}
	return false
}

// functionBody returns that of the innermost function on a path, or nil.
func functionBody(path []ast.Node) *ast.BlockStmt {
	for _, node := range slices.Backward(path) {
		switch function := node.(type) {
		case *ast.FuncDecl:
			return function.Body
		case *ast.FuncLit:
			return function.Body
		}
	}
	return nil
}

func (p *Package) statementCall(node ast.Node) (mutexCall, bool) {
	if statement, ok := node.(*ast.ExprStmt); ok {
		return p.asMutexCall(statement.X)
	}
	return mutexCall{}, false
}

type visit struct {
	block    *cfg.Block
	deferred bool
}

// follow extends a section along every path from a node, and reports whether each releases the
// mutex before anything can wait. Once the release is deferred, a path goes on to the function's end.
func (p *Package) follow(s *section, block *cfg.Block, from int, deferred bool, seen map[visit]bool) bool {
	for _, node := range block.Nodes[from:] {
		call, isCall := p.statementCall(node)
		deferral, isDeferral := node.(*ast.DeferStmt)
		if isDeferral {
			call, isCall = p.asMutexCall(deferral.Call)
		}
		if !isCall {
			if s.code = append(s.code, node); p.mayWait(node, s, deferred) {
				return false
			}
			continue
		}
		if deferred || call.Sel.Name != strings.Replace(s.lock.Sel.Name, "Lock", "Unlock", 1) || types.ExprString(call.X) != types.ExprString(s.lock.X) {
			return false
		}
		if !slices.Contains(s.unlocks, call) {
			s.unlocks = append(s.unlocks, call)
		}
		if deferred = isDeferral; !deferred {
			return true
		}
	}
	if len(block.Succs) == 0 {
		return deferred && block.Return() != nil
	}
	for _, next := range block.Succs {
		if seen[visit{next, deferred}] {
			continue
		}
		seen[visit{next, deferred}] = true
		if next.Kind == cfg.KindLabel || p.waitsItself(next.Stmt) || !p.follow(s, next, 0, deferred, seen) {
			return false
		}
	}
	return true
}

// isHeldUnseen reports whether a mutex may be taken other than by a call that names it in the files at hand.
func (p *Package) isHeldUnseen(mutex *types.Var) (unseen bool) {
	if _, isAlias := mutex.Type().Underlying().(*types.Pointer); isAlias || !isMutex(mutex.Type()) || !p.seesAllUses(mutex) {
		return true
	}
	if mutex.Embedded() && slices.ContainsFunc([]string{"Lock", "RLock", "TryLock", "TryRLock", "RLocker", "NewCond"}, p.siblings().mention) {
		return true
	}
	p.inspect(func(node ast.Node, stack []ast.Node) {
		expr, ok := node.(ast.Expr)
		unseen = unseen || ok && (p.lends(mutex, expr, stack) || p.copies(mutex, expr, stack) || mutex.Embedded() && takesLocker(p.TypesInfo.TypeOf(expr)))
	})
	return unseen
}

// lends reports whether an expression names a mutex or one of its methods and does not call that, as &s.mu and s.mu.Unlock do.
func (p *Package) lends(mutex *types.Var, expr ast.Expr, stack []ast.Node) bool {
	selector, _ := expr.(*ast.SelectorExpr)
	if call, ok := p.asMutexCall(&ast.CallExpr{Fun: expr}); selector != nil && ok && call.mutex == mutex {
		parent, isCalled := stack[len(stack)-1].(*ast.CallExpr)
		return !isCalled || parent.Fun != expr
	}
	name, _ := expr.(*ast.Ident)
	if selector != nil {
		name = selector.Sel
	}
	if used, ok := p.TypesInfo.Uses[name].(*types.Var); !ok || used.Origin() != mutex {
		return false
	}
	switch parent := stack[len(stack)-1].(type) {
	case *ast.SelectorExpr:
		return false
	case *ast.KeyValueExpr:
		return parent.Key != expr
	}
	return true
}

// copies reports whether an expression copies a value that holds a field. A copy of a locked mutex stays locked.
func (p *Package) copies(field *types.Var, expr ast.Expr, stack []ast.Node) bool {
	parent := stack[len(stack)-1]
	if !field.IsField() || !holdsField(p.TypesInfo.TypeOf(expr), field, map[types.Type]bool{}) {
		return false
	}
	switch parent := parent.(type) {
	case *ast.Field: // a value receiver
		function, ok := stack[len(stack)-3].(*ast.FuncDecl)
		return ok && function.Recv != nil && function.Recv.List[0] == parent
	case *ast.RangeStmt:
		return parent.Value == expr
	case *ast.SelectorExpr, *ast.ParenExpr:
		return false
	case *ast.UnaryExpr:
		return parent.Op != token.AND
	case *ast.IndexExpr:
		return parent.X != expr && p.TypesInfo.Types[expr].IsValue()
	}
	_, isNew := expr.(*ast.CompositeLit)
	return !isNew && p.TypesInfo.Types[expr].IsValue()
}

// holdsField reports whether a field lies within the values of a type.
func holdsField(typ types.Type, field *types.Var, seen map[types.Type]bool) bool {
	if typ == nil || seen[typ] {
		return false
	}
	seen[typ] = true
	switch typ := typ.Underlying().(type) {
	case *types.Array:
		return holdsField(typ.Elem(), field, seen)
	case *types.Struct:
		for own := range typ.Fields() {
			if own.Origin() == field || holdsField(own.Type(), field, seen) {
				return true
			}
		}
	}
	return false
}

// takesLocker reports whether a type is an interface with a way to lock, or a function that takes one.
func takesLocker(typ types.Type) bool {
	if typ == nil {
		return false
	}
	if signature, ok := typ.Underlying().(*types.Signature); ok {
		return slices.ContainsFunc(slices.Collect(signature.Params().Variables()), func(v *types.Var) bool { return isLocker(v.Type()) })
	}
	return isLocker(typ)
}

func isLocker(typ types.Type) bool {
	methods, ok := typ.Underlying().(*types.Interface)
	return ok && slices.ContainsFunc(slices.Collect(methods.Methods()), func(m *types.Func) bool { return strings.HasSuffix(m.Name(), "Lock") })
}
