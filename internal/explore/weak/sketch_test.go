package weak

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/testutil/irtest"
	"github.com/heddle/heddle/memmodel"
)

// A sketch is a tiny program, which a test can both lower and enumerate. Its outcome is a number
// with one digit for what each statement read, and one for the last value of the first variable.
type sketch [][]statement

const values = 4 // each is below this

type verb uint8

const (
	load verb = iota
	store
	swap
	compareAndSwap
	setBits
	await // spins until it reads the value
	fence
	// Only in sketches of synchronisation.
	tryLock
	send
	receive
	choose // between two channels, or neither if the value is odd
	closeChannel
	count // down, or up if the value is 2
	waitForZero
)

// A link is how a statement uses the last value that its thread read.
type link uint8

const (
	unlinked link = iota
	falseAddress
	falseData
	falseBranch
	trueData
	trueBranch // it runs only if that is not zero
)

type statement struct {
	verb     verb
	variable int
	value    int64
	order    ir.Order
	pairs    ir.Pairs
	link     link
	mutex    int // 1 or 2 if it holds one
}

func (s statement) reads() bool { return s.verb != store && s.verb != fence }

func pick[T any](random *rand.Rand, among ...T) T { return among[random.IntN(len(among))] }

// randomSketch has threads that go from one variable to the next, as those of a litmus test do.
func randomSketch(random *rand.Rand, verbs ...verb) sketch {
	program := make(sketch, pick(random, 2, 2, 3))
	variables, atomic, buffers := pick(random, 2, len(program)), random.IntN(3) == 0, random.IntN(2) == 0
	for thread := range program {
		for i := range 2 + random.IntN(5-len(program))*random.IntN(2) {
			s := statement{
				verb: pick(random, verbs...), variable: (thread + pick(random, i, i, i, i, i, i+1)) % variables, value: 1 + random.Int64N(2),
				link: pick(random, unlinked, link(random.IntN(int(trueBranch)+1))), mutex: max(random.IntN(16)-13, 0),
			}
			if s.verb <= store && buffers && i < 2 {
				s.verb = verb(i) // a load and then a store
			}
			switch {
			case s.verb == fence && !atomic:
				s.pairs = pick(random, ir.AllPairs, memmodel.LightPairs, ir.StoreStore, ir.LoadLoad)
			case s.verb == fence:
				s.order = pick(random, ir.Acquire, ir.Release, ir.SeqCst)
			case s.verb == store && atomic:
				s.order = pick(random, ir.Relaxed, ir.Relaxed, ir.Release, ir.SeqCst)
			case (s.verb == load || s.verb == await) && atomic:
				s.order = pick(random, ir.Relaxed, ir.Relaxed, ir.Acquire, ir.SeqCst)
			case s.verb >= swap && s.verb <= setBits:
				s.order = pick(random, ir.Relaxed, ir.Relaxed, ir.Relaxed, ir.Acquire, ir.Release, ir.SeqCst)
			}
			if s.verb >= await {
				s.mutex = 0
			}
			program[thread] = append(program[thread], s)
		}
	}
	return program
}

// The labels of a lowered sketch. The assertion that the outcome is not the nth is labelled firstOutcome+n.
const (
	outcomeStore ir.Pos = 1 + iota
	anotherOutcome
	firstOutcome ir.Pos = 2000
)

type lowering struct {
	*irtest.Body
	variables, mutexes, channels []*ir.Address
	counter                      *ir.Address
}

var (
	channelType  = &ir.Type{Kind: ir.Channel, Elem: ir.Int64, Size: 8}
	receivedType = func() *ir.Type {
		t := &ir.Type{Kind: ir.Struct, Size: 16}
		t.AddField("value", 0, ir.Int64)
		t.AddField("ok", 8, ir.Bool)
		return t
	}()
)

// lower makes a program that claims of each of some outcomes that it has another, and that it has one of them.
func (program sketch) lower(t *testing.T, outcomes []int64) *ir.Program {
	p := irtest.New(t)
	l := lowering{counter: p.Word("counter")}
	var results []*ir.Address
	var functions []*ir.Function
	for i := range 3 {
		l.variables, l.mutexes = append(l.variables, p.Word(fmt.Sprint("x", i))), append(l.mutexes, p.Word(fmt.Sprint("mutex", i)))
		l.channels = append(l.channels, p.Global(fmt.Sprint("channel", i), irtest.Pointer))
	}
	for i, statements := range program {
		results = append(results, p.Word(fmt.Sprint("result", i)))
		functions = append(functions, p.Function(fmt.Sprint("P", i), func(b *irtest.Body) {
			l.Body = b
			l.thread(statements, results[i])
		}))
	}
	out := p.Word("outcome")
	return p.Finish(func(b *irtest.Body) {
		l.Body = b
		l.prepare()
		var handles []ir.Operand
		for _, function := range functions {
			handles = append(handles, b.Spawn(function))
		}
		var outcome ir.Operand = irtest.Number(0)
		for i, handle := range handles {
			b.Join(handle)
			outcome = l.appendDigits(outcome, len(program[i]), b.Read(0, results[i]))
		}
		outcome = l.appendDigits(outcome, 1, b.Read(0, l.variables[0]))
		b.Emit(&ir.Store{Header: ir.Header{Pos: outcomeStore}, Addr: out, Value: outcome})
		for i, n := range outcomes {
			b.Assert(firstOutcome+ir.Pos(i), b.Compare(outcome, ir.Ne, n))
		}
		b.Assert(anotherOutcome, ir.Zero(ir.Bool))
	})
}

func (l *lowering) prepare() {
	for i, at := range l.channels {
		channel := l.Value(irtest.Pointer, &ir.Alloc{Elem: channelType, Heap: true, Zeroed: true})
		l.Emit(&ir.Prepare{Kind: ir.Queue, Addr: channel, Count: irtest.Number(int64(i))})
		l.Emit(&ir.Store{Addr: at, Value: channel})
	}
	l.Emit(&ir.Signal{Kind: ir.Counter, Addr: l.counter, Amount: irtest.Number(1)})
}

func (l *lowering) apply(x ir.Operand, op ir.Op, y ir.Operand) ir.Operand {
	return l.Value(ir.Int64, &ir.Binary{Op: op, X: x, Y: y})
}

func (l *lowering) appendDigits(number ir.Operand, n int, digits ir.Operand) ir.Operand {
	return l.apply(l.apply(number, ir.Shl, irtest.Number(2*int64(n))), ir.Or, digits)
}

// either joins the values of two branches.
func (l *lowering) either(cond ir.Operand, then func() ir.Operand, otherwise ir.Operand) ir.Operand {
	before, taken, done := l.Block, l.NewBlock(), l.NewBlock()
	l.Branch(cond, taken, done)
	l.Block = taken
	value := then()
	taken = l.Block
	l.Jump(done)
	l.Block = done
	phi := l.Phi(ir.Int64)
	phi.AddEdge(before, otherwise)
	phi.AddEdge(taken, value)
	return phi.Dst
}

func (l *lowering) thread(statements []statement, result *ir.Address) {
	var last, digits ir.Operand = irtest.Number(0), irtest.Number(0)
	for _, s := range statements {
		run := func() ir.Operand { return l.locked(s, last) }
		var read ir.Operand
		switch s.link {
		case falseBranch:
			read = l.either(l.Value(ir.Bool, &ir.Binary{Op: ir.Eq, X: last, Y: last}), run, irtest.Number(0))
		case trueBranch:
			read = l.either(l.Compare(last, ir.Ne, 0), run, irtest.Number(0))
		default:
			read = run()
		}
		if digits = l.appendDigits(digits, 1, read); s.reads() {
			last = read
		}
	}
	l.Emit(&ir.Store{Addr: result, Value: digits})
}

func (l *lowering) locked(s statement, last ir.Operand) (read ir.Operand) {
	if s.mutex == 0 {
		return l.statement(s, last)
	}
	l.Holding(l.mutexes[s.mutex], ir.Exclusive, func() { read = l.statement(s, last) })
	return read
}

var updates = map[verb]ir.Op{swap: ir.Exchange, compareAndSwap: ir.CompareExchange, setBits: ir.Or}

func (l *lowering) statement(s statement, last ir.Operand) ir.Operand {
	var at, value ir.Operand = l.variables[s.variable], irtest.Number(s.value)
	switch s.link {
	case falseAddress:
		at = l.Element(at, l.apply(last, ir.Xor, last))
	case falseData:
		value = l.apply(value, ir.Add, l.apply(last, ir.Xor, last))
	case trueData:
		value = last
	}
	switch s.verb {
	case load:
		return l.Value(ir.Int64, &ir.Load{Addr: at, Order: s.order})
	case store:
		l.Emit(&ir.Store{Addr: at, Value: value, Order: s.order})
	case swap, compareAndSwap, setBits:
		update := &ir.Update{Op: updates[s.verb], Addr: at, Value: value, Order: s.order}
		if s.verb == compareAndSwap {
			update.Expected, update.Failure = irtest.Number(s.value-1), ir.Relaxed
		}
		return l.Value(ir.Int64, update)
	case await:
		turn, done := l.NewBlock(), l.NewBlock()
		l.Jump(turn)
		l.Block = turn
		read := l.Value(ir.Int64, &ir.Load{Addr: at, Order: s.order})
		l.Branch(l.Compare(read, ir.Eq, s.value-1), done, turn)
		l.Block = done
		return read
	case fence:
		l.Emit(&ir.Fence{Order: s.order, Pairs: s.pairs})
	default:
		return l.synchronise(s, value)
	}
	return irtest.Number(0)
}

func (l *lowering) channel(n int) ir.Operand {
	return l.Value(irtest.Pointer, &ir.Load{Addr: l.channels[n%len(l.channels)]})
}

func (l *lowering) receive(channel ir.Operand) ir.Operand {
	return l.Value(ir.Int64, &ir.Extract{X: l.Value(receivedType, &ir.Receive{Chan: channel}), Field: receivedType.Fields[0]})
}

func (l *lowering) synchronise(s statement, value ir.Operand) ir.Operand {
	switch s.verb {
	case tryLock:
		return l.either(l.Value(ir.Bool, &ir.Lock{Addr: l.mutexes[s.value], Try: true}), func() ir.Operand {
			l.Emit(&ir.Unlock{Addr: l.mutexes[s.value]})
			return irtest.Number(1)
		}, irtest.Number(0))
	case send:
		l.Emit(&ir.Send{Chan: l.channel(s.variable), Value: value})
	case receive:
		return l.receive(l.channel(s.variable))
	case choose:
		return l.choose(s, l.channel(s.variable), l.channel(s.variable+1))
	case closeChannel:
		l.Emit(&ir.Signal{Kind: ir.Latch, Addr: l.channel(s.variable)})
	case count:
		l.Emit(&ir.Signal{Kind: ir.Counter, Addr: l.counter, Amount: irtest.Number(2*s.value - 3)})
	case waitForZero:
		l.Emit(&ir.Wait{Kind: ir.Counter, Addr: l.counter})
	}
	return irtest.Number(0)
}

func (l *lowering) choose(s statement, from, to ir.Operand) ir.Operand {
	cases, done := []*ir.Block{l.NewBlock(), l.NewBlock()}, l.NewBlock()
	if s.value%2 == 1 {
		cases = append(cases, l.NewBlock())
	}
	l.End(&ir.Select{Default: len(cases) > 2}, cases...)
	results := []ir.Operand{nil, irtest.Number(values - 1), irtest.Number(0)}
	for i, block := range cases {
		switch l.Block = block; i {
		case 0:
			results[0] = l.receive(from)
		case 1:
			l.Emit(&ir.Send{Chan: to, Value: irtest.Number(s.value)})
		}
		l.Jump(done)
	}
	l.Block = done
	phi := l.Phi(ir.Int64)
	for i, block := range cases {
		phi.AddEdge(block, results[i])
	}
	return phi.Dst
}

// checkOutcomes expects a witness for each outcome that is certain, and a proof that there is none but those that are possible.
func checkOutcomes(t *testing.T, program sketch, model *memmodel.Model, certain, possible []int64) {
	t.Helper()
	goals := Goals{Model: model, Assertions: []ir.Pos{anotherOutcome}, Budget: 1_000_000_000}
	for i := range possible {
		goals.Assertions = append(goals.Assertions, firstOutcome+ir.Pos(i))
	}
	found := Assertions(t.Context(), program.lower(t, possible), goals)
	if got := found[anotherOutcome]; got.Verdict != report.Proved {
		t.Errorf("under %s, that there is no outcome but %x is %s: %s %v\n%+v", model, possible, got.Verdict, got.Limit, got.Witness, program)
	}
	for i, outcome := range possible {
		if got := found[firstOutcome+ir.Pos(i)]; got.Verdict != report.Violated && slices.Contains(certain, outcome) {
			t.Errorf("under %s, that the outcome is not %b is %s: %s\n%+v", model, outcome, got.Verdict, got.Limit, program)
		}
	}
}
