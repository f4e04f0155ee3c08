package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// A scene is the setting in which callbacks run. Its values are handed from thread to thread.
type scene struct {
	objects []object     // what parameters that point to structs are given, the latest first
	data    ir.Operand   // what a parameter of type void * is given
	keys    []ir.Operand // the counters that each thread holds while it runs
	owner   ir.Operand   // if this is not null, a callback holds a reference to the module
	lock    ir.Operand   // held around each callback
	queue   ir.Operand   // the work queue that runs it, or nil
	opens   ir.Operand   // the counter that a file holds until its open has returned, or nil

	certain bool      // the module itself asks for the thread, which is more than allowing it
	failed  *ir.Block // if set, where to go when a callback returns an error
}

func (s scene) with(objects ...object) scene {
	s.objects = slices.Concat(s.objects, objects)
	return s
}

func (s scene) until(keys ...ir.Operand) scene {
	s.keys = slices.Concat(s.keys, keys)
	return s
}

func (s scene) passing(data ir.Operand) scene {
	s.data = data
	return s
}

func (s scene) pinnedBy(owner ir.Operand) scene {
	s.owner = owner
	return s
}

func (s scene) under(lock ir.Operand) scene {
	s.lock = lock
	return s
}

// mapValues returns the scene with each value replaced.
func (s scene) mapValues(replace func(ir.Operand) ir.Operand) scene {
	s.objects, s.keys = slices.Clone(s.objects), slices.Clone(s.keys)
	values := []*ir.Operand{&s.data, &s.owner, &s.lock, &s.queue, &s.opens}
	for i := range s.objects {
		values = append(values, &s.objects[i].addr)
	}
	for i := range s.keys {
		values = append(values, &s.keys[i])
	}
	for _, value := range values {
		if _, isRegister := (*value).(*ir.Reg); isRegister {
			*value = replace(*value)
		}
	}
	return s
}

// latest returns the object that was added last.
func (s scene) latest() object { return s.objects[len(s.objects)-1] }

// start runs body on a new thread, which holds the scene's counters until it ends.
func (s scene) start(e *lower.Emitter, name string, body func(*lower.Emitter, scene)) {
	var args []ir.Operand
	registration := e.Pos
	var unlinked ir.Operand // what is unlinked before the thread starts is so for the thread too
	if usesGrace(e.Unit) {
		unlinked = e.Load(ir.Bool, hasUnlinked(e.Unit), ir.Hidden)
	}
	thread := e.NewHelper(name, func(e *lower.Emitter) {
		e.Pos = registration
		inside := s.mapValues(func(value ir.Operand) ir.Operand {
			args = append(args, value)
			return e.Function.AddParam("", value.Type())
		})
		inside.certain, inside.failed = false, nil
		if unlinked != nil {
			args = append(args, unlinked)
			e.Store(hasUnlinked(e.Unit), e.Function.AddParam("", ir.Bool), ir.Hidden)
		}
		if s.certain && hasPerCPUData(e.Unit) && sharesProcessors(e.Unit) { // the copies are one object, which two processors do not share
			endWitness(e)
		}
		body(e, inside)
		inside.finish(e)
	})
	models.Count(e, 1, s.keys...)
	e.Emit(&ir.Spawn{Target: ir.Target{Callee: e.FuncValue(thread), Args: args}, Assumed: !s.certain})
}

// endWitness stops a concrete run where a model allows more than the kernel does. The analysis goes on.
func endWitness(e *lower.Emitter) {
	e.Maybe(func() { e.Emit(&ir.Assume{Cond: ir.Zero(ir.Bool)}) })
}

// finish ends a thread that start began.
func (s scene) finish(e *lower.Emitter) {
	models.Count(e, -1, s.keys...)
	e.Return(nil)
}

// startMany is start for any number of threads.
func (s scene) startMany(e *lower.Emitter, name string, body func(*lower.Emitter, scene)) {
	e.Repeat(func() { s.start(e, name, body) })
}

// drain waits for the threads that hold a counter.
func drain(e *lower.Emitter, key ir.Operand) { e.Emit(&ir.Wait{Kind: ir.Counter, Addr: key}) }

// The kernel's bookkeeping for an object is placed at its bytes where no lock of the module's starts.
const (
	registeredAt = 1 // the counter of its callbacks
	handledAt    = 2 // the semaphore of its interrupts
	runningAt    = 3 // the lock that keeps a callback from running beside itself
	queuedAt     = 5 // the counter of the runs that were asked for, or of a device's driver while it is bound
	shownAt      = 6 // the counter of the uses of the attributes that a driver gives each device
)

func keyOf(e *lower.Emitter, addr ir.Operand) ir.Operand { return e.Displace(addr, registeredAt) }

// unregisters waits for the callbacks of the object that an argument points to.
func unregisters(arg int) lower.Effect {
	return func(c *lower.Call) { drain(c.Emitter, keyOf(c.Emitter, c.Pointer(arg))) }
}

// invoke calls a function with the scene's lock, and its reference to the module.
func (s scene) invoke(e *lower.Emitter, result *ir.Type, function ir.Operand, args ...ir.Operand) {
	var status ir.Operand
	locked := func() { holding(e, s.lock, ir.Exclusive, func() { status = e.Invoke(result, function, args...) }) }
	// The test comes straight after the call, while the callee's paths are still apart.
	tested := func(call func()) {
		if call(); s.failed != nil && result != nil && result.Kind == ir.Int && result.Signed {
			e.When(e.BinaryConst(ir.Lt, status, 0), func() { e.Jump(s.failed) })
		}
	}
	if s.owner == nil {
		tested(locked)
		return
	}
	pinned := func() { holding(e, moduleLock(e.Unit), ir.Shared, locked) }
	e.Either(e.Truth(s.owner), func() { tested(pinned) }, func() { tested(locked) })
}

// perCall names the structs that the kernel makes anew for each callback that takes one.
const perCall = `kiocb iov_iter iovec vm_area_struct vm_fault poll_table_struct pt_regs dir_context file_lock seq_file
	kobj_uevent_env rtc_time rtc_wkalrm hd_geometry ifreq ethtool_drvinfo ethtool_cmd ktermios serial_struct serial_icounter_struct
	winsize kstat kstatfs timespec timespec64 sk_buff pipe_inode_info pipe_buffer splice_desc i2c_board_info rtc_param`

// arguments chooses what the kernel passes to a function. Buffers are the caller's own.
func (s scene) arguments(e *lower.Emitter, function *ctypes.Type) []ir.Operand {
	args := make([]ir.Operand, len(function.Params))
	for i, param := range function.Params {
		sized := i+1 < len(args) && function.Params[i+1].Kind == ctypes.Integer
		if target := pointee(param); sized && target != nil && target.Kind == ctypes.Void && s.data == nil {
			args[i] = buffer(e)
		} else {
			args[i] = s.argumentFor(e, param)
		}
	}
	return args
}

func (s scene) argumentFor(e *lower.Emitter, param *ctypes.Type) ir.Operand {
	target := pointee(param)
	switch {
	case target == nil:
	case target.Kind == ctypes.Void && s.data != nil:
		return s.data
	case target.Kind == ctypes.Integer && target.Size() == 1:
		return buffer(e)
	case target.IsScalar():
		return s.provided(e, target).addr
	case target.Kind == ctypes.Struct:
		for _, o := range slices.Backward(s.objects) {
			if part, ok := o.part(e, recordName(target)); ok {
				return part.addr
			}
		}
		if among(perCall, recordName(target)) {
			return s.provided(e, target).addr
		}
	}
	return e.Unknown(e.Type(param), ir.Unseen)
}

// call calls a function pointer, unless it is null.
func (s scene) call(e *lower.Emitter, function object) {
	if !isFunction(function) {
		return
	}
	unlessNull(e, function.addr, func() {
		args := s.arguments(e, function.typ)
		s.invoke(e, e.Type(function.typ.Elem), function.addr, args...)
		s.serveMapping(e, function.typ, args)
	})
}

// serveMapping serves the operations that a file's mmap has put in its mapping.
func (s scene) serveMapping(e *lower.Emitter, function *ctypes.Type, args []ir.Operand) {
	if len(args) == 2 && recordName(pointee(function.Params[0])) == "file" && recordName(pointee(function.Params[1])) == "vm_area_struct" {
		mapping := object{function.Params[1].Elem, args[1]}
		s.with(mapping).serve(e, mapping.follow(e, "vm_ops"))
	}
}
