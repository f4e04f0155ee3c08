package client

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// An argument is spelled for the reproducer, and emitted for the explorer.
type argument interface {
	fmt.Stringer
	emit(*lower.Emitter) ir.Operand
}

// A buffer has room for as many elements as the greatest number that a client passes.
const (
	bufferLength  = 64
	bufferElement = 16
)

type (
	number int64
	text   string
	buffer int64 // of so many zeroed bytes
	// A variable is a global of the client, which points to a struct.
	variable struct {
		name   string
		typ    *ir.Type
		global *ir.Global
		// isHandle means that users know it only as a void pointer.
		isHandle bool
	}
	addressOf struct{ *variable }
	// A fake is a function that does nothing.
	fake struct {
		name string
		typ  *ctypes.Type
	}
)

func (n number) String() string    { return strconv.FormatInt(int64(n), 10) }
func (t text) String() string      { return strconv.Quote(string(t)) }
func (b buffer) String() string    { return fmt.Sprintf("calloc(1, %d)", int64(b)) }
func (v *variable) String() string { return v.name }
func (a addressOf) String() string { return "&" + a.name }
func (f fake) String() string      { return f.name }

func (n number) emit(e *lower.Emitter) ir.Operand { return ir.IntConst(e.Int, int64(n)) }
func (t text) emit(e *lower.Emitter) ir.Operand   { return e.Text(string(t)) }

func (b buffer) emit(e *lower.Emitter) ir.Operand {
	return e.Value(e.Opaque, &ir.Alloc{Elem: ir.Byte, Count: ir.IntConst(e.SizeT, int64(b)), Heap: true, Zeroed: true})
}

func (v *variable) emit(e *lower.Emitter) ir.Operand {
	return e.Load(e.PointerTo(v.typ), addressOf{v}.emit(e), ir.Hidden)
}

func (a addressOf) emit(e *lower.Emitter) ir.Operand {
	return &ir.Address{Typ: e.PointerTo(a.global.Typ), Global: a.global}
}

func (f fake) emit(e *lower.Emitter) ir.Operand {
	return e.FuncValue(e.Aside(f.name, func(e *lower.Emitter) {
		if e.Function.Result = e.Type(f.typ.Elem); e.Function.Result != nil {
			e.Return(ir.Zero(e.Function.Result))
		}
	}))
}

// fakeName names a fake by its type, if that is one that a client can spell.
func fakeName(typ *ctypes.Type) (name string, ok bool) {
	name = "fake"
	for _, part := range append([]*ctypes.Type{typ.Elem}, typ.Params...) {
		spelled := spell(part)
		if spelled == "" {
			return "", false
		}
		name += "_" + strings.NewReplacer(" *", "p", " ", "").Replace(spelled)
	}
	return name, !typ.Variadic
}

// spell returns a type as C writes it, or "" for one that takes a declarator.
func spell(typ *ctypes.Type) string {
	qualifier := map[bool]string{true: " const"}[typ.Qualifiers&ctypes.Const != 0]
	switch {
	case typ.Kind == ctypes.Pointer && spell(typ.Elem) != "":
		return spell(typ.Elem) + " *" + qualifier
	case typ.Kind == ctypes.Struct && typ.Record.Name != "":
		return typ.Record.Name + qualifier
	case typ.Kind == ctypes.Void || typ.IsArithmetic():
		return typ.Name + qualifier
	}
	return ""
}

func (f fake) definition() string {
	var params []string
	for i, param := range f.typ.Params {
		params = append(params, fmt.Sprintf("%s p%d", spell(param), i))
	}
	body := ""
	if f.typ.Elem.Kind != ctypes.Void {
		body = fmt.Sprintf(" return (%s){0}; ", spell(f.typ.Elem))
	}
	if params == nil {
		params = []string{"void"}
	}
	return fmt.Sprintf("static %s %s(%s) {%s}", spell(f.typ.Elem), f.name, strings.Join(params, ", "), body)
}

// A statement is a call, or else the allocation of its result.
type statement struct {
	callee    *function
	args      []argument
	result    *variable
	filled    *variable // through a parameter
	isChecked bool
}

func (s statement) String() string {
	if s.callee == nil {
		return fmt.Sprintf("%s = calloc(1, sizeof *%[1]s)", s.result)
	}
	var args []string
	for _, arg := range s.args {
		args = append(args, arg.String())
	}
	call := fmt.Sprintf("%s(%s)", s.callee.Name, strings.Join(args, ", "))
	if s.result != nil {
		return s.result.name + " = " + call
	}
	return call
}

// success returns the result with which the client goes on, if it looks for one.
func (s statement) success() (value int64, isTested bool) {
	if !s.isChecked || s.filled != nil || s.callee.Resolved().Type.Elem.Kind != ctypes.Integer {
		return 0, false
	}
	return successOf(s.callee.Resolved()), true
}

// checked spells the statement with the test of its outcome.
func (s statement) checked() string {
	switch value, isTested := s.success(); {
	case isTested:
		return fmt.Sprintf("if (%s != %d) abort();", s, value)
	case s.filled != nil:
		return fmt.Sprintf("if (%s, !%s) abort();", s, s.filled)
	case s.result != nil:
		return fmt.Sprintf("if (!(%s)) abort();", s)
	}
	return s.String() + ";"
}

func (s statement) emitArguments(e *lower.Emitter) (args []ir.Operand) {
	for _, arg := range s.args {
		args = append(args, arg.emit(e))
	}
	return args
}

// start has a new thread make a call some times. It is given the arguments, so that the call is its first step, and names it.
func (s statement) start(e *lower.Emitter, times int, call ir.Pos) {
	var given []ir.Operand
	for range times {
		given = append(given, s.emitArguments(e)...)
	}
	thread := e.Aside("a caller of "+s.callee.Name, func(e *lower.Emitter) {
		var args []ir.Operand
		for _, arg := range given {
			args = append(args, e.Function.AddParam("", arg.Type()))
		}
		e.Pos = call
		for i := range times {
			e.CallSymbol(nil, s.callee.Symbol, args[i*len(s.args):(i+1)*len(s.args)]...)
		}
	})
	e.Emit(&ir.Spawn{Target: ir.Target{Callee: e.FuncValue(thread), Args: given}})
}

func (s statement) emit(e *lower.Emitter) {
	var value ir.Operand
	if s.callee == nil {
		value = e.Value(e.PointerTo(s.result.typ), &ir.Alloc{Elem: s.result.typ, Heap: true, Zeroed: true})
	} else {
		value = e.CallSymbol(s.callee.code.Result, s.callee.Symbol, s.emitArguments(e)...)
	}
	if s.result != nil {
		e.Store(addressOf{s.result}.emit(e), value, ir.Hidden)
	}
	giveUp := func() { e.End(&ir.Halt{}) }
	switch wanted, isTested := s.success(); {
	case isTested:
		e.When(e.BinaryConst(ir.Ne, value, wanted), giveUp)
	case s.filled != nil:
		e.When(e.BinaryConst(ir.Eq, s.filled.emit(e), 0), giveUp)
	case s.result != nil:
		e.When(e.BinaryConst(ir.Eq, value, 0), giveUp)
	}
}

func (d *draft) client() *ir.Client {
	client := &ir.Client{Changes: d.offered, Build: d.build}
	for _, s := range d.setUp {
		client.Text += s.String() + ";\n"
		client.SetUp = append(client.SetUp, client.Text)
	}
	for _, s := range d.threads {
		client.Text += "in a thread" + map[bool]string{true: ", again and again"}[d.Repeats] + ": " + s.String() + ";\n"
	}
	return client
}

// A listing is the reproducer, with the lines at which its statements are.
type listing struct {
	lines                  []string
	main                   int
	setUp, calls, starters []int
}

func (l *listing) add(format string, args ...any) (line int) {
	l.lines = append(l.lines, fmt.Sprintf(format, args...))
	return len(l.lines) - 1
}

func (l *listing) addOnce(line string) {
	if !slices.Contains(l.lines, line) {
		l.add("%s", line)
	}
}

func (d *draft) list(claim string) *listing {
	l, all := &listing{}, slices.Concat(d.setUp, d.threads)
	l.add("// Written by heddle. It shows %s.", strings.NewReplacer("\n", " ", "\r", " ").Replace(claim))
	l.add("// Compile it %stogether with the library's files that it does not include.", map[bool]string{false: "with -fsanitize=thread, "}[d.ForHang])
	for _, s := range all {
		if f := s.callee; f != nil && f.Header != ir.NoPos {
			l.addOnce("#include " + strconv.Quote(d.Tree.Source.File(f.Header)))
		} else if f != nil {
			l.addOnce("#include " + strconv.Quote(d.Tree.Source.File(f.code.Pos)))
		}
	}
	for _, line := range []string{"pthread", "signal", "stdio", "stdlib", "sys/wait", "unistd"} {
		l.add("#include <%s.h>", line)
	}
	l.add("")
	for _, s := range all {
		for _, v := range []*variable{s.result, s.filled} {
			if v != nil {
				l.addOnce(fmt.Sprintf("static %s *%s;", map[bool]string{false: v.typ.Name, true: "void"}[v.isHandle], v.name))
			}
		}
		for _, arg := range s.args {
			if f, ok := arg.(fake); ok {
				l.addOnce(f.definition())
			}
		}
	}
	for i, s := range d.threads {
		l.add("")
		l.add("static void *my_thread%d(void *unused) {", i+1)
		l.calls = append(l.calls, l.add("\t%s%s;", map[bool]string{true: "for (int i = 0; i < 10000; i++) "}[d.Repeats], s))
		l.add("\treturn unused;")
		l.add("}")
	}
	l.add("")
	l.main = l.add("%s", map[bool]string{false: "int main(void) {", true: "static void my_round(void) {"}[d.ForHang])
	for _, s := range d.setUp {
		l.setUp = append(l.setUp, l.add("\t%s", s.checked()))
	}
	if d.ForHang {
		d.listRounds(l)
		return l
	}
	l.add("\tpthread_t thread;")
	for i := range d.threads {
		l.starters = append(l.starters, l.add("\tif (!pthread_create(&thread, NULL, my_thread%d, NULL)) pthread_detach(thread);", i+1))
	}
	l.add("\tsleep(2); // not a join, since a call may wait for ever")
	l.add("}")
	return l
}

// listRounds ends a reproducer of a hang, which has to happen to be seen. Each round is a process, so that it sets the library up afresh.
func (d *draft) listRounds(l *listing) {
	for i := range d.threads {
		l.add("\tpthread_t thread%d;", i+1)
		l.starters = append(l.starters, l.add("\tif (pthread_create(&thread%d, NULL, my_thread%[1]d, NULL)) abort();", i+1))
	}
	for i := range d.threads {
		l.add("\tpthread_join(thread%d, NULL);", i+1)
	}
	l.lines = append(l.lines, strings.Split(`}

int main(void) {
	for (int round = 0; round < 2000; round++) {
		int status = 0;
		if (fork() == 0) {
			alarm(5);
			my_round();
			_exit(0);
		}
		if (wait(&status) < 0 || status != 0) {
			fprintf(stderr, "round %d %s\n", round, WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM ? "hangs" : "fails");
			return 1;
		}
	}
}`, "\n")...)
}

func (d *draft) build(name string, claim ir.Claim) (*ir.ClientCode, error) {
	l := d.list(claim.Text)
	at := d.Tree.Source.AddLines("heddle_"+strings.ToLower(name)+"_repro.c", len(l.lines))
	code := &ir.ClientCode{Leaves: func(*ir.Function) bool { return false }, Prologue: d.prologue(), Source: strings.Join(l.lines, "\n") + "\n", Outline: d.client().Text}
	code.Body = d.Aside("main", func(e *lower.Emitter) {
		e.Function.Pos = at[l.main]
		for i, s := range d.setUp {
			e.Pos, code.Steps = at[l.setUp[i]], append(code.Steps, at[l.setUp[i]])
			s.emit(e)
		}
		for i, s := range d.threads {
			e.Pos = at[l.starters[i]]
			s.start(e, 1+ir.Bit(d.Repeats), at[l.calls[i]])
		}
	})
	code.Entry = d.Aside("a client", func(e *lower.Emitter) {
		e.Invoke(nil, e.FuncValue(code.Prologue))
		e.Invoke(nil, e.FuncValue(code.Body))
	})
	return code, nil
}
