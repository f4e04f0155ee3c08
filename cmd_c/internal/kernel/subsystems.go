package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// A rule adds to the scene in which a registered object is called back.
type rule func(c *lower.Call, s scene, o object) scene

// registers serves the callbacks of what an argument points to.
func registers(arg int, rules ...rule) lower.Effect {
	return func(c *lower.Call) {
		s, o := scene{}, argument(c, arg)
		for _, rule := range rules {
			s = rule(c, s, o)
		}
		s.serve(c.Emitter, o)
	}
}

// untilUnregistered is for an object whose unregistration waits for its callbacks.
func untilUnregistered(c *lower.Call, s scene, o object) scene {
	return s.until(keyOf(c.Emitter, o.addr))
}

// under is for callbacks that the kernel makes with one of its own locks held.
func under(lock string) rule {
	return func(c *lower.Call, s scene, _ object) scene { return s.under(token(c.Unit, "the kernel's "+lock)) }
}

// pinned is for callbacks that run on behalf of an open file, and so hold a reference to the owner.
func pinned(c *lower.Call, s scene, o object) scene {
	if hasMember(o, "owner") {
		return s.pinnedBy(o.get(c.Emitter, "owner"))
	}
	for _, table := range []string{"ops", "fops"} {
		if holder := o.follow(c.Emitter, table); hasMember(holder, "owner") {
			return s.pinnedBy(holder.get(c.Emitter, "owner"))
		}
	}
	return s
}

func hasMember(o object, name string) bool {
	return recordName(o.typ) != "" && o.typ.Record.Find(name) != nil
}

// passes gives the callbacks an argument of the registration, as data or by its type.
func passes(arg int) rule {
	return func(c *lower.Call, s scene, _ object) scene { return s.passing(c.Pointer(arg)).with(argument(c, arg)) }
}

// A subsystem is a pair of functions, with the argument that is registered.
type subsystem struct {
	register, unregister string
	arg                  int
	rules                []rule
}

// waiting lists the subsystems whose unregistration waits for the callbacks that are running.
var waiting = []subsystem{
	{`atomic_notifier_chain_register blocking_notifier_chain_register srcu_notifier_chain_register
		bus_register_notifier`, `atomic_notifier_chain_unregister blocking_notifier_chain_unregister
		srcu_notifier_chain_unregister bus_unregister_notifier`, 1, []rule{onePanic}},
	{`register_die_notifier register_inetaddr_notifier register_inet6addr_notifier register_keyboard_notifier register_vt_notifier
		register_module_notifier register_memory_notifier register_oom_notifier register_restart_handler register_acpi_notifier
		fb_register_client usb_register_notify register_shrinker hwrng_register kmsg_dump_register register_console input_register_handler
		input_register_device rfkill_register`,
		`unregister_die_notifier unregister_inetaddr_notifier unregister_inet6addr_notifier unregister_keyboard_notifier
		unregister_vt_notifier unregister_module_notifier unregister_memory_notifier unregister_oom_notifier unregister_restart_handler
		unregister_acpi_notifier fb_unregister_client usb_unregister_notify unregister_shrinker hwrng_unregister kmsg_dump_unregister
		unregister_console input_unregister_handler rfkill_unregister`, 0, nil},
	{"register_reboot_notifier", "unregister_reboot_notifier", 0, nil},
	{"register_pm_notifier", "unregister_pm_notifier", 0, []rule{under("pm_mutex")}},
	{"register_syscore_ops", "unregister_syscore_ops", 0, []rule{under("syscore_ops_lock")}},
	{"register_netdevice_notifier", "unregister_netdevice_notifier", 0, []rule{under("rtnl_mutex")}},
	{"register_cpu_notifier __register_cpu_notifier", "unregister_cpu_notifier __unregister_cpu_notifier", 0, []rule{under("cpu_add_remove_lock")}},
	{"parport_register_driver __parport_register_driver", "parport_unregister_driver", 0, []rule{under("registration_lock")}},
	{"ipmi_smi_watcher_register", "ipmi_smi_watcher_unregister", 0, []rule{under("smi_watchers_mutex")}},
	{"register_sysrq_key", "unregister_sysrq_key", 1, nil},
	{"led_classdev_register led_classdev_register_ext", "led_classdev_unregister", 1, nil},
	{"i2c_add_adapter i2c_add_numbered_adapter", "i2c_del_adapter", 0, nil},
	{"gpiochip_add gpiochip_add_data", "gpiochip_remove", 0, nil},
	{"watchdog_register_device", "watchdog_unregister_device", 0, []rule{oneAtATime}},
}

// onePanic is for the chain that only the first processor to panic calls.
func onePanic(c *lower.Call, s scene, o object) scene {
	if chain, ok := c.Arg(0).(*ir.Address); ok && chain.Global.Name == "panic_notifier_list" {
		return under("panic_cpu")(c, s, o)
	}
	return s
}

// untilUnbound is for what is registered on behalf of the device in the first argument.
func untilUnbound(c *lower.Call, s scene, _ object) scene {
	return s.until(managedKey(c.Emitter, argument(c, 0)))
}

// oneAtATime is for an object whose callbacks run under a lock of its own. A watchdog's restart does not.
func oneAtATime(c *lower.Call, s scene, o object) scene {
	if unlocked, _ := split(callbacksOf(o.typ, nil), "restart"); len(unlocked) > 0 {
		return s
	}
	return s.under(c.Displace(o.addr, runningAt))
}

func addSubsystems(t *models.Table) {
	for _, s := range waiting {
		t.Add(s.register, mayFail(registers(s.arg, append([]rule{untilUnregistered}, s.rules...)...))).Forks = true
		t.Add(s.unregister, unregisters(s.arg))
	}
	t.Add("atomic_notifier_call_chain blocking_notifier_call_chain raw_notifier_call_chain srcu_notifier_call_chain", exposes(2))
	t.Add("raw_notifier_chain_register __register_nmi_handler", mayFail(registers(1))).Forks = true
	t.Add("rtc_device_register devm_rtc_device_register", func(c *lower.Call) {
		provides(c)
		parent, key := 1, keyOf(c.Emitter, c.Result)
		if c.Name != "rtc_device_register" {
			parent, key = 0, managedKey(c.Emitter, argument(c, 0))
		}
		registers(2, passes(parent), func(_ *lower.Call, s scene, _ object) scene { return s.until(key) })(c)
	})
	t.Add("rtc_device_unregister", unregisters(0))
	t.Add("raw_notifier_chain_unregister unregister_nmi_handler rtc_update_irq watchdog_init_timeout")

	t.Add("input_allocate_device devm_input_allocate_device", providesBlank, orNull)
	t.Add("input_event input_report_* input_sync input_mt_* input_set_capability input_set_abs_params", uses(0), asDeclared)
	t.Add("input_unregister_device", unregisters(0), frees(0))
	t.Add("input_free_device", frees(0))
	addTerminals(t)
	addBlock(t)
	addNetwork(t)
}

// exposes hands an argument to code that is not modelled.
func exposes(arg int) lower.Effect {
	return func(c *lower.Call) {
		c.Invoke(nil, c.Unknown(c.Opaque, ir.Unseen), c.Arg(arg))
	}
}

func addTerminals(t *models.Table) {
	t.Add("__tty_alloc_driver alloc_tty_driver", providesBlank, func(c *lower.Call) {
		object{record(c.Unit, "tty_driver"), c.Result}.set(c.Emitter, "owner", c.Unknown(c.Opaque, ir.Unseen))
		if len(c.Args) > 1 {
			object{record(c.Unit, "tty_driver"), c.Result}.set(c.Emitter, "owner", c.Arg(1))
		}
	})
	t.Add("tty_set_operations", assigns(0, "ops", 1))
	t.Add("tty_register_driver", mayFail(servesTerminals)).Forks = true
	t.Add("tty_port_open", callsPort("activate"))
	t.Add("tty_port_close tty_port_hangup", callsPort("shutdown"))
	t.Add("tty_insert_flip_string", uses(0), models.ReadsBytes(1, 2))
	t.Add("tty_insert_flip_string_fixed_flag", uses(0), models.ReadsBytes(1, 3))
	t.Add("tty_insert_flip_char tty_flip_buffer_push tty_schedule_flip tty_buffer_request_room tty_port_tty_wakeup", uses(0))
	t.Add("tty_port_init tty_port_destroy", resets(0))
	t.Add(`tty_unregister_driver put_tty_driver tty_driver_kref_put tty_port_link_device
		tty_register_device tty_port_register_device tty_unregister_device
		tty_wakeup tty_hangup tty_kref_put tty_hung_up_p tty_get_baud_rate
		tty_termios_baud_rate tty_encode_baud_rate tty_termios_encode_baud_rate tty_ldisc_flush`)
	t.Add("uart_add_one_port", mayFail(registers(1), func(c *lower.Call) {
		if driver := argument(c, 0); recordName(driver.typ) != "" && usesMember(driver.typ, "cons") {
			scene{}.serve(c.Emitter, driver.follow(c.Emitter, "cons"))
		}
	})).Forks = true
	t.Add(`uart_register_driver uart_unregister_driver uart_remove_one_port uart_get_baud_rate uart_get_divisor uart_update_timeout
		uart_write_wakeup uart_insert_char uart_handle_dcd_change uart_handle_cts_change`)
}

// servesTerminals opens any number of terminals. Each is opened and closed under its own lock.
func servesTerminals(c *lower.Call) {
	driver := argument(c, 0)
	pinned(c, scene{}, driver).with(driver).startMany(c.Emitter, "a terminal", func(e *lower.Emitter, s scene) {
		driver, terminal := s.latest(), s.provided(e, record(e.Unit, "tty_struct"))
		all := callbacksOf(driver.typ, nil)
		install, rest := split(all, "install")
		locked, rest := split(rest, "open close hangup")
		open, _ := split(locked, "open")
		s = s.with(terminal)
		s.runAll(e, driver, append(install, open...), func() {
			s.under(e.Displace(terminal.addr, runningAt)).offer(e, driver, locked)
			s.offer(e, driver, rest)
		})
	})
}

// callsPort runs an operation of a struct tty_port, under the port's mutex.
func callsPort(name string) lower.Effect {
	return func(c *lower.Call) {
		port := argument(c, 0)
		s, operations := scene{}.with(argument(c, 1), port), port.follow(c.Emitter, "ops")
		unlessNull(c.Emitter, operations.addr, func() {
			if mutex, ok := port.member(c.Emitter, "mutex"); ok {
				c.Maybe(func() { s.under(mutex.addr).call(c.Emitter, operations.follow(c.Emitter, name)) })
			}
			for _, other := range []string{"carrier_raised", "dtr_rts"} {
				c.Maybe(func() { s.call(c.Emitter, operations.follow(c.Emitter, other)) })
			}
		})
	}
}

func addBlock(t *models.Table) {
	t.Add("alloc_disk alloc_disk_node blk_alloc_queue blk_alloc_queue_node", providesBlank)
	t.Add("add_disk", func(c *lower.Call) {
		disk := argument(c, 0)
		pinned(c, scene{}, disk).with(disk, scene{}.with(disk).provided(c.Emitter, record(c.Unit, "block_device"))).serve(c.Emitter, disk.follow(c.Emitter, "fops"))
	})
	t.Add("blk_init_queue", providesBlank, func(c *lower.Call) {
		queue := object{record(c.Unit, "request_queue"), c.Result}
		queue.set(c.Emitter, "queue_lock", c.Arg(1))
		servesQueue(c, queue, 0, c.Pointer(1))
	})
	t.Add("blk_queue_make_request", func(c *lower.Call) { servesQueue(c, argument(c, 0), 1, nil) })
	t.Add("blk_cleanup_queue", unregisters(0))
	t.Add(`del_gendisk put_disk blk_queue_max_* blk_queue_logical_block_size blk_queue_physical_block_size blk_queue_bounce_limit
		blk_queue_flush blk_queue_io_* blk_queue_segment_boundary blk_queue_dma_alignment blk_queue_rq_timeout blk_fetch_request
		blk_peek_request blk_start_request blk_requeue_request blk_end_request* __blk_end_request* blk_stop_queue bio_endio
		check_disk_change set_disk_ro set_blocksize bdget bdput bdgrab blkdev_get blkdev_put`)
}

// servesQueue lets requests reach the function in an argument, under a lock if there is one.
func servesQueue(c *lower.Call, queue object, function int, lock ir.Operand) {
	if function >= len(c.Types) || !isCallback(c.Types[function]) {
		return
	}
	s := scene{}.until(keyOf(c.Emitter, queue.addr)).with(queue, object{c.Types[function].Elem, c.Pointer(function)})
	if _, isNull := lock.(*ir.Const); !isNull {
		s = s.under(lock)
	}
	s.startMany(c.Emitter, "a block request", func(e *lower.Emitter, s scene) { s.call(e, s.latest()) })
}
