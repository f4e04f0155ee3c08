package summary

import (
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// A Linker is the front end of the program into which summaries are imported.
type Linker interface {
	// Library returns the library that was encoded as home, or nil.
	Library(home string) *Library
	// Global finds a variable by its key, or makes it with the given layout.
	Global(key string, layout *ir.Type) *ir.Global
	// Tag returns nil if the program cannot name the type with this key.
	Tag(key string) *ir.Tag
	// IsFunction reports whether the values of a type are functions.
	IsFunction(*ir.Type) bool
	// Dynamic emits the conversion of a value to one whose tag tells its type, if it is not that yet.
	Dynamic(b *ir.Builder, value ir.Operand) ir.Operand
	// NeedMethod is told of each method that an expanded body calls.
	NeedMethod(name string)
	// AddFunction takes a function that expansion made, and finishes it.
	AddFunction(*ir.Function)
}

// An Importer expands summaries into one program.
type Importer struct {
	linker  Linker
	layouts map[recordID]*ir.Type
	tags    map[string]*ir.Tag
	shadows map[*ir.Tag]*shadow
}

type recordID struct {
	library *Library
	number  int
}

// A shadow is a tag that the program knows only from summaries.
type shadow struct{ key, home string }

// NewImporter returns an importer for the program behind a linker.
func NewImporter(linker Linker) *Importer {
	return &Importer{linker, map[recordID]*ir.Type{}, map[string]*ir.Tag{ownTypeKey: ir.OwnType}, map[*ir.Tag]*shadow{}}
}

// Expand gives a body to a function that has only its parameters and result. It
// reports whether the library has a summary with the key.
func (im *Importer) Expand(library *Library, key string, stub *ir.Function) bool {
	if !library.Has(key) {
		return false
	}
	im.expand(im.summary(library.read(library.index[key])), stub)
	return true
}

// layout reads a reference to a type, and returns a stand-in with untyped pointers.
func (im *Importer) layout(from *reader) *ir.Type {
	id := recordID{from.library, from.int()}
	if typ := im.layouts[id]; typ != nil || id.number == 0 {
		return typ
	}
	r := id.library.read(id.number)
	typ := &ir.Type{Kind: ir.Kind(r.int()), Name: r.text(), Elem: im.layout(r), Key: im.layout(r), StandIn: true}
	fields := r.int()
	typ.Size, typ.Len = r.number(), r.number()
	r.flags(&typ.Signed, &typ.Union)
	for range fields {
		name, inner := r.text(), im.layout(r)
		typ.AddField(name, r.number(), inner)
	}
	im.layouts[id] = typ
	return typ
}

func (im *Importer) tag(from *reader) *ir.Tag {
	number := from.int()
	if number == 0 {
		return nil
	}
	r := from.library.read(number)
	key, name, home := r.text(), r.text(), r.text()
	tag := im.tags[key]
	if tag == nil {
		if tag = im.linker.Tag(key); tag == nil {
			tag = &ir.Tag{Name: name, Partial: true, StandIn: strings.Contains(key, unnamedMark)}
			im.shadows[tag] = &shadow{key: key}
		}
		im.tags[key] = tag
	}
	if s := im.shadows[tag]; s != nil && s.home == "" && home != "" {
		s.home = home
		if library := im.linker.Library(home); library != nil && library.Has(tagKey(key)) {
			im.define(tag, library.read(library.index[tagKey(key)]))
		}
	}
	return tag
}

func (im *Importer) define(tag *ir.Tag, r *reader) {
	tag.Elem, tag.Code = im.layout(r), im.function(r)
	methods := r.int()
	tag.Methods, tag.Partial = make(map[string]*ir.Function, methods), false
	for range methods {
		name := r.text()
		tag.Methods[name] = im.function(r)
	}
}

func (im *Importer) function(from *reader) *ir.Function {
	number := from.int()
	if number == 0 {
		return nil
	}
	r := from.library.read(number)
	f := &ir.Function{Name: r.text()}
	body := r.int()
	f.Result = im.layout(r)
	if env := im.layout(r); env != nil {
		f.Env = f.NewReg(env)
	}
	for range r.int() {
		f.AddParam("", im.layout(r))
	}
	if body != 0 {
		im.expand(im.summary(r.library.read(body)), f)
	}
	im.linker.AddFunction(f)
	return f
}

// A summaryReader undoes a summaryWriter.
type summaryReader struct {
	*Importer
	*reader
	terms []*term
}

func (im *Importer) summary(from *reader) *Summary {
	r := &summaryReader{im, from, []*term{nil, null, unknown, guarded, entrusted}}
	for kind := termKind(r.int()); kind != nullTerm; kind = termKind(r.int()) {
		r.terms = append(r.terms, r.newTerm(kind))
	}
	s := &Summary{ending: ending(r.int()), panics: r.int() != 0, recovers: r.int() != 0, catches: r.int() != 0, defers: r.int() != 0}
	for range r.int() {
		st := store{cell: r.term()}
		for range r.int() {
			st.values = append(st.values, r.term())
		}
		s.stores = append(s.stores, st)
	}
	s.result, s.effects, s.thread = r.argument(), r.effects(), r.effects()
	return s
}

func (r *summaryReader) term() *term { return r.terms[r.int()] }

func (r *summaryReader) newTerm(kind termKind) *term {
	t := newRoot(kind)
	if t.base = r.term(); t.base != nil {
		t.root = t.base.root
	}
	switch kind {
	case globalTerm:
		t.global = r.linker.Global(r.text(), r.layout(r.reader))
	case freshTerm:
		t.object = &object{elem: r.layout(r.reader)}
		r.flags(&t.object.array, &t.object.scrambled)
	case partTerm, fieldTerm:
		if owner, index := r.layout(r.reader), r.int(); owner != nil {
			t.field = owner.Fields[index]
		}
	case loadTerm:
		r.flags(&t.late)
	case untagTerm, taggedTerm:
		t.tag = r.tag(r.reader)
	case paramTerm, indexTerm:
		t.number = r.number()
	}
	return t
}

func (r *summaryReader) argument() argument {
	arg := argument{typ: r.layout(r.reader)}
	for range r.int() {
		arg.value = append(arg.value, part{r.number(), r.term()})
	}
	return arg
}

func (r *summaryReader) effects() []effect {
	effects := make([]effect, r.int())
	for i := range effects {
		e := &effects[i]
		e.kind, e.at = effectKind(r.int()), r.term()
		for range r.int() {
			e.held.add(hold{r.term(), ir.LockMode(r.int())})
		}
		r.flags(&e.write, &e.guess, &e.inert, &e.scramble, &e.assumed)
		if e.kind == accesses {
			e.extent, e.order, e.size = ir.Extent(r.int()), ir.Order(r.int()), r.number()
			continue
		}
		e.times, e.mode, e.sync, e.amount = times(r.int()), ir.LockMode(r.int()), ir.SyncKind(r.int()), r.number()
		e.method, e.result = r.text(), r.layout(r.reader)
		for range r.int() {
			e.args = append(e.args, r.argument())
		}
	}
	return effects
}
