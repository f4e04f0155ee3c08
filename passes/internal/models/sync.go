package models

import (
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var mutexModels = map[string]Model{
	"Mutex.Lock":       lock(ir.Exclusive, "Lock"),
	"Mutex.TryLock":    lock(ir.Exclusive, "TryLock"),
	"Mutex.Unlock":     unlock(ir.Exclusive, "Unlock"),
	"RWMutex.Lock":     lock(ir.Exclusive, "Lock"),
	"RWMutex.TryLock":  lock(ir.Exclusive, "TryLock"),
	"RWMutex.Unlock":   unlock(ir.Exclusive, "Unlock"),
	"RWMutex.RLock":    lock(ir.Shared, "RLock"),
	"RWMutex.TryRLock": lock(ir.Shared, "TryRLock"),
	"RWMutex.RUnlock":  unlock(ir.Shared, "RUnlock"),
	"RWMutex.RLocker":  readLocker,
}

var syncModels = map[string]Model{
	"WaitGroup.Add":  func(c *call) ir.Operand { add(c.Builder, c.args[0], c.args[1]); return nil },
	"WaitGroup.Done": func(c *call) ir.Operand { done(c.Builder, c.args[0]); return nil },
	"WaitGroup.Wait": func(c *call) ir.Operand { waitForAll(c.Builder, c.args[0]); return nil },
	"WaitGroup.Go":   goInGroup,

	"Once.Do":    onceDo,
	"OnceFunc":   onceFunction,
	"OnceValue":  onceFunction,
	"OnceValues": onceFunction,

	"NewCond":        newCond,
	"Cond.Wait":      condWait,
	"Cond.Signal":    wake(1),
	"Cond.Broadcast": wake(0),

	"Pool.Put": sampled("sync.Pool.Put", put(poolItem), keepItem),
	"Pool.Get": sampled("sync.Pool.Get", poolGet, removeItem),

	"Map.Store":            sampled("sync.Map.Store", put(mapKey, mapValue), onEntry(entry.set)),
	"Map.Load":             sampled("sync.Map.Load", mapLoad, onEntry(entry.keep)),
	"Map.LoadAndDelete":    sampled("sync.Map.LoadAndDelete", sequence(put(), mapLoad), onEntry(entry.remove)),
	"Map.LoadOrStore":      sampled("sync.Map.LoadOrStore", mapLoadOrStore, onEntry(entry.setIfAbsent)),
	"Map.Swap":             sampled("sync.Map.Swap", mapSwap, onEntry(entry.set)),
	"Map.CompareAndSwap":   sampled("sync.Map.CompareAndSwap", sequence(observe, put(mapKey, unused, mapValue)), onEntry(ifEqual(entry.set))),
	"Map.CompareAndDelete": sampled("sync.Map.CompareAndDelete", sequence(observe, put()), onEntry(ifEqual(entry.remove))),
	"Map.Delete":           sampled("sync.Map.Delete", put(), onEntry(entry.remove)),
	"Map.Clear":            sampled("sync.Map.Clear", put(), clearEntries),
	"Map.Range":            sampled("sync.Map.Range", mapRange, visitEntries),
}

// syncModel adds a [touchState] to the methods whose models have none.
func syncModel(name string) Model {
	if model := mutexModels[name]; model != nil {
		return model
	}
	model := syncModels[name]
	receiver, method, _ := strings.Cut(name, ".")
	if model == nil || !slices.Contains([]string{"Cond", "Map", "Pool"}, receiver) && name != "WaitGroup.Done" {
		return model
	}
	return func(c *call) ir.Operand {
		state := c.args[0]
		if receiver == "Cond" { // which starts with L, and only Wait reads that
			state = cell(c.Builder, state, 1)
		}
		touchState(c.Builder, state, method)
		if receiver == "Map" && method != "Range" && method != "Clear" {
			checkKey(c.Builder, c.args[1])
		}
		return model(c)
	}
}

// touchState reads a primitive's own word atomically, so that it races only with being overwritten.
func touchState(b repr.Builder, object ir.Operand, verb string) {
	b.Emit(&ir.Touch{Addr: object, Size: b.Number(1), Order: ir.Relaxed, Verb: verb})
}

// lock models a Try form if the method has a result.
func lock(mode ir.LockMode, verb string) Model {
	return func(c *call) ir.Operand {
		touchState(c.Builder, c.args[0], verb)
		return c.Yield(c.result, &ir.Lock{Addr: c.args[0], Mode: mode, Try: c.result != nil})
	}
}

func unlock(mode ir.LockMode, verb string) Model {
	return func(c *call) ir.Operand {
		touchState(c.Builder, c.args[0], verb)
		c.Emit(&ir.Unlock{Addr: c.args[0], Mode: mode, AnyOwner: true})
		return nil
	}
}

func readLocker(c *call) ir.Operand {
	mutex := c.args[0].Type()
	method := func(name string, model Model) *ir.Function {
		return c.Define("sync.RLocker."+name, func(b repr.Builder) ir.Operand {
			return model(&call{Builder: b, args: []ir.Operand{b.Param("", mutex)}})
		})
	}
	return c.Tagged(c.result, c.args[0], c.ModelTag("sync.RLocker", func(tag *ir.Tag) {
		tag.Elem = mutex.Elem
		tag.Methods["Lock"] = method("Lock", lock(ir.Shared, "RLock"))
		tag.Methods["Unlock"] = method("Unlock", unlock(ir.Shared, "RUnlock"))
	}))
}

// add makes an Add that may start from zero race with Wait, as the race detector does.
// It is a plain read and Wait an atomic write, so that no other pair conflicts.
func add(b repr.Builder, group, amount ir.Operand) {
	if known, ok := amount.(*ir.Const); !ok || known.Int > 0 {
		b.Emit(&ir.Touch{Addr: group, Size: b.Number(1), Guess: !ok, IfIdle: true, Verb: "first Add"})
	}
	b.Emit(&ir.Signal{Kind: ir.Counter, Addr: group, Amount: amount})
}

func done(b repr.Builder, group ir.Operand) { add(b, group, b.Number(-1)) }

func waitForAll(b repr.Builder, group ir.Operand) {
	b.Emit(&ir.Touch{Addr: group, Size: b.Number(1), Write: true, Order: ir.Relaxed, Verb: "Wait"})
	b.Emit(&ir.Wait{Kind: ir.Counter, Addr: group})
}

// startCounted runs task(group, args...) in a goroutine that the group waits for.
func startCounted(b repr.Builder, name string, task func(repr.Builder, []ir.Operand), args ...ir.Operand) {
	counted := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		b.Finally(func() { task(b, params) }, func() { done(b, params[0]) })
		return nil
	})
	worker := b.Helper(name, args[0].Type(), counted.Taking(args...))
	add(b, args[0], b.Number(1))
	b.Spawn(b.Static(worker, args...))
}

func goInGroup(c *call) ir.Operand {
	task := func(b repr.Builder, args []ir.Operand) {
		// A task that calls Goexit is done. One that panics skips that handler, and ends the program.
		counted, handler := b.Current().Unwind, b.NewBlock()
		b.Protect(handler)
		b.Call(nil, repr.Dynamic(args[1]))
		b.Protect(counted)
		returned, fatal := b.Block, b.NewBlock()
		b.Block = handler
		b.Branch(b.Value(ir.Bool, &ir.Unwinding{ByExit: true}), counted, fatal)
		b.Block, fatal.Unwind = fatal, nil
		b.End(&ir.Raise{Kind: ir.Resume})
		b.Block = returned
	}
	startCounted(c.Builder, "sync.WaitGroup.Go", task, c.args[0], c.args[1])
	return nil
}

func once(b repr.Builder, guard ir.Operand, body func()) {
	b.When(b.Value(ir.Bool, &ir.Lock{Addr: guard, Mode: ir.Once}), func() {
		b.Finally(body, func() { b.Emit(&ir.Unlock{Addr: guard, Mode: ir.Once}) })
	})
}

func onceDo(c *call) ir.Operand {
	touchState(c.Builder, c.args[0], "Do")
	once(c.Builder, c.args[0], func() { c.Call(nil, repr.Dynamic(c.args[1])) })
	return nil
}

// onceFunction yields a closure over {guard, function, returned, cause, result}.
func onceFunction(c *call) ir.Operand {
	const guard, function, returned, cause, result = 0, 1, 2, 3, 4
	members := []repr.Member{
		{Name: "once", Type: ir.Int64}, {Name: "function", Type: c.Word}, {Name: "returned", Type: ir.Bool}, {Name: "cause", Type: c.Word},
	}
	yields := c.Results(c.firstParam().Underlying().(*types.Signature))
	if yields != nil {
		members = append(members, repr.Member{Name: "result", Type: yields})
	}
	code := c.Helper("sync.OnceFunc", yields, func(b repr.Builder) ir.Operand {
		state := b.Env(b.PointerTo(b.Record(members...)))
		first := b.Helper("sync.OnceFunc.first", yields, func(b repr.Builder) ir.Operand {
			state := b.Param("", state.Type())
			catching(b, func() {
				if value := b.Call(yields, repr.Dynamic(b.Peek(state, function))); value != nil {
					b.Store(b.Field(state, result), value, ir.Hidden)
				}
				b.Store(b.Field(state, returned), ir.IntConst(ir.Bool, 1), ir.Hidden)
			}, func(value ir.Operand) { b.Store(b.Field(state, cause), value, ir.Hidden) })
			return nil
		})
		once(b, b.Field(state, guard), func() { b.Call(nil, b.Static(first, state)) })
		b.When(b.Compare(ir.Eq, b.Peek(state, returned), ir.Zero(ir.Bool)), func() {
			b.End(&ir.Raise{Kind: ir.Panic, Value: b.Peek(state, cause)})
		})
		if yields == nil {
			return nil
		}
		return b.Peek(state, result)
	})
	state := c.New(code.Env.Typ.Elem)
	c.Store(c.Field(state, function), c.args[0], ir.Hidden)
	return c.Tagged(c.result, state, code.Tag())
}

func newCond(c *call) ir.Operand {
	cond := c.New(c.result.Elem)
	c.Store(field(c.Builder, cond, "L"), c.args[0], ir.Plain)
	return cond
}

func condWait(c *call) ir.Operand {
	locker := c.Load(field(c.Builder, c.args[0], "L"), ir.Plain)
	c.Call(nil, c.Method(locker, "Unlock"))
	c.Emit(&ir.Wait{Kind: ir.Condition, Addr: c.args[0]})
	c.Call(nil, c.Method(locker, "Lock"))
	return nil
}

// wake signals the longest waiter if amount is 1, and else all.
func wake(amount int64) Model {
	return func(c *call) ir.Operand {
		c.Emit(&ir.Signal{Kind: ir.Condition, Addr: c.args[0], Amount: c.Number(amount), Oldest: true})
		return nil
	}
}
