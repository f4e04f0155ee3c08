package models

import (
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var testingModels = map[string]Model{
	"T.Run":          subtest,
	"B.Run":          sampled("testing.B.Run", subBenchmark, subtest),
	"B.StartTimer":   writeField("timerOn"),
	"B.StopTimer":    writeField("timerOn"),
	"B.ResetTimer":   writeField("timerOn"),
	"B.Loop":         writeField("loop"),
	"B.SetBytes":     writeField("bytes"),
	"B.ReportMetric": writeField("extra"),
	"PB.Next":        writeField("cache"),
	"F.Add":          keepSeed,
	"F.Fuzz":         fuzz,
	"T.Parallel":     parallel,
	"B.RunParallel":  runParallel,
	"common.Cleanup": cleanup,
	"common.Context": testContext,
	"common.Fail":    abandon,
	"common.Error":   sequence(readOperands, abandon),
	"common.Errorf":  sequence(readOperands, abandon),
	"common.FailNow": sequence(abandon, exitThread),
	"common.SkipNow": sequence(abandon, exitThread),
	"common.Fatal":   sequence(readOperands, abandon, exitThread),
	"common.Fatalf":  sequence(readOperands, abandon, exitThread),
	"common.Skip":    sequence(readOperands, abandon, exitThread),
	"common.Skipf":   sequence(readOperands, abandon, exitThread),
	"M.Run":          sampled("testing.M.Run", runOrLeave, runChosenTests),
	"AllocsPerRun":   func(c *call) ir.Operand { c.Repeat(func() { c.Call(nil, repr.Dynamic(c.args[1])) }); return nil },
	"Short":          sampled("testing.Short", nothing, zero),
	"Verbose":        sampled("testing.Verbose", nothing, zero),
}

// testingModel takes every other method of a test as safe for concurrent use.
func testingModel(name string) Model {
	receiver, _, _ := strings.Cut(name, ".")
	if testingModels[name] == nil && slices.Contains([]string{"common", "T", "B", "F", "PB"}, receiver) {
		return readOperands
	}
	return testingModels[name]
}

// The cells of a T, B or F, which all start with the same struct.
const (
	testParent   = iota
	testCleanups // a list of {next, function}
	testReleased // a latch that lets the parent's Run return
	testReturned // a latch that opens when the body has returned
	testChildren // a counter of the subtests that have not ended
	testAsked    // set once the test has asked for its context
)

// abandon marks a test that fails or is skipped. What it then leaves waiting is no fault of its own.
func abandon(c *call) ir.Operand {
	c.Effect(ir.Abandon)
	return nil
}

// writeField serves a method that is not safe for concurrent use.
func writeField(name string) Model {
	return func(c *call) ir.Operand {
		touchField(c.Builder, c.args[0], name, true)
		return nil
	}
}

// keepSeed lets the arguments of the fuzz function, which are unknown, be those of a seed.
func keepSeed(c *call) ir.Operand {
	c.Leak(c.args[1])
	return nil
}

// A test's context is unseen code, and so is its cancellation. Only a test that asks for it pays for that.

func testContext(c *call) ir.Operand {
	c.Store(cell(c.Builder, c.args[0], testAsked), c.args[0], ir.Hidden)
	return notNil(c.Builder, c.result)
}

func endContext(b repr.Builder, test ir.Operand) {
	b.When(b.IsSet(b.Load(cell(b, test, testAsked), ir.Hidden)), func() { b.Call(nil, b.Static(b.Unseen(), ir.Zero(b.Word))) })
}

func subtest(c *call) ir.Operand {
	RunTest(c.Builder, c.args[0], c.args[0].Type(), c.args[2])
	return nil
}

// subBenchmark runs its body again and again, as b.N grows.
func subBenchmark(c *call) ir.Operand {
	c.Repeat(func() { subtest(c) })
	return nil
}

func fuzz(c *call) ir.Operand {
	testing := c.signature.Recv().Pkg().Scope()
	typ := c.Type(types.NewPointer(testing.Lookup("T").Type()))
	c.Repeat(func() { RunTest(c.Builder, c.args[0], typ, unboxPointer(c.Builder, c.args[1])) })
	return nil
}

const runnerName = "testing.run"

// StartsTest reports whether a spawn is that of [RunTest].
func StartsTest(spawn *ir.Spawn) bool {
	runner := spawn.Static()
	return runner != nil && runner.Name == runnerName
}

// RunTest starts body as a subtest of parent, and waits until it ends or calls
// Parallel. The body takes a pointer of type typ, to a T, B or F.
func RunTest(b repr.Builder, parent ir.Operand, typ *ir.Type, body ir.Operand) {
	runner := b.Helper(runnerName, typ, func(b repr.Builder) ir.Operand {
		test, body := b.Param("t", typ), b.Param("", b.Word)
		b.Finally(func() { b.Call(nil, repr.Dynamic(body, test)) }, func() { b.Call(nil, b.Static(testEnding(b, typ), test)) })
		return nil
	})
	test := b.New(typ.Elem)
	b.Store(cell(b, test, testParent), parent, ir.Hidden)
	iterations := field(b, test, "N")
	if iterations != nil {
		b.Store(iterations, b.Unknown(b.Int), ir.Hidden)
	}
	b.Emit(&ir.Signal{Kind: ir.Counter, Addr: cell(b, parent, testChildren), Amount: b.Number(1), Internal: true})
	b.Spawn(b.Static(runner, test, body))
	b.Emit(&ir.Wait{Kind: ir.Latch, Addr: cell(b, test, testReleased), Internal: true})
	if iterations != nil { // the next round, if there is one, has the same B
		b.Emit(&ir.Touch{Addr: iterations, Size: b.Number(b.Int.Size), Write: true, Guess: true})
	}
}

// FinishTest follows the body of a test. It lets the parallel subtests go, and waits for them.
func FinishTest(b repr.Builder, test ir.Operand) {
	b.Emit(&ir.Signal{Kind: ir.Latch, Addr: cell(b, test, testReturned), Internal: true})
	b.Emit(&ir.Wait{Kind: ir.Counter, Addr: cell(b, test, testChildren), Internal: true})
}

func testEnding(b repr.Builder, typ *ir.Type) *ir.Function {
	return b.Helper("testing.end", typ, func(b repr.Builder) ir.Operand {
		test := b.Param("t", typ)
		FinishTest(b, test)
		endContext(b, test)
		b.Finally(func() { runCleanups(b, test) }, func() {
			b.Emit(&ir.Signal{Kind: ir.Counter, Addr: cell(b, parentOf(b, test), testChildren), Amount: b.Number(-1), Internal: true})
			b.Emit(&ir.Signal{Kind: ir.Latch, Addr: cell(b, test, testReleased), Internal: true})
		})
		return nil
	})
}

func parentOf(b repr.Builder, test ir.Operand) ir.Operand {
	return b.As(test.Type(), b.Load(cell(b, test, testParent), ir.Hidden))
}

func parallel(c *call) ir.Operand {
	b, test := c.Builder, c.args[0]
	b.Emit(&ir.Signal{Kind: ir.Latch, Addr: cell(b, test, testReleased), Internal: true})
	b.Emit(&ir.Wait{Kind: ir.Latch, Addr: cell(b, parentOf(b, test), testReturned), Internal: true})
	return nil
}

func cleanupNode(b repr.Builder) *ir.Type { return b.Tuple(b.Word, b.Word) }

func cleanup(c *call) ir.Operand {
	list := cell(c.Builder, c.args[0], testCleanups)
	c.Store(list, c.Freeze(cleanupNode(c.Builder), c.Load(list, ir.Hidden), c.args[1]), ir.Hidden)
	return nil
}

// runCleanups goes on with the others after one that panics or ends the goroutine.
func runCleanups(b repr.Builder, test ir.Operand) {
	list := cell(b, test, testCleanups)
	handler := b.NewBlock()
	drain := func() {
		b.While(func() ir.Operand { return b.As(b.PointerTo(cleanupNode(b)), b.Load(list, ir.Hidden)) }, func(node ir.Operand) {
			b.Store(list, b.Peek(node, 0), ir.Hidden)
			b.Protect(handler)
			b.Call(nil, repr.Dynamic(b.Peek(node, 1)))
		})
	}
	drain()
	normal := b.Block
	b.Block = handler
	drain()
	b.End(&ir.Raise{Kind: ir.Resume})
	b.Block = normal
}

func runParallel(c *call) ir.Operand {
	body := c.firstParam().Underlying().(*types.Signature)
	iterator := c.Type(body.Params().At(0).Type()).Elem
	task := func(b repr.Builder, args []ir.Operand) { b.Call(nil, repr.Dynamic(args[1], b.New(iterator))) }
	group := c.New(ir.Int64)
	c.Repeat(func() { startCounted(c.Builder, "testing.B.RunParallel", task, group, c.args[1]) })
	c.Emit(&ir.Wait{Kind: ir.Counter, Addr: group})
	return nil
}

// runOrLeave runs the tests that an M has. With none it may end TestMain's goroutine, so
// that the tests which the entry runs after it see what it set up, even if it goes on to
// call os.Exit. It skips the caller's deferred calls, which really come after the tests.
func runOrLeave(c *call) ir.Operand {
	tests := c.Load(cell(c.Builder, c.args[0], 0), ir.Hidden)
	c.When(c.IsSet(tests), func() { c.Call(nil, repr.Dynamic(tests)) })
	c.When(c.Compare(ir.Eq, tests, ir.Zero(tests.Type())), func() {
		c.Maybe(func() {
			c.Protect(nil)
			exitThread(c)
		})
	})
	return nil
}

// NewRunner yields an M, of the given pointer type, whose Run calls a function.
func NewRunner(b repr.Builder, typ *ir.Type, tests *ir.Function) ir.Operand {
	runner := b.New(typ.Elem)
	b.Store(cell(b, runner, 0), b.Code(tests), ir.Hidden)
	return runner
}

func runChosenTests(c *call) ir.Operand {
	return c.Call(nil, repr.Dynamic(c.Load(cell(c.Builder, c.args[0], 0), ir.Hidden)))
}
