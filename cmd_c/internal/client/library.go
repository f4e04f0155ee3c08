// Package client says how a C library is meant to be used, and writes programs that use it so.
//
// C has no constructors, methods or private names, so these are read off what the functions do and
// off the language's customs. What is guessed here only chooses which calls are made at once. That they race
// is shown by running them.
package client

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A library is the functions that users call.
type library struct {
	*lower.Unit
	functions []*function
	prologue  func() *ir.Function
}

// A function is one of those.
type function struct {
	*tree.Symbol
	code *ir.Function
	role role
	// readiesLibrary means that it initialises a lock or the like that is a global.
	readiesLibrary bool
	// receiver is the struct to which its first parameter points, and made the one that it returns or hands out.
	receiver, made *ir.Type
	// makesHandle means that it hands that out as a void pointer.
	makesHandle bool
	// makesPrimitive means that it initialises a lock or the like.
	makesPrimitive bool
}

// Offer tells the checks of a lowered library's entries and clients. Unless the user has chosen the entries, it offers
// nothing for a library that has no synchronisation, since that leaves it to its callers.
func Offer(u *lower.Unit, entries []*tree.Symbol, areChosen bool, prologue func() *ir.Function) {
	if !areChosen {
		if !knowsThreads(u.Tree) {
			return
		}
		entries = public(u.Tree, entries)
	}
	markSharing(u)
	l, life := &library{Unit: u, prologue: prologue}, readLifetimes(u.Tree)
	program := u.Program()
	makers := findPrimitiveMakers(u.Tree)
	for _, symbol := range entries {
		f := &function{Symbol: symbol, code: u.CodeOf(symbol), made: l.madeBy(symbol.Resolved())}
		if params := symbol.Resolved().Body.Params; len(params) > 0 {
			f.receiver = l.structAt(params[0].Type)
		}
		f.readHandles()
		f.makesPrimitive = makers[symbol.Resolved()]
		f.role, f.readiesLibrary = life.roleOf(f), life[owner{symbol.Resolved(), theLibrary}] == initialiser
		if l.functions = append(l.functions, f); !areChosen {
			f.code.Role |= ir.Presumed
		}
		program.Entries = append(program.Entries, ir.Entry{Function: f.code, Exported: f.role <= constructor, Method: f.receiver != nil, Receiver: f.receiver})
	}
	program.IsLibrary, program.Client = true, l.write
}

func knowsThreads(program *tree.Program) bool {
	return slices.ContainsFunc(program.Symbols, func(symbol *tree.Symbol) bool {
		return symbol.Mentions > 0 && symbol.Body == nil && hasPrefix(symbol.Name, "pthread_", "mtx_", "thrd_", "sem_", "__atomic_", "__sync_", "__c11_atomic_")
	})
}

func hasPrefix(name string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// public leaves out the functions that are not static only because another of the library's files calls them.
// It goes by the surest sign that the library gives of what users may call.
func public(program *tree.Program, functions []*tree.Symbol) []*tree.Symbol {
	header := func(f *tree.Symbol) string { return filepath.ToSlash(program.Source.File(f.Header)) }
	for _, shows := range []func(*tree.Symbol) bool{
		func(f *tree.Symbol) bool { return f.Attributes["visibility"].Text == "default" },
		func(f *tree.Symbol) bool { return strings.Contains("/"+header(f), "/include/") },
		func(f *tree.Symbol) bool { return f.Header != ir.NoPos },
		func(*tree.Symbol) bool { return true },
	} {
		shown := slices.DeleteFunc(slices.Clone(functions), func(f *tree.Symbol) bool {
			return !shows(f) || f.Attributes["visibility"].Text == "hidden" || strings.Contains(f.Name, "__") || f.Name[0] == '_' ||
				hasWord(filepath.Base(header(f)), "internal private priv impl") || hasWord(f.Name, "locked unlocked nolock unsafe internal")
		})
		if len(shown) > 0 {
			return shown
		}
	}
	return nil
}

// structAt returns the library's struct to which a type points, or nil.
func (l *library) structAt(typ *ctypes.Type) *ir.Type {
	if typ.Kind != ctypes.Pointer || typ.Elem.Kind != ctypes.Struct || l.Type(typ.Elem).Sharing == ir.Undeclared || l.Type(typ.Elem).Foreign {
		return nil
	}
	return l.Type(typ.Elem)
}

// madeBy returns the struct of which a function gives its caller one that the caller did not give it.
//
//	struct queue *queue_new(int size);
//	int queue_open(struct queue **out);
func (l *library) madeBy(symbol *tree.Symbol) *ir.Type {
	made := l.structAt(symbol.Type.Elem)
	for _, param := range symbol.Body.Params {
		if made == nil && param.Type.Kind == ctypes.Pointer {
			made = l.structAt(param.Type.Elem)
		}
	}
	if slices.ContainsFunc(symbol.Body.Params, func(param *tree.Symbol) bool { return l.structAt(param.Type) == made }) {
		return nil
	}
	return made
}

// primitives names the types through which threads wait for each other.
var primitives = strings.Fields("pthread_mutex_t pthread_rwlock_t pthread_cond_t pthread_barrier_t sem_t mtx_t cnd_t")

// markSharing says of each struct whether it is built for several threads.
func markSharing(u *lower.Unit) {
	for record, typ := range u.Records() {
		if len(record.Members) == 0 {
			continue
		}
		typ.Foreign = u.Tree.Source.InSystemHeader(ir.Pos(record.Members[0].Pos))
		switch {
		case slices.Contains(primitives, record.Name):
			typ.Sharing = ir.Imported
		case typ.Foreign:
		case slices.ContainsFunc(record.Members, func(m *ctypes.Member) bool { return synchronises(m.Type) }):
			typ.Sharing = ir.Concurrent
		default:
			typ.Sharing = ir.Passive
		}
	}
}

func synchronises(typ *ctypes.Type) bool {
	switch typ.Kind {
	case ctypes.Pointer:
		return typ.Qualifiers&ctypes.Atomic != 0 || typ.Elem.Kind == ctypes.Struct && slices.Contains(primitives, typ.Elem.Record.Name)
	case ctypes.Array:
		return synchronises(typ.Elem)
	case ctypes.Struct:
		return typ.Qualifiers&ctypes.Atomic != 0 || slices.Contains(primitives, typ.Record.Name) ||
			slices.ContainsFunc(typ.Record.Members, func(m *ctypes.Member) bool { return synchronises(m.Type) })
	}
	return typ.Qualifiers&ctypes.Atomic != 0
}
