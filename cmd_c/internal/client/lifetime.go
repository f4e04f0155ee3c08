package client

import (
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A role is a function's place in the life of an object, or of the library. Calls of the first two may overlap.
type role uint8

const (
	operation   role = iota
	constructor      // it returns a new object
	initialiser      // it readies its receiver or, with none, the library
	destructor
)

// An owner is what a function readies or ends: a parameter by its index, or the library.
type owner struct {
	function *tree.Symbol
	param    int
}

const theLibrary = -1

// lifetimes has the role that each function shows towards each thing.
type lifetimes map[owner]role

// readLifetimes follows the calls that ready and end things up through the functions that pass their own parameters on.
//
//	static void setup(struct queue *q) { pthread_mutex_init(&q->mu, NULL); }
//	void pool_begin(struct pool *p) { setup(&p->jobs); }
func readLifetimes(program *tree.Program) lifetimes {
	life := lifetimes{}
	var note func(callee owner, shown role, depth reach)
	note = func(callee owner, shown role, depth reach) {
		if callee.function == nil || callee.param == theLibrary {
			return
		}
		for _, call := range callee.function.Calls {
			if call.Caller == nil || call.Caller.Body == nil || callee.param >= len(call.Args) {
				continue
			}
			root := rootOf(call.Args[callee.param], depth)
			own := owner{call.Caller, slices.Index(call.Caller.Body.Params, root)}
			// An initialiser may also undo its work, if a later step fails.
			if root != nil && (own.param != theLibrary || root.Storage == tree.Static && depth != itself) && (life[own] == operation || shown < life[own]) {
				life[own] = shown
				note(own, shown, min(depth, within))
			}
		}
	}
	for _, name := range lockFamilies {
		note(owner{program.Linked[name+"_init"], 0}, initialiser, beyond)
		note(owner{program.Linked[name+"_destroy"], 0}, destructor, beyond)
	}
	note(owner{program.Linked["pthread_key_create"], 0}, initialiser, beyond)
	note(owner{program.Linked["pthread_join"], 0}, destructor, beyond)
	note(owner{program.Linked["free"], 0}, destructor, itself)
	return life
}

var lockFamilies = strings.Fields("pthread_mutex pthread_rwlock pthread_spin pthread_cond pthread_barrier sem mtx cnd")

// findPrimitiveMakers returns the functions that initialise a lock or the like, themselves or through calls.
func findPrimitiveMakers(program *tree.Program) map[*tree.Symbol]bool {
	makers := map[*tree.Symbol]bool{}
	var note func(*tree.Symbol)
	note = func(function *tree.Symbol) {
		if function != nil && !makers[function] {
			makers[function] = true
			for _, call := range function.Calls {
				note(call.Caller)
			}
		}
	}
	for _, name := range lockFamilies {
		note(program.Linked[name+"_init"])
	}
	return makers
}

// A reach is how far from a variable an argument may lead, and still stand for it.
type reach uint8

const (
	itself reach = iota // q
	within              // &q->mu
	beyond              // q->mu, or q->threads[i]
)

// rootOf returns the variable from which an expression starts, or nil.
func rootOf(expr tree.Expr, depth reach) *tree.Symbol {
	switch x := expr.(type) {
	case *tree.Ref:
		return x.Symbol
	case *tree.Cast:
		return rootOf(x.X, depth)
	case *tree.AddressOf:
		return rootOfObject(x.X, depth)
	case *tree.Offset:
		return rootOf(x.X, depth)
	case *tree.Member, *tree.Deref:
		if depth == beyond {
			return rootOfObject(x, depth)
		}
	}
	return nil
}

func rootOfObject(object tree.Expr, depth reach) *tree.Symbol {
	if depth == itself {
		return nil
	}
	switch x := object.(type) {
	case *tree.Ref:
		return x.Symbol
	case *tree.Member:
		return rootOfObject(x.X, depth)
	case *tree.Deref:
		return rootOf(x.X, depth)
	}
	return nil
}

func (life lifetimes) roleOf(f *function) role {
	symbol := f.Resolved()
	words, takesMore := wordsOf(f.Name), len(symbol.Body.Params) > ir.Bit(f.receiver != nil)
	endsIn := func(list string) bool { return len(words) > 0 && hasWord(words[len(words)-1], list) }
	shown, global := life[owner{symbol, 0}], life[owner{symbol, theLibrary}]
	switch {
	case f.made != nil && global == operation && (f.receiver == nil || hasWord(f.Name, makingWords)):
		return constructor
	case f.receiver != nil && shown != operation:
		return shown
	case global != operation:
		return global
	case hasWord(f.Name, "destroy deinit uninit fini finalize cleanup shutdown teardown terminate dispose"), !takesMore && hasWord(f.Name, "free close delete exit term stop"):
		return destructor
	case hasWord(f.Name, "init initialize initialise setup"), endsIn("create open start") && symbol.Type.Elem.Kind != ctypes.Pointer:
		return initialiser
	}
	return operation
}

const makingWords = "new create make alloc open init"

var word = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)

func wordsOf(name string) []string { return word.FindAllString(name, -1) }

// hasWord reports whether a name, in snake case or camel case, has one of a list of words.
func hasWord(name, list string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(strings.Fields(list), strings.ToLower(word)) })
}

// successOf returns what a function that reports its outcome returns if all goes well: the constant
// of the first return that no if statement holds, or else the usual one.
func successOf(f *tree.Symbol) int64 {
	for _, stmt := range f.Body.Stmts {
		if end, ok := stmt.(*tree.Return); ok {
			if constant, ok := end.Value.(*tree.Int); ok && constant.Value >= 0 && constant.Value <= 1 {
				return constant.Value
			}
			break
		}
	}
	return int64(ir.Bit(f.Type.Elem.IsBool()))
}
