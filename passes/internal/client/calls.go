package client

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A Call is an [ir.ClientCall] in Go's terms.
type Call struct {
	Entry    *ssa.Function
	Starts   bool
	ByCaller bool
	// HasContract says that a contract lets calls on one object overlap.
	HasContract bool
}

// Write drafts a client, or says why it cannot. The calls stand for the plan's.
func (l *Library) Write(calls []Call, plan ir.ClientPlan) (*Test, error) {
	d := &draft{Library: l, changes: plan.Changes, repeats: plan.Repeats, forHang: plan.ForHang, fuel: budget.ClientOptions}
	if l.isCommand() {
		err := d.writeRequests(calls)
		return &Test{progress: d.progress, library: l}, err
	}
	d.qualifier(l.pkg)
	calls = slices.Clone(calls)
	for i := range calls {
		calls[i].Entry = l.generic(calls[i].Entry)
		if d.noteSubject(calls[i].Entry); calls[i].Starts {
			d.starters = append(d.starters, calls[i].Entry)
		}
	}
	if len(calls) > 1 && !slices.ContainsFunc(calls, func(c Call) bool { return c.Entry != calls[0].Entry }) && slices.ContainsFunc(calls, func(c Call) bool { return c.Starts }) {
		// One call may race with what it starts, and starting a thing twice is seldom meant.
		starter := Call{Entry: calls[0].Entry, Starts: !slices.ContainsFunc(calls, func(c Call) bool { return !c.Starts })}
		if d.choose("calls", literals("one", "each")) == "one" {
			calls = []Call{starter}
		}
	}
	isPrivate := d.isPrivate(calls)
	apart := len(calls) > 1 && !isPrivate && d.choose("objects", literals("one", "each")) == "each"
	targets := make([]target, len(calls))
	for _, i := range inOrder(calls) {
		if targets[i] = d.target(calls[i], (apart || isPrivate) && i > 0); targets[i].write == nil {
			return nil, fmt.Errorf("no way to call %s from outside the package was found", calls[i].Entry.RelString(l.pkg))
		}
	}
	d.setUp()
	for i, call := range calls {
		if d.handler = call.Entry; !d.call(call, targets[i], callKey(i)) {
			return nil, fmt.Errorf("no arguments for %s could be made", call.Entry.RelString(l.pkg))
		}
	}
	return &Test{d.progress, l, apart}, nil
}

func callKey(i int) string { return fmt.Sprint(i+1, ":") }

// isPrivate reports whether the calls are on a kind of object that one goroutine takes from a shared one, for its own use.
//
//	tx := db.Begin()
//	tx.Set(key, value) // Tx has no lock, and Set takes none
func (d *draft) isPrivate(calls []Call) bool {
	if len(calls) < 2 || len(d.subjects) != 1 || slices.ContainsFunc(calls, func(c Call) bool {
		return c.Entry.Signature.Recv() == nil || c.Starts || c.HasContract || d.locks(c.Entry)
	}) {
		return false
	}
	child := d.subjects[0].declared
	return !repr.Synchronises(child.Type()) && slices.ContainsFunc(d.sources, func(s source) bool {
		return s.owner != nil && declaredAs(s.yields) == child && repr.Synchronises(pointee(s.owner)) && d.makes(s.member, child)
	})
}

// inOrder puts the calls on objects first, since making an object may be one of the others.
func inOrder(calls []Call) (order []int) {
	for _, onObject := range []bool{true, false} {
		for i, call := range calls {
			if (call.Entry.Signature.Recv() != nil) == onObject {
				order = append(order, i)
			}
		}
	}
	return order
}

func (d *draft) noteSubject(entry *ssa.Function) {
	receiver := entry.Signature.Recv()
	if receiver == nil {
		return
	}
	if !d.isSubject(receiver.Type()) {
		d.subjects = append(d.subjects, &subject{declared: declaredAs(receiver.Type())})
	}
	if s := d.subjectOf(entry); d.isPublic(entry.Object()) {
		s.methods = append(s.methods, entry.Name())
	}
}

func (d *draft) subjectOf(method *ssa.Function) *subject {
	return d.subjects[slices.IndexFunc(d.subjects, func(s *subject) bool { return s.declared == declaredAs(method.Signature.Recv().Type()) })]
}

// A target is a call whose object exists, and whose arguments are still to be written.
type target struct {
	member    *member // nil for a function value
	signature *types.Signature
	write     func(prefix string) string
}

func (d *draft) memberTarget(m *member, owner string) target {
	return target{m, m.signature(), func(prefix string) string { return d.use(m, owner, prefix) }}
}

func (d *draft) target(call Call, apart bool) target {
	entry := call.Entry
	switch {
	case entry.Object() == nil || !d.isPublic(entry.Object()):
	case entry.Signature.Recv() == nil:
		if i := slices.IndexFunc(d.members, func(m *member) bool { return m.object == entry.Object() }); i >= 0 {
			return d.memberTarget(d.members[i], "")
		}
	default:
		if owner := d.holder(d.subjectOf(entry), apart); owner != "" {
			return d.memberTarget(d.method(d.variable(owner).typ, entry.Name()), owner)
		}
	}
	return d.valueTarget(entry, apart)
}

// holder returns a variable on which a subject's methods can be called: one of its type,
// of a type that embeds it, or of an interface from a source that makes one.
func (d *draft) holder(s *subject, apart bool) string {
	fits := func(typ types.Type) bool {
		return !slices.ContainsFunc(s.methods, func(name string) bool {
			m := d.method(typ, name)
			return m == nil || !types.IsInterface(typ) && declaredAs(m.object.(*types.Func).Signature().Recv().Type()) != s.declared
		})
	}
	if i := slices.IndexFunc(d.variables, func(v variable) bool { return v.shared && fits(v.typ) }); i >= 0 && !apart {
		return d.variables[i].name
	}
	var options []option
	own := instantiateType(s.declared.Type())
	if own == nil {
		return ""
	}
	others := slices.DeleteFunc(slices.Clone(d.sources), func(other source) bool {
		return declaredAs(other.yields) == s.declared || !fits(other.yields) || types.IsInterface(other.yields) && other.signature() != nil && !d.makes(other.member, s.declared)
	})
	for _, other := range d.rank(others, s.declared) {
		options = append(options, d.sourceOption(other, !apart))
	}
	options = slices.Concat(d.objectOptions(handle(own), !apart), options)
	for _, object := range d.exported(d.pkg) {
		if _, isType := object.(*types.TypeName); isType && object != s.declared && !types.IsInterface(object.Type()) {
			if outer := instantiateType(object.Type()); outer != nil && is[*types.Struct](outer.Underlying()) && fits(outer) && d.allowsLiteral(outer) {
				options = append(options, option{name: object.Name(), write: func() string { return d.declareOne(d.literal(handle(outer)), handle(outer), !apart) }})
			}
		}
	}
	return d.chooseSource("new "+s.declared.Name(), handle(own), options)
}

// call writes one of the calls that the client is about, and reports whether it could.
func (d *draft) call(call Call, t target, prefix string) bool {
	isMade := call.Starts && t.member != nil && t.member.owner == nil &&
		slices.ContainsFunc(d.used[:d.usedToMake], func(m *member) bool { return d.isSameConstructor(m, t.member) })
	if isMade {
		return true // it was the constructor
	}
	text := t.write(prefix)
	switch {
	case text == "":
		return false
	case call.Starts && t.member != nil && d.choose(prefix+"when", d.timings(t.member)) == "before":
		d.state(text)
	case call.ByCaller:
		d.calls = append(d.calls, concurrentCall{d.readResult(text, t.signature), call.Entry.Pos(), d.repeats && !call.Starts})
	default:
		d.calls = append(d.calls, concurrentCall{text: d.useResult(text, t.signature, prefix), repeats: d.repeats && !call.Starts})
	}
	return true
}

// isSameConstructor reports whether what made an object stands for another function: it calls that, or both make the object that is wanted.
func (d *draft) isSameConstructor(used, other *member) bool {
	yieldsSubject := func(m *member) bool {
		return slices.ContainsFunc(m.sources(), func(s source) bool { return d.isSubject(s.yields) })
	}
	calls := func(a, b *member) bool {
		return slices.ContainsFunc(d.bodies(b), func(f *ssa.Function) bool { return slices.Contains(d.reach(a), f) })
	}
	return calls(used, other) || yieldsSubject(used) && (yieldsSubject(other) || calls(other, used))
}

func (d *draft) timings(starter *member) []option {
	if d.serves(starter) {
		return literals("at once", "before")
	}
	return literals("before", "at once")
}

// useResult goes on to run the iterator or the closure that a call returns.
func (d *draft) useResult(call string, signature *types.Signature, prefix string) string {
	if signature.Results().Len() != 1 {
		return call
	}
	inner, selector := d.callable(signature.Results().At(0).Type())
	if inner == nil {
		return call
	}
	options := []option{
		{name: "drop", write: func() string { return call }},
		{name: "call", write: func() string { return d.apply(call+selector, inner, place{key: prefix + "result"}) }},
	}
	if isIterator := inner.Params().Len() == 1 && inner.Results().Len() == 0 && is[*types.Signature](inner.Params().At(0).Type().Underlying()); isIterator {
		slices.Reverse(options)
	}
	return d.choose(prefix+"result", options)
}

// readResult goes on to read the map or the slice that a call returns.
func (d *draft) readResult(call string, signature *types.Signature) string {
	results, name := resultTypes(signature), d.freeName("result")
	for i, result := range results {
		targets := slices.Repeat([]string{"_"}, len(results))
		targets[i] = name
		switch assignment := strings.Join(targets, ", ") + " := " + call; result.Underlying().(type) {
		case *types.Map:
			return fmt.Sprintf("%s; for range %s {}", assignment, name)
		case *types.Slice:
			return fmt.Sprintf("%s; _ = append(%s[:0:0], %[2]s...)", assignment, name)
		}
	}
	return call
}
