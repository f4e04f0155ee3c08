package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func addParallelPorts(t *models.Table) {
	t.Add("parport_register_device", registersPortDevice)
	t.Add("parport_unregister_device", unregisters(0))
	t.Add("parport_write", models.ReadsBytes(1, 2))
	t.Add("parport_read", models.FillsBytes(1, 2))
	t.Add(`parport_claim parport_claim_or_block parport_release parport_yield parport_yield_blocking parport_negotiate parport_set_timeout
		parport_find_number parport_find_base parport_get_port parport_put_port parport_wait_peripheral parport_pc_*`)
}

// registersPortDevice serves the preempt, wakeup and interrupt functions, which get the handle.
func registersPortDevice(c *lower.Call) {
	const handle = 6
	device := scene{}.with(argument(c, 0)).provided(c.Emitter, resultPointee(c))
	device.set(c.Emitter, "name", c.Arg(1))
	for i, typ := range c.Types {
		if isCallback(typ) {
			s := scene{}.until(keyOf(c.Emitter, device.addr)).passing(c.Pointer(handle)).with(object{typ.Elem, c.Pointer(i)})
			unlessNull(c.Emitter, c.Arg(i), func() {
				s.startMany(c.Emitter, "a callback of a parallel port", func(e *lower.Emitter, s scene) { s.call(e, s.latest()) })
			})
		}
	}
	c.Result = device.addr
}

func addSerialBuses(t *models.Table) {
	t.Add("i2c_transfer __i2c_transfer", transfersMessages)
	t.Add("spi_setup", status)
	t.Add("spi_sync spi_sync_locked", exchangesMessage, status)
	t.Add("i2c_check_functionality", boolean)
	t.Add("spi_write", models.ReadsBytes(1, 2), status)
	t.Add("spi_read", models.FillsBytes(1, 2), status)
	t.Add("spi_write_then_read", models.ReadsBytes(1, 2), models.FillsBytes(3, 4), status)
	t.Add("serio_open", mayFail(opensSerialPort)).Forks = true
	t.Add("serio_close", unregisters(0))
	t.Add("serio_write", status)
}

// transfersMessages fills or reads the buffer of each message of an array.
func transfersMessages(c *lower.Call) {
	const reads = 1 // I2C_M_RD
	first := argument(c, 1)
	if !hasMember(first, "buf") {
		return
	}
	c.Repeat(func() {
		index := c.Convert(c.Unknown(c.Unsigned(2), ir.Unseen), c.Word)
		c.Emit(&ir.Assume{Cond: c.Binary(ir.Lt, index, c.Convert(c.Integer(2), c.Word))})
		message := object{first.typ, c.Index(first.addr, index, c.Type(first.typ))}
		touch := func(write bool) func() {
			size := c.Convert(message.get(c.Emitter, "len"), c.SizeT)
			return func() {
				c.Emit(&ir.Touch{Addr: message.get(c.Emitter, "buf"), Size: size, Write: write, Clobber: write})
			}
		}
		c.Either(c.Truth(c.BinaryConst(ir.And, c.Convert(message.get(c.Emitter, "flags"), c.Int), reads)), touch(true), touch(false))
	})
}

// exchangesMessage reads and fills the buffers of each transfer on a message's list.
func exchangesMessage(c *lower.Call) {
	message, transfer := argument(c, 1), record(c.Unit, "spi_transfer")
	head, hasList := message.member(c.Emitter, "transfers")
	link := transfer.Record.Find("transfer_list")
	if !hasList || len(link) != 1 {
		models.Unmodelled(c)
		return
	}
	cursor := c.Local(c.Opaque, "")
	c.Store(cursor, head.addr, ir.Plain)
	c.Repeat(func() {
		next := c.Convert(object{head.typ, c.Load(c.Opaque, cursor, ir.Plain)}.get(c.Emitter, "next"), c.Opaque)
		c.Emit(&ir.Assume{Cond: c.Binary(ir.Ne, next, c.Convert(head.addr, c.Opaque))})
		c.Store(cursor, next, ir.Plain)
		at := object{transfer, c.Displace(next, -link[0].Offset)}
		size := c.Convert(at.get(c.Emitter, "len"), c.SizeT)
		for _, name := range []string{"tx_buf", "rx_buf"} {
			data, fills := at.get(c.Emitter, name), name == "rx_buf"
			unlessNull(c.Emitter, data, func() { c.Emit(&ir.Touch{Addr: data, Size: size, Write: fills, Clobber: fills}) })
		}
	})
	for _, name := range []string{"status", "actual_length", "frame_length"} {
		message.set(c.Emitter, name, c.Unknown(c.Int, ir.Unseen))
	}
}

// opensSerialPort lets bytes reach the driver, under the port's lock, even before its connect has returned.
func opensSerialPort(c *lower.Call) {
	port, driver := argument(c, 0), argument(c, 1)
	s := scene{}.with(port).until(keyOf(c.Emitter, port.addr))
	if lock, ok := port.member(c.Emitter, "lock"); ok {
		s = s.under(lock.addr)
	}
	interrupt, _ := split(callbacksOf(driver.typ, nil), "interrupt")
	s.offer(c.Emitter, driver, interrupt)
}

func addVirtio(t *models.Table) {
	t.Add("virtio_find_single_vq", func(c *lower.Call) {
		device := argument(c, 0)
		queue := scene{}.with(device).provided(c.Emitter, resultPointee(c))
		if len(c.Types) > 1 && isCallback(c.Types[1]) {
			s := scene{}.until(keyOf(c.Emitter, device.addr)).with(queue, object{c.Types[1].Elem, c.Pointer(1)})
			s.startMany(c.Emitter, "a callback of a virtqueue", func(e *lower.Emitter, s scene) { s.call(e, s.latest()) })
		}
		c.Result = c.Pick(c.Opaque, c.Undisturbed(), queue.addr, c.Convert(errorNumber(c.Emitter), c.Opaque))
	})
	t.Add("virtio_reset_device", unregisters(0))
	t.Add("virtio_device_ready virtqueue_kick virtqueue_enable_cb virtqueue_disable_cb")
}

func addIPMI(t *models.Table) {
	t.Add("ipmi_create_user", mayFail(createsUser)).Forks = true
	t.Add("ipmi_destroy_user", unregisters(0), status)
	t.Add("ipmi_request_settime", readsRequest, mayFail(respondsWith(-1))).Forks = true
	t.Add("ipmi_request_supply_msgs", readsRequest, mayFail(respondsWith(6))).Forks = true
	t.Add("ipmi_free_recv_msg", func(c *lower.Call) {
		message := argument(c, 0)
		done := message.follow(c.Emitter, "done")
		c.Either(c.Truth(done.addr), func() { scene{}.with(message).call(c.Emitter, done) }, func() { models.Frees(0)(c) })
	})
	t.Add("ipmi_get_version", models.Sets(1, 2))
	t.Add("ipmi_get_my_address ipmi_get_my_LUN", models.Sets(2), status)
	t.Add("ipmi_validate_addr", models.Gets(0), status)
	t.Add("ipmi_register_for_cmd ipmi_set_gets_events", subscribes, status)
	t.Add(`ipmi_addr_length ipmi_unregister_for_cmd ipmi_set_my_address ipmi_set_my_LUN
		ipmi_get_maintenance_mode ipmi_set_maintenance_mode ipmi_poll_interface`)
}

// createsUser makes a user, which holds its handlers and their data.
func createsUser(c *lower.Call) {
	user := c.Value(c.Opaque, &ir.Alloc{Elem: c.ArrayOf(c.Opaque, 2), Heap: true, Zeroed: true})
	c.Store(user, c.Pointer(1), ir.Hidden)
	c.Store(c.Displace(user, c.Opaque.Size), c.Pointer(2), ir.Hidden)
	c.Store(c.Pointer(3), user, ir.Plain)
	s := userScene(c.Emitter, user)
	_, alarms := split(callbacksOf(s.latest().typ, nil), messageHandler)
	s.offer(c.Emitter, s.latest(), alarms)
}

const messageHandler = "ipmi_recv_hndl"

// userScene returns the scene of a user's handlers, which are its latest object.
func userScene(e *lower.Emitter, user ir.Operand) scene {
	handlers := object{record(e.Unit, "ipmi_user_hndl"), e.Load(e.Opaque, user, ir.Hidden)}
	return scene{}.until(keyOf(e, user)).passing(e.Load(e.Opaque, e.Displace(user, e.Opaque.Size), ir.Hidden)).with(handlers)
}

// subscribes lets a user get any number of messages that answer no request.
func subscribes(c *lower.Call) {
	userScene(c.Emitter, c.Pointer(0)).startMany(c.Emitter, "an IPMI event", func(e *lower.Emitter, s scene) {
		s.with(newMessage(e, ir.Zero(e.Opaque))).call(e, s.latest().follow(e, messageHandler))
	})
}

func readsRequest(c *lower.Call) {
	models.Gets(1, 3)(c)
	c.Emit(&ir.Touch{Addr: argument(c, 3).get(c.Emitter, "data"), Extent: ir.Rest})
}

func newMessage(e *lower.Emitter, data ir.Operand) object {
	message := scene{}.blank(e, record(e.Unit, "ipmi_recv_msg"))
	message.set(e, "done", ir.Zero(e.Opaque))
	fillMessage(e, message, data)
	return message
}

func fillMessage(e *lower.Emitter, message object, data ir.Operand) {
	message.set(e, "user_msg_data", data)
	if body, ok := message.member(e, "msg"); ok {
		body.set(e, "data", buffer(e))
		for _, name := range []string{"netfn", "cmd", "data_len"} {
			body.set(e, name, e.Unknown(e.Int, ir.Unseen))
		}
	}
	message.set(e, "recv_type", e.Unknown(e.Int, ir.Unseen))
	message.set(e, "msgid", e.Unknown(e.Word, ir.Unseen))
}

// respondsWith sends the user's handler a response, in the message that an argument supplies or else in a new one.
func respondsWith(supplied int) lower.Effect {
	return func(c *lower.Call) {
		var message object
		if supplied < 0 {
			message = newMessage(c.Emitter, c.Arg(4))
		} else {
			message = object{record(c.Unit, "ipmi_recv_msg"), c.Pointer(supplied)}
			fillMessage(c.Emitter, message, c.Arg(4))
			finished := object{record(c.Unit, "ipmi_smi_msg"), c.Pointer(supplied - 1)}
			scene{}.with(finished).start(c.Emitter, "a sent IPMI message", func(e *lower.Emitter, s scene) { s.call(e, s.latest().follow(e, "done")) })
		}
		s := userScene(c.Emitter, c.Pointer(0))
		s.with(message, s.latest()).start(c.Emitter, "an IPMI response", func(e *lower.Emitter, s scene) {
			s.call(e, s.latest().follow(e, messageHandler))
		})
	}
}
