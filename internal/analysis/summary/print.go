package summary

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// String prints one effect a line. Parameters are p0 and up, captured variables
// env, and fresh objects new0 and up. In a path, ^ loads a pointer, ^! does so
// late, [] is any element, and ... is all that is reachable.
//
//	write p0.n holding p0.mu
//	call p0.out^.Write(p1.ptr)
func (s *Summary) String() string {
	p := &printer{}
	for _, st := range s.stores {
		p.line("store " + p.term(st.cell) + " = " + p.terms(st.values))
	}
	for i := range s.effects {
		p.line(p.effect(&s.effects[i]))
		if s.effects[i].kind == spawns {
			for n := range s.thread {
				p.line("\t" + p.effect(&s.thread[n]))
			}
		}
	}
	if s.ending != returns {
		p.line([]string{halts: "halt", exitsThread: "exit thread", raises: "panic"}[s.ending])
	} else if len(s.result.value) > 0 {
		p.line("return " + p.value(s.result.value))
	}
	return p.out.String()
}

type printer struct {
	out     strings.Builder
	objects []*term
}

func (p *printer) line(text string) {
	p.out.WriteString(text)
	p.out.WriteByte('\n')
}

var (
	kindNames = []string{
		accesses: "read", calls: "call", escapes: "escape", obscures: "obscure", locks: "lock", unlocks: "unlock",
		signals: "signal", sends: "send", waits: "wait", receives: "receive", spawns: "spawn",
	}
	modeNames   = []string{ir.Exclusive: "", ir.Shared: "shared ", ir.Once: "once ", passed: "passed "}
	timesNames  = []string{once: "", maybe: "maybe ", many: "many "}
	extentNames = []string{ir.Bytes: "", ir.Rest: "[]", ir.Whole: " whole", ir.Reachable: ""}
)

func when(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}

func (p *printer) effect(e *effect) string {
	verb := kindNames[e.kind]
	if e.write {
		verb = "write"
	}
	text := timesNames[e.times] + when(e.guess, "guess ") + when(e.assumed, "assumed ") +
		when(e.order.IsAtomic(), "atomic ") + when(e.order == ir.Hidden, "hidden ") + verb
	if e.at != nil {
		text += " " + modeNames[e.mode] + p.term(e.at) + extentNames[e.extent]
	}
	switch e.kind {
	case calls:
		args := make([]string, len(e.args))
		for i, arg := range e.args {
			args[i] = p.value(arg.value)
		}
		text += when(e.method != "", ".") + e.method + "(" + strings.Join(args, ", ") + ")"
	case signals:
		text += when(e.sync == ir.Counter, " by "+strconv.FormatInt(e.amount, 10))
	}
	text += when(e.scramble, " scrambling")
	for _, h := range e.held.list() {
		text += " holding " + modeNames[h.mode] + p.term(h.at)
	}
	return text
}

func (p *printer) value(v value) string {
	var leaves []string
	for i, part := range v {
		if i == 0 || v[i-1].offset != part.offset {
			leaves = append(leaves, when(part.offset != 0, fmt.Sprintf("+%d:", part.offset))+p.terms(v.at(part.offset)))
		}
	}
	return strings.Join(leaves, " ") + when(len(v) == 0, "_")
}

func (p *printer) terms(terms []*term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = p.term(t)
	}
	return strings.Join(texts, "|")
}

func (p *printer) term(t *term) string {
	switch t.kind {
	case nullTerm:
		return "nil"
	case unknownTerm:
		return "?"
	case guardedTerm:
		return "guarded"
	case entrustedTerm:
		return "entrusted"
	case paramTerm:
		if t.number == 0 {
			return "env"
		}
		return "p" + strconv.FormatInt(t.number-1, 10)
	case globalTerm:
		return "@" + t.global.Name
	case freshTerm:
		if !slices.Contains(p.objects, t) {
			p.objects = append(p.objects, t)
		}
		return "new" + strconv.Itoa(slices.Index(p.objects, t))
	case taggedTerm:
		return "(" + p.term(t.base) + " as " + t.tag.Name + ")"
	}
	return p.term(t.base) + t.suffix() + when(t.late, "!")
}

func (s step) suffix() string {
	switch {
	case s.field != nil:
		return "." + s.field.Name
	case s.kind == loadTerm:
		return "^"
	case s.kind == beyondTerm:
		return "..."
	case s.kind == untagTerm && s.tag != nil:
		return ".(" + s.tag.Name + ")"
	case s.kind == untagTerm:
		return ".(_)"
	}
	return "[]"
}
