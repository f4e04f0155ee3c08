package client

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/internal/ir"
)

// A draft is a client that is being written.
type draft struct {
	*library
	ir.ClientPlan
	setUp   []statement
	threads []statement
	offered []ir.Change
	shared  map[*ir.Type]*variable
	making  map[*ir.Type]bool
	called  []*function // in the set-up
	names   map[string]int
	err     error
}

func (l *library) write(plan ir.ClientPlan) (*ir.Client, error) {
	d := &draft{library: l, ClientPlan: plan, shared: map[*ir.Type]*variable{}, making: map[*ir.Type]bool{}, names: map[string]int{}}
	var calls []*function
	for _, call := range plan.Calls {
		at := slices.IndexFunc(l.functions, func(f *function) bool { return f.code == call.Entry })
		if at < 0 || call.ByCaller || l.functions[at].role == destructor && !isSoleCall(plan, call) {
			return nil, errors.New("users do not call " + call.Entry.Name + " beside other calls")
		}
		calls = append(calls, l.functions[at])
	}
	d.startLibrary(calls)
	for _, f := range calls {
		if f.receiver.IsConcurrent() {
			d.sharedObject(f.receiver, calls)
		}
	}
	for i, f := range calls {
		if plan.Calls[i].Starts && f.role == constructor {
			d.sharedObject(f.made, calls)
		}
	}
	d.prepare()
	for i, f := range calls {
		isStart := f.role == constructor && slices.Contains(d.called, f) && slices.Contains(plan.Calls, ir.ClientCall{Entry: f.code, Starts: true})
		switch key := fmt.Sprint("call ", i); {
		case f.role == initialiser && !slices.Contains(d.called, f):
			d.fail("another function has done the work of " + f.Name)
		case f.role == initialiser, isStart:
		case plan.Calls[i].Starts && slices.ContainsFunc(calls, func(f *function) bool { return f.role == destructor }):
			d.add(d.call(key, f, nil), false)
		default:
			d.threads = append(d.threads, d.call(key, f, nil))
		}
	}
	if plan.Repeats && slices.ContainsFunc(d.threads, d.handsIn) {
		d.fail("a call cannot be repeated with the same object")
	}
	if d.err != nil {
		return nil, d.err
	}
	return d.client(), nil
}

// isSoleCall reports whether a call overlaps no other, and meets only the threads that the set-up has started.
func isSoleCall(plan ir.ClientPlan, call ir.ClientCall) bool {
	return !plan.Repeats && !call.Starts && len(slices.DeleteFunc(slices.Clone(plan.Calls), func(other ir.ClientCall) bool { return other.Starts })) == 1
}

// handsIn reports whether a call is given an object of its own.
func (d *draft) handsIn(s statement) bool {
	return slices.ContainsFunc(s.args, func(arg argument) bool {
		v, ok := arg.(*variable)
		return ok && d.shared[v.typ] != v
	})
}

func (d *draft) fail(reason string) { d.err = cmp.Or(d.err, errors.New(reason)) }

// choose returns the index of the answer that the plan gives to a question, which is the first by default, and offers the others.
func (d *draft) choose(key string, answers []ir.Change) (chosen int) {
	for _, change := range d.Changes {
		if change.Key == key {
			chosen = max(0, slices.IndexFunc(answers, func(answer ir.Change) bool { return answer.Value == change.Value }))
		}
	}
	for i, answer := range answers {
		if answer.Key, answer.Rank = key, i; i != chosen && i > 0 {
			d.offered = append(d.offered, answer)
		}
	}
	return chosen
}

// chooseFunction prefers one that the client is about, and then the one that takes least.
func (d *draft) chooseFunction(key string, wanted []*function, fits func(*function) bool) *function {
	fitting := slices.DeleteFunc(slices.Clone(d.functions), func(f *function) bool { return !fits(f) })
	if len(fitting) == 0 {
		return nil
	}
	cost := func(f *function) []int {
		return []int{ir.Bit(!slices.Contains(wanted, f)), ir.Bit(!hasWord(f.Name, makingWords)), ir.Bit(f.role != constructor), len(f.code.Params), len(f.Name)}
	}
	slices.SortStableFunc(fitting, func(a, b *function) int { return slices.Compare(cost(a), cost(b)) })
	var answers []ir.Change
	for _, f := range fitting {
		answers = append(answers, ir.Change{Value: f.Name, Uses: []ir.Pos{f.code.Pos}})
	}
	return fitting[d.choose(key, answers)]
}

// startLibrary calls one initialiser of each file that has any for its globals.
func (d *draft) startLibrary(wanted []*function) {
	var files []string
	fileOf := func(f *function) string { return d.Tree.Source.File(f.code.Pos) }
	isStart := func(f *function) bool {
		return f.role == initialiser && !f.receiver.IsConcurrent() && (f.receiver == nil || f.readiesLibrary)
	}
	for _, f := range d.functions {
		if file := fileOf(f); isStart(f) && !slices.Contains(files, file) {
			files = append(files, file)
			first := d.chooseFunction("start "+file, wanted, func(f *function) bool { return isStart(f) && fileOf(f) == file })
			if first.made != nil && d.shared[first.made] == nil {
				d.shared[first.made] = d.makeWith("start "+file, first, first.made)
			} else {
				d.add(d.call("start "+file, first, nil), true)
			}
		}
	}
}

// prepare offers each operation on the shared objects, or on the library, as a call beforehand.
func (d *draft) prepare() {
	var chosen []*function
	for _, f := range d.functions {
		isApt := f.role == operation && (f.receiver == nil || d.shared[f.receiver] != nil) && !hasWord(f.Name, "lock unlock")
		if isApt && d.choose("first "+f.Name, []ir.Change{{}, {Value: "yes", Optional: true, Uses: []ir.Pos{f.code.Pos}}}) == 1 {
			chosen = append(chosen, f)
		}
	}
	for _, f := range chosen {
		d.add(d.call("first "+f.Name, f, nil), false)
	}
}

// add puts a call in the set-up. If that is to succeed, the client ends where it does not.
func (d *draft) add(s statement, mustSucceed bool) {
	s.isChecked = mustSucceed
	d.setUp, d.called = append(d.setUp, s), append(d.called, s.callee)
}

func (d *draft) sharedObject(typ *ir.Type, wanted []*function) *variable {
	if d.shared[typ] == nil {
		d.shared[typ] = d.object(typ.Name, typ, wanted)
	}
	return d.shared[typ]
}

// object makes a struct through a function of the library. One that no function makes or readies is the user's to fill, and starts as zeros.
func (d *draft) object(key string, typ *ir.Type, wanted []*function) *variable {
	if d.making[typ] {
		d.fail("it takes a " + typ.Name + " to make one")
		return &variable{}
	}
	d.making[typ] = true
	defer delete(d.making, typ)
	maker := d.chooseFunction(key, wanted, func(f *function) bool {
		return f.role == constructor && f.made == typ || f.role == initialiser && f.receiver == typ && d.takes(f, typ) && d.isComplete(typ, f)
	})
	if maker != nil {
		return d.makeWith(key, maker, typ)
	}
	if typ.IsConcurrent() || !slices.ContainsFunc(d.functions, func(f *function) bool { return d.takes(f, typ) && d.isComplete(typ, f) }) {
		d.fail("no function makes a " + typ.Name)
	}
	return d.allocate(typ)
}

func (d *draft) takes(f *function, typ *ir.Type) bool {
	return slices.ContainsFunc(f.code.Params, func(param *ir.Reg) bool { return param.Typ.Elem == typ })
}

// isComplete reports whether a struct's members are known to those who can call a function.
func (d *draft) isComplete(typ *ir.Type, f *function) bool {
	return f.Header == ir.NoPos || !d.Tree.Source.InInput(typ.Fields[0].Pos)
}

func (d *draft) makeWith(key string, maker *function, typ *ir.Type) *variable {
	if maker.made != typ {
		v := d.allocate(typ)
		d.add(d.call(key, maker, v), true)
		return v
	}
	v := d.declare(typ)
	v.isHandle = maker.makesHandle
	d.add(d.call(key, maker, v), true)
	// What only allocates leaves the locks to another call:
	//
	//	q = queue_alloc();
	//	queue_init(q);
	if second := d.chooseFunction("ready "+key, nil, func(f *function) bool {
		return !maker.makesPrimitive && f.makesPrimitive && f.role == initialiser && f.receiver == typ
	}); second != nil {
		d.add(d.call("ready "+key, second, v), true)
	}
	return v
}

func (d *draft) declare(typ *ir.Type) *variable {
	name := "object"
	if words := wordsOf(strings.TrimPrefix(strings.TrimPrefix(typ.Name, "struct "), "union ")); len(words) > 0 {
		name = "my_" + strings.ToLower(words[0])
	}
	if d.names[name]++; d.names[name] > 1 {
		name += strconv.Itoa(d.names[name])
	}
	if typ.Name == "" {
		d.fail("a struct has no name")
	}
	return &variable{name: name, typ: typ, global: &ir.Global{Name: name, Typ: d.PointerTo(typ)}}
}

func (d *draft) allocate(typ *ir.Type) *variable {
	v := d.declare(typ)
	d.setUp = append(d.setUp, statement{result: v})
	return v
}

// call writes a call. The subject, if there is one, is the object that the call makes or readies.
func (d *draft) call(key string, f *function, subject *variable) statement {
	s := statement{callee: f}
	// A format with no conversion takes no further argument, where a list of strings takes a null one.
	if params := f.Resolved().Body.Params; f.Type.Variadic && (len(params) == 0 || !isText(params[len(params)-1].Type) || !hasWord(params[len(params)-1].Name, "format fmt")) {
		d.fail(f.Name + " takes arguments that its type does not give")
	}
	if subject != nil && (d.structAt(f.Resolved().Type.Elem) == subject.typ || f.makesHandle && isUntyped(f.Resolved().Type.Elem)) && f.made == subject.typ {
		s.result, subject = subject, nil
	}
	for i, param := range f.Resolved().Body.Params {
		key, typ := fmt.Sprintf("%s: %s %d", key, f.Name, i), d.structAt(param.Type)
		if i == 0 {
			typ = f.receiver
		}
		switch {
		case subject != nil && typ == subject.typ:
			s.args, subject = append(s.args, subject), nil
		case subject != nil && param.Type.Kind == ctypes.Pointer && (d.structAt(param.Type.Elem) == subject.typ || f.makesHandle && isHandleOut(param.Type)):
			s.args, s.filled, subject = append(s.args, addressOf{subject}), subject, nil
		case typ.IsConcurrent() && i == 0:
			s.args = append(s.args, d.sharedObject(typ, nil))
		case typ != nil: // a job or a node, which is not to be handed in twice
			s.args = append(s.args, d.object(key, typ, nil))
		default:
			s.args = append(s.args, d.plain(key, f, i, param.Type))
		}
	}
	return s
}

// plain returns an argument that is none of the library's objects.
func (d *draft) plain(key string, f *function, index int, typ *ctypes.Type) argument {
	switch elem := typ.Elem; {
	case typ.IsArithmetic() && !typ.IsComplex():
		values := []int64{1, 0, 2, 8, 64}
		switch {
		case f.role != operation && (typ.IsBool() || typ.Enum != nil): // another value may ask for no locking
			values = values[:1]
		case f.role != operation:
			values = []int64{1, 8, 64}
		case typ.IsBool() || typ.Enum != nil:
			values = values[:2]
		}
		var answers []ir.Change
		for _, value := range values {
			answers = append(answers, ir.Change{Value: strconv.FormatInt(value, 10)})
		}
		return number(values[d.choose(key, answers)])
	case typ.Kind != ctypes.Pointer:
	case elem.Kind == ctypes.Function:
		if name, ok := fakeName(elem); ok {
			return fake{name, elem}
		}
	case elem.Kind == ctypes.Void && index == 0 && d.hasUntypedHandles():
	case isText(typ):
		return text("a")
	case elem.Kind != ctypes.Struct && elem.Size() <= bufferElement:
		return buffer(elem.Size() * bufferLength)
	}
	d.fail(fmt.Sprintf("%s takes a %s", f.Name, typ))
	return number(0)
}

func isText(typ *ctypes.Type) bool {
	return typ.Kind == ctypes.Pointer && typ.Elem.Name == "char" && typ.Elem.Qualifiers&ctypes.Const != 0
}

// hasUntypedHandles reports whether a void pointer may stand for an object that the library must make.
func (d *draft) hasUntypedHandles() bool {
	return slices.ContainsFunc(d.functions, func(f *function) bool {
		return f.makesHandle || isUntyped(f.Resolved().Type.Elem) && hasWord(f.Name, makingWords)
	})
}
