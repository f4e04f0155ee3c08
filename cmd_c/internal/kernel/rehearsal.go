package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// The analysis needs all that the kernel may do, and a witness only what it certainly can. So for witnesses
// a module is lowered once more, with one use of it in place of any: it is loaded with its default parameters,
// root opens its devices and works on them, its interrupts come, and it is unloaded.
//
// The rows here say how each call goes in that use. Any other keeps its model, and a thread that
// needs the result of one, or calls a function that has none, goes no further.

// Rehearsal returns that program.
func Rehearsal(program *tree.Program) (*ir.Program, error) {
	l := newLibrary(program)
	for _, add := range []func(*models.Table){rehearseServices, rehearseFiles, rehearseDevices} {
		add(&l.Table)
	}
	return lower.Program(program, l, func(e *lower.Emitter) error {
		prepareStatics(e)
		fillForeignTables(e)
		e.Store(isLoading(e.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden)
		runInits(e)
		e.Store(isLoading(e.Unit), ir.Zero(ir.Bool), ir.Hidden)
		runExit(e)
		e.End(&ir.Raise{Kind: ir.ExitThread})
		return nil
	})
}

func isLoading(u *lower.Unit) ir.Operand {
	return u.PerThread("whether the module is being loaded", ir.Bool)
}

// whileLoading is for a call that claims something. Anywhere but in init it may be made twice, and then fails.
func whileLoading(c *lower.Call) {
	c.When(c.BinaryConst(ir.Eq, c.Load(ir.Bool, isLoading(c.Unit), ir.Hidden), 0), func() { endWitness(c.Emitter) })
}

func stops(c *lower.Call) { endWitness(c.Emitter) }

// suppose has the witness say what it takes the machine to be like.
func suppose(e *lower.Emitter, what string) {
	e.Emit(&ir.Primitive{Op: ir.Suppose, Args: []ir.Operand{&ir.Const{Typ: &ir.Type{Kind: ir.Text, Size: 2 * e.Opaque.Size}, Text: what}}})
}

func rehearseServices(t *models.Table) {
	succeeds := models.Yields(0)
	t.Add("capable ns_capable", models.Yields(1))
	t.Add("signal_pending fatal_signal_pending", succeeds)
	t.Add(models.Variants("- rt_", "mutex_lock_interruptible mutex_lock_killable down_write_killable", "- _nested"), uses(0), models.Locks(ir.Lock{}), succeeds)
	t.Add("down_read_killable down_read_interruptible", uses(0), models.Locks(ir.Lock{Mode: ir.Shared}), succeeds)
	t.Add("down_interruptible down_killable wait_for_completion_interruptible wait_for_completion_killable", takes, succeeds)
	t.Add(models.Variants("- _ __", "copy_to_user", "-"), models.ReadsBytes(1, 2), succeeds)
	t.Add(models.Variants("- _ __", "copy_from_user", "-"), func(c *lower.Call) {
		c.Emit(&ir.Fill{Addr: c.Pointer(0), Byte: ir.Zero(ir.Byte), Size: c.Convert(c.Integer(2), c.SizeT)})
	}, succeeds)
	t.Add("devm_kzalloc", models.Allocates(ir.Alloc{Heap: true, Zeroed: true}, 1))
	t.Add("devm_kcalloc", models.Allocates(ir.Alloc{Heap: true, Zeroed: true}, 1, 2))

	// No caller need use what these register.
	t.Add(`device_create_file sysfs_create_file sysfs_create_file_ns register_reboot_notifier register_pm_notifier register_chrdev_region
		parport_register_driver acpi_bus_register_driver pnp_register_driver`, whileLoading, succeeds)
	t.Add("device_create __request_region __devm_request_region", whileLoading, provides)
	t.Add("proc_create proc_create_data proc_create_single_data proc_mkdir register_sysctl_table register_sysctl", whileLoading, func(c *lower.Call) {
		c.Result = c.Value(c.Opaque, &ir.Alloc{Elem: ir.Int64, Heap: true})
	})

	rehearseCounters(t)
	rehearseBits(t)

	// These wait, or keep others out, in ways that their models leave out.
	t.Add(`schedule io_schedule wait_on_bit wait_woken spin_unlock_wait parport_claim parport_claim_or_block request_dma request_resource
		disable_irq disable_irq_nosync synchronize_irq try_module_get __module_get`, stops)
}

// rehearseCounters takes every update for a barrier. One that is not is made so by smp_mb__before_atomic,
// of which nothing is left in a module for x86.
func rehearseCounters(t *models.Table) {
	addReturning(ir.SeqCst, func(names string, effects ...lower.Effect) {
		t.Add(models.Variants(counters, names, "_relaxed _acquire _release"), effects...)
	})
	for _, form := range arithmetic {
		t.Add(models.Variants(counters, form.name, "-"), counter.Updates(form.op, form.by, models.Always(ir.SeqCst)), models.AsBarrier)
	}
}

func rehearseBits(t *models.Table) {
	updates := func(op ir.Op, order ir.Order) lower.Effect {
		return func(c *lower.Call) {
			bit := bitOf(c)
			if op == ir.And {
				bit = c.BinaryConst(ir.Xor, bit, -1)
			}
			old := c.Value(c.SizeT, &ir.Update{Op: op, Addr: wordOf(c), Value: bit, Order: order, Barrier: order == ir.SeqCst})
			c.Result = c.Truth(c.Binary(ir.And, old, bitOf(c)))
		}
	}
	// As with counters, all are taken to be barriers.
	t.Add("set_bit test_and_set_bit test_and_set_bit_lock", updates(ir.Or, ir.SeqCst))
	t.Add("clear_bit clear_bit_unlock test_and_clear_bit", updates(ir.And, ir.SeqCst))
	t.Add("test_bit constant_test_bit variable_test_bit", func(c *lower.Call) {
		c.Result = c.Truth(c.Binary(ir.And, c.Load(c.SizeT, wordOf(c), ir.SeqCst), bitOf(c)))
	})
}

func bitOf(c *lower.Call) ir.Operand {
	return c.Binary(ir.Shl, ir.IntConst(c.SizeT, 1), c.BinaryConst(ir.Rem, c.Convert(c.Arg(0), c.SizeT), 8*c.SizeT.Size))
}

const (
	// localMajor is one that the kernel may hand out.
	localMajor = 240
	minorBits  = 20
)

func deviceNumber(e *lower.Emitter, major, minor ir.Operand) ir.Operand {
	typ := e.Unsigned(4)
	return e.Binary(ir.Or, e.BinaryConst(ir.Shl, e.Convert(major, typ), minorBits), e.Convert(minor, typ))
}

// isWithdrawn says that some device is unregistered. From then on none is opened.
func isWithdrawn(u *lower.Unit) ir.Operand {
	return u.Shared("whether a device is unregistered", ir.Bool)
}

func rehearseFiles(t *models.Table) {
	t.Add("alloc_chrdev_region", whileLoading, func(c *lower.Call) {
		c.Store(c.Pointer(0), deviceNumber(c.Emitter, ir.IntConst(c.Int, localMajor), c.Integer(1)), ir.Plain)
	}, models.Yields(0))
	t.Add("register_chrdev", whileLoading, func(c *lower.Call) { opensMajor(c, ir.Zero(c.Int), argument(c, 2)) })
	t.Add("__register_chrdev", whileLoading, func(c *lower.Call) { opensMajor(c, c.Integer(1), argument(c, 4)) })
	t.Add("cdev_add", whileLoading, func(c *lower.Call) {
		device := argument(c, 0)
		scene{}.with(device).openFiles(c.Emitter, device.follow(c.Emitter, "ops"), c.Integer(1), nil)
	}, models.Yields(0))
	t.Add("misc_register", whileLoading, opensMisc, models.Yields(0))

	withdraws := func(c *lower.Call) { c.Store(isWithdrawn(c.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden) }
	t.Add("unregister_chrdev __unregister_chrdev cdev_del", withdraws)
	t.Add("misc_deregister", func(c *lower.Call) { holding(c.Emitter, miscLock(c.Unit), ir.Exclusive, func() { withdraws(c) }) })
}

// opensMajor yields the major number if the caller has left that to the kernel.
func opensMajor(c *lower.Call, minor ir.Operand, operations object) {
	asked := c.Convert(c.Integer(0), c.Int)
	c.Result = c.Pick(c.Int, c.Truth(asked), ir.Zero(c.Int), ir.IntConst(c.Int, localMajor))
	scene{}.openFiles(c.Emitter, operations, deviceNumber(c.Emitter, c.Binary(ir.Add, asked, c.Result), minor), nil)
}

func opensMisc(c *lower.Call) {
	const major, anyMinor, firstGiven = 10, 255, 63
	device := argument(c, 0)
	minor := c.Convert(device.get(c.Emitter, "minor"), c.Int)
	minor = c.Pick(c.Int, c.BinaryConst(ir.Eq, minor, anyMinor), ir.IntConst(c.Int, firstGiven), minor)
	device.set(c.Emitter, "minor", minor)
	addMiscNode(c.Emitter, device)
	number := deviceNumber(c.Emitter, ir.IntConst(c.Int, major), minor)
	scene{}.with(device).openFiles(c.Emitter, device.follow(c.Emitter, "fops"), number, miscLock(c.Unit))
}

// openFiles opens a device twice. Two threads share the first file.
func (s scene) openFiles(e *lower.Emitter, operations object, number, opening ir.Operand) {
	if hasPerCPUData(e.Unit) { // the copies are one object
		return
	}
	inode := s.provided(e, record(e.Unit, "inode"))
	inode.set(e, "i_rdev", number)
	s = s.ownedBy(e, operations).with(inode, operations)
	s.certain = true
	for _, users := range []int{2, 1} {
		s.start(e, "an open file", func(e *lower.Emitter, s scene) { s.rehearseFile(e, users, opening) })
	}
}

func (s scene) rehearseFile(e *lower.Emitter, users int, opening ir.Operand) {
	const readWrite, nonBlocking, modes = 02, 04000, 0x1f // to read, write and seek
	operations, file := s.latest(), s.provided(e, record(e.Unit, "file"))
	file.set(e, "f_flags", e.Pick(e.Int, e.Unknown(ir.Bool, ir.Input), ir.IntConst(e.Int, readWrite|nonBlocking), ir.IntConst(e.Int, readWrite)))
	file.set(e, "f_mode", ir.IntConst(e.Int, modes))
	file.set(e, "f_op", operations.addr)
	file.set(e, "f_pos", ir.Zero(e.Int))
	if opening != nil {
		file.set(e, "private_data", s.objects[0].addr)
	}
	s = s.with(file)
	status := e.Local(e.Int, "")
	holding(e, opening, ir.Exclusive, func() {
		e.Store(status, e.Convert(e.Load(ir.Bool, isWithdrawn(e.Unit), ir.Hidden), e.Int), ir.Plain)
		e.When(e.BinaryConst(ir.Eq, e.Load(e.Int, status, ir.Plain), 0), func() {
			if open := operations.follow(e, "open"); isFunction(open) {
				unlessNull(e, open.addr, func() { e.Store(status, e.Invoke(e.Int, open.addr, s.arguments(e, open.typ)...), ir.Plain) })
			}
		})
	})
	e.When(e.BinaryConst(ir.Eq, e.Load(e.Int, status, ir.Plain), 0), func() {
		if hasMember(file, "f_op") {
			operations = file.follow(e, "f_op")
		}
		user := scene{certain: true}.until(keyOf(e, file.addr)).with(file, operations)
		for range users {
			user.start(e, "a user of the file", func(e *lower.Emitter, s scene) {
				operate(e, s.objects[0], s.latest())
				e.When(e.Unknown(ir.Bool, ir.Input), func() { operate(e, s.objects[0], s.latest()) })
			})
		}
		drain(e, keyOf(e, file.addr))
		s.pinnedBy(nil).call(e, operations.follow(e, "release"))
	})
}

// operate makes at most one system call on a file. The kernel holds no lock for any of these, if the file is a device.
func operate(e *lower.Emitter, file, operations object) {
	const userAddress, mostBytes, seekEnd = 1 << 16, 4096, 2
	done := e.NewBlock()
	for _, name := range []string{"read", "write", "unlocked_ioctl", "poll", "llseek"} {
		function := operations.follow(e, name)
		if !isFunction(function) || name == "llseek" && mentions(e.Unit, "nonseekable_open stream_open") {
			continue
		}
		unlessNull(e, function.addr, func() {
			e.When(e.Unknown(ir.Bool, ir.Input), func() {
				args := []ir.Operand{file.addr}
				switch name {
				case "unlocked_ioctl":
					args = append(args, e.Unknown(e.Unsigned(4), ir.Input), e.Unknown(e.SizeT, ir.Input))
				case "llseek":
					args = append(args, e.Unknown(ir.Int64, ir.Input), models.IntBetween(e, ir.Input, 0, seekEnd))
				case "poll":
					args = append(args, ir.Zero(e.Opaque))
				default:
					position := e.Value(e.Opaque, &ir.Alloc{Elem: ir.Int64, Heap: true, Zeroed: true})
					args = append(args, ir.IntConst(e.Opaque, userAddress), e.Convert(models.IntBetween(e, ir.Input, 0, mostBytes), e.SizeT), position)
				}
				e.Invoke(nil, function.addr, args...)
				e.Jump(done)
			})
		})
	}
	e.Continue(done)
}

// handlers counts the threads that raise interrupts. To free one line is to wait for all, which is one of the ways that it can go.
func handlers(u *lower.Unit) ir.Operand { return token(u, "the interrupt handlers") }

func rehearseDevices(t *models.Table) {
	t.Add("request_irq", raises(0, 4), models.Yields(0))
	t.Add("devm_request_irq", raises(1, 5), models.Yields(0))
	t.Add("free_irq devm_free_irq", func(c *lower.Call) { drain(c.Emitter, handlers(c.Unit)) })

	t.Add("__platform_driver_register platform_driver_register __pci_register_driver pci_register_driver spi_register_driver", whileLoading, probes(0), models.Yields(0))
	t.Add(ownedDriverRegistrations, whileLoading, probes(1), models.Yields(0))
	t.Add(driverUnregistrations, stops)
	t.Add("platform_device_add", whileLoading, func(c *lower.Call) {
		if mentions(c.Unit, driverRegistrations+" "+probingRegistrations) { // which may be bound to it now
			stops(c)
		}
	}, models.Yields(0))
	t.Add("pci_enable_device pcim_enable_device pci_request_regions", whileLoading, models.Yields(0))
}

// raises has a line's interrupt come up to twice. The handler and the flags are the arguments after the line.
func raises(line, device int) lower.Effect {
	const isShared, startsDisabled = 0x80, 0x80000 // IRQF_SHARED, IRQF_NO_AUTOEN
	return func(c *lower.Call) {
		taken := c.Shared("whether a line is taken", ir.Bool)
		c.When(c.Value(ir.Bool, &ir.Update{Op: ir.Exchange, Addr: taken, Value: ir.IntConst(ir.Bool, 1), Order: ir.Hidden}), func() { whileLoading(c) })
		c.When(c.Truth(c.BinaryConst(ir.And, c.Integer(line+2), startsDisabled)), func() { stops(c) })
		s := scene{certain: true}.until(handlers(c.Unit)).passing(c.Pointer(device)).with(object{nil, c.Integer(line)}, object{nil, c.Pointer(line + 1)})
		// The handlers of one line run in turn, and any two that share a line may have the same.
		own := c.Value(c.Opaque, &ir.Alloc{Elem: ir.Int64, Heap: true, Zeroed: true})
		s = s.under(c.Pick(c.Opaque, c.Truth(c.BinaryConst(ir.And, c.Integer(line+2), isShared)), token(c.Unit, "the shared lines"), own))
		s.start(c.Emitter, "an interrupt", func(e *lower.Emitter, s scene) {
			for range 2 {
				e.When(e.Unknown(ir.Bool, ir.Input), func() {
					suppose(e, "the device raises its interrupt")
					handle(e, s, s.latest().addr)
				})
			}
		})
	}
}

// probes binds a driver to one device, which is there already and matches the first entry of its table.
func probes(arg int) lower.Effect {
	return func(c *lower.Call) {
		driver := argument(c, arg)
		probe := driver.follow(c.Emitter, "probe")
		if !isFunction(probe) || len(probe.typ.Params) == 0 || !usesMember(driver.typ, matchTables) {
			stops(c)
			return
		}
		suppose(c.Emitter, "a device matches the driver")
		s := scene{}.with(driver, driver.follow(c.Emitter, "id_table"))
		s.objects = slices.DeleteFunc(s.objects, func(o object) bool { return recordName(o.typ) == "" })
		s = s.with(s.provided(c.Emitter, pointee(probe.typ.Params[0])))
		// What a failed probe has had managed is released next, which is not rehearsed.
		c.When(c.Truth(c.Invoke(c.Int, probe.addr, s.arguments(c.Emitter, probe.typ)...)), func() { stops(c) })
	}
}
