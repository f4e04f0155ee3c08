package summary

import (
	"encoding/binary"
	"maps"
	"slices"
	"strconv"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A Namer gives the keys by which a [Linker] finds things in another program.
type Namer interface {
	GlobalKey(*ir.Global) string
	// TagKey returns "" for a tag that stands for no type of the front end's.
	TagKey(*ir.Tag) string
	// MethodNames lists the methods that a partial tag's type has.
	MethodNames(*ir.Tag) []string
}

// An Encoder builds a [Library]. The same calls give the same bytes.
type Encoder struct {
	home       string
	summarizer *Summarizer
	importer   *Importer
	namer      Namer

	records [][]byte
	numbers map[string]int
	index   map[string]int
	types   map[*ir.Type]int
	keys    map[*ir.Tag]string
	pending []*ir.Tag // to be defined
	needs   map[string]bool
}

// NewEncoder starts the library that readers will know as home. The importer is
// the one that served the program.
func NewEncoder(home string, summarizer *Summarizer, importer *Importer, namer Namer) *Encoder {
	return &Encoder{
		home: home, summarizer: summarizer, importer: importer, namer: namer,
		records: [][]byte{nil}, numbers: map[string]int{"": 0}, index: map[string]int{},
		types: map[*ir.Type]int{}, keys: map[*ir.Tag]string{ir.OwnType: ownTypeKey}, needs: map[string]bool{},
	}
}

// Add summarises a function under a key. Unseen code is left out.
func (e *Encoder) Add(key string, f *ir.Function) {
	if s := e.summarizer.Of(f); s != nil {
		e.index[key] = e.summary(s)
	}
}

// Finish returns the library, and the other libraries that its readers need.
func (e *Encoder) Finish() (data []byte, needs []string) {
	for depth := 0; len(e.pending) > 0; depth++ {
		tags := e.pending
		e.pending = nil
		for _, tag := range tags {
			e.define(tag, depth < budget.SummaryTagDepth)
		}
	}
	var index writer
	for _, key := range slices.Sorted(maps.Keys(e.index)) {
		index.ints(e.text(key), e.index[key])
	}
	for _, record := range append(e.records, index) {
		data = append(binary.AppendUvarint(data, uint64(len(record))), record...)
	}
	return data, slices.Sorted(maps.Keys(e.needs))
}

func (e *Encoder) text(text string) int {
	number, known := e.numbers[text]
	if !known {
		number = len(e.records)
		e.records, e.numbers[text] = append(e.records, []byte(text)), number
	}
	return number
}

func (e *Encoder) add(w writer) int { return e.text(string(w)) }

// layout encodes a type without what its pointers point to.
func (e *Encoder) layout(typ *ir.Type) int {
	if number, known := e.types[typ]; known || typ == nil {
		return number
	}
	var w writer
	name, elem := typ.Name, typ.Elem
	if typ.Kind == ir.Pointer {
		name, elem = "", nil
	}
	w.ints(int(typ.Kind), e.text(name), e.layout(elem), e.layout(typ.Key), len(typ.Fields))
	w.numbers(typ.Size, typ.Len)
	w.flags(typ.Signed, typ.Union)
	for _, field := range typ.Fields {
		w.ints(e.text(field.Name), e.layout(field.Type))
		w.numbers(field.Offset)
	}
	e.types[typ] = e.add(w)
	return e.types[typ]
}

// tag encodes a reference to a tag. One that values are made with needs a definition too.
func (e *Encoder) tag(tag *ir.Tag, made bool) int {
	if tag == nil {
		return 0
	}
	key, home := e.keyOf(tag), ""
	made = made && tag != ir.OwnType
	if shadow := e.importer.shadows[tag]; shadow != nil && made {
		home, e.needs[shadow.home] = shadow.home, true
	} else if made {
		home = e.home
		if _, queued := e.index[tagKey(key)]; !queued {
			e.index[tagKey(key)], e.pending = 0, append(e.pending, tag)
		}
	}
	var w writer
	w.ints(e.text(key), e.text(tag.Name), e.text(home))
	return e.add(w)
}

func (e *Encoder) keyOf(tag *ir.Tag) string {
	if shadow := e.importer.shadows[tag]; shadow != nil {
		return shadow.key
	}
	if _, known := e.keys[tag]; !known {
		if e.keys[tag] = e.namer.TagKey(tag); e.keys[tag] == "" {
			e.keys[tag] = e.home + unnamedMark + strconv.Itoa(len(e.keys))
		}
	}
	return e.keys[tag]
}

func (e *Encoder) define(tag *ir.Tag, bodies bool) {
	names := slices.DeleteFunc(slices.Collect(maps.Keys(tag.Methods)), func(name string) bool { return name == ir.Reflect })
	if tag.Partial {
		names = append(names, e.namer.MethodNames(tag)...)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	bodies = bodies && len(names) <= budget.SummaryMethods
	var w writer
	w.ints(e.layout(tag.Elem), e.function(tag.Code, bodies), len(names))
	for _, name := range names {
		method := &ir.Function{Name: name}
		if bodies {
			method = e.summarizer.method(tag, name)
		}
		w.ints(e.text(name), e.function(method, bodies))
	}
	e.index[tagKey(e.keyOf(tag))] = e.add(w)
}

// function encodes a summary with its signature, for a reader that has no declaration.
func (e *Encoder) function(f *ir.Function, withBody bool) int {
	if f == nil {
		return 0
	}
	var w writer
	body := 0
	if withBody && len(f.Blocks) > 0 {
		body = e.summary(e.summarizer.Of(f))
	}
	w.ints(e.text(f.Name), body, e.layout(f.Result), e.layout(typeOf(f.Env)), len(f.Params))
	for _, param := range f.Params {
		w.ints(e.layout(param.Typ))
	}
	return e.add(w)
}

// A summaryWriter numbers the terms of one summary. Its record holds the terms,
// each after its base, and then all else.
type summaryWriter struct {
	*Encoder
	numbered    map[*term]int
	terms, body writer
}

func (e *Encoder) summary(s *Summary) int {
	w := &summaryWriter{Encoder: e, numbered: map[*term]int{nil: 0, null: 1, unknown: 2, guarded: 3, entrusted: 4}}
	w.body.ints(int(s.ending), ir.Bit(s.panics), ir.Bit(s.recovers), ir.Bit(s.catches), ir.Bit(s.defers), len(s.stores))
	for _, st := range s.stores {
		w.body.ints(w.term(st.cell), len(st.values))
		for _, t := range st.values {
			w.body.ints(w.term(t))
		}
	}
	w.argument(s.result)
	w.effects(s.effects)
	w.effects(s.thread)
	w.terms.ints(int(nullTerm)) // ends the terms
	return e.add(append(w.terms, w.body...))
}

func (w *summaryWriter) term(t *term) int {
	if number, known := w.numbered[t]; known {
		return number
	}
	base := w.term(t.base)
	w.terms.ints(int(t.kind), base)
	switch t.kind {
	case globalTerm:
		w.terms.ints(w.text(w.namer.GlobalKey(t.global)), w.layout(t.global.Typ))
	case freshTerm:
		w.terms.ints(w.layout(t.object.elem))
		w.terms.flags(t.object.array, t.object.scrambled)
	case partTerm, fieldTerm:
		if t.field == nil {
			w.terms.ints(0, 0)
		} else {
			w.terms.ints(w.layout(t.field.Owner), t.field.Index)
		}
	case loadTerm:
		w.terms.flags(t.late)
	case untagTerm, taggedTerm:
		w.terms.ints(w.tag(t.tag, t.kind == taggedTerm))
	case paramTerm, indexTerm:
		w.terms.numbers(t.number)
	}
	number := len(w.numbered)
	w.numbered[t] = number
	return number
}

func (w *summaryWriter) argument(arg argument) {
	w.body.ints(w.layout(arg.typ), len(arg.value))
	for _, p := range arg.value {
		w.body.numbers(p.offset, int64(w.term(p.term)))
	}
}

func (w *summaryWriter) effects(effects []effect) {
	effects = slices.DeleteFunc(slices.Clone(effects), func(e effect) bool { return e.kind == obscures })
	w.body.ints(len(effects))
	for i := range effects {
		e := &effects[i]
		w.body.ints(int(e.kind), w.term(e.at), len(e.held.list()))
		for _, h := range e.held.list() {
			w.body.ints(w.term(h.at), int(h.mode))
		}
		w.body.flags(e.write, e.guess, e.inert, e.scramble, e.assumed)
		if e.kind == accesses {
			w.body.numbers(int64(e.extent), int64(e.order), e.size)
			continue
		}
		w.body.numbers(int64(e.times), int64(e.mode), int64(e.sync), e.amount)
		w.body.ints(w.text(e.method), w.layout(e.result), len(e.args))
		for _, arg := range e.args {
			w.argument(arg)
		}
	}
}
