package kernel

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// The calls that register a driver: as their first argument, after its owner, or with its probe.
const (
	driverRegistrations = `driver_register __platform_driver_register platform_driver_register __pci_register_driver pci_register_driver
		usb_register_driver spi_register_driver acpi_bus_register_driver pnp_register_driver pcmcia_register_driver
		amba_driver_register register_virtio_driver __register_virtio_driver __serio_register_driver __hid_register_driver sdio_register_driver
		eisa_driver_register isa_register_driver __vmbus_driver_register __gameport_register_driver`
	ownedDriverRegistrations = "i2c_register_driver __spi_register_driver"
	probingRegistrations     = "platform_driver_probe __platform_driver_probe"
)

func addDrivers(t *models.Table) {
	t.Add(driverRegistrations, mayFail(registersDriver(0))).Forks = true
	t.Add(ownedDriverRegistrations, mayFail(registersDriver(1))).Forks = true
	t.Add(probingRegistrations, mayFail(assigns(0, "probe", 1), registersDriver(0))).Forks = true
	t.Add(driverUnregistrations, unregisters(0))
}

const driverUnregistrations = `driver_unregister platform_driver_unregister pci_unregister_driver usb_deregister i2c_del_driver spi_unregister_driver
	acpi_bus_unregister_driver pnp_unregister_driver pcmcia_unregister_driver amba_driver_unregister unregister_virtio_driver
	serio_unregister_driver hid_unregister_driver sdio_unregister_driver eisa_driver_unregister isa_unregister_driver
	vmbus_driver_unregister gameport_unregister_driver`

// matchTables are the members by which a driver matches devices that it has not made.
const matchTables = "id_table of_match_table acpi_match_table"

// The callbacks of a driver. The kernel holds the device's lock around all of these.
const (
	binding   = "probe add connect"
	unbinding = "remove disconnect"
	powering  = `shutdown suspend resume reset_resume prepare complete freeze thaw poweroff restore suspend_late resume_early
		suspend_noirq resume_noirq freeze_late thaw_early freeze_noirq thaw_noirq poweroff_late restore_early poweroff_noirq restore_noirq`
)

// registersDriver lets any number of devices be bound, each on a thread of its own.
func registersDriver(arg int) lower.Effect {
	return func(c *lower.Call) {
		driver := argument(c, arg)
		all := callbacksOf(driver.typ, nil)
		if len(all) == 0 {
			return
		}
		s := scene{}.until(keyOf(c.Emitter, driver.addr)).with(driver)
		start := s.startMany
		if hasOwnDevice(c.Unit, driver.typ) {
			start = s.start
		}
		start(c.Emitter, "a device of "+driver.typ.String(), func(e *lower.Emitter, s scene) { s.bind(e, s.latest(), all) })
	}
}

// hasOwnDevice reports whether a platform driver can match only by name, and the
// module makes one device, in its init, to be matched.
func hasOwnDevice(u *lower.Unit, driver *ctypes.Type) bool {
	if recordName(driver) != "platform_driver" || usesMember(driver, matchTables) {
		return false
	}
	made := 0
	for _, symbol := range u.Tree.Symbols {
		if !among("platform_device_alloc platform_device_register platform_device_register_simple", symbol.Name) {
			continue
		}
		for _, call := range symbol.Calls {
			// The number -1 says that there is only one device of the name.
			if id, ok := call.Args[min(1, len(call.Args)-1)].(*tree.Int); !ok || int32(id.Value) != -1 {
				return false
			}
			made++
		}
	}
	return made == 1
}

func usesMember(typ *ctypes.Type, names string) bool {
	return typ.Kind == ctypes.Struct && slices.ContainsFunc(typ.Record.Members, func(member *ctypes.Member) bool {
		return member.Used && (among(names, member.Name) || usesMember(member.Type, names))
	})
}

// boundDriver holds the driver of this thread's device. In the device itself, it would give
// every callback to any unseen code that is given the device.
func boundDriver(u *lower.Unit) ir.Operand { return u.PerThread("the bound driver", u.Opaque) }

// bind probes a new device and, if that succeeds, uses it and then removes it.
func (s scene) bind(e *lower.Emitter, driver object, all []callback) {
	first, rest := split(all, binding)
	last, rest := split(rest, unbinding)
	power, rest := split(rest, powering)
	if recordName(driver.typ) == "serio_driver" { // serio_open starts those
		_, rest = split(rest, "interrupt")
	}
	if ids := driver.follow(e, "id_table"); recordName(ids.typ) != "" && ids.typ.IsComplete() && usesMember(driver.typ, "id_table") {
		s = s.with(object{ids.typ, e.Index(ids.addr, e.Convert(e.Unknown(e.Unsigned(2), ir.Unseen), e.Word), e.Type(ids.typ))})
	}
	device := s.provided(e, deviceType(e.Unit, slices.Concat(first, last, all)[0]))
	s = s.with(device)
	if generic, ok := driver.part(e, "device_driver"); ok {
		e.Store(boundDriver(e.Unit), generic.addr, ir.Hidden)
	}
	if mentions(e.Unit, managedActions) {
		models.Count(e, 1, boundKey(e, device))
	}
	s.runAll(e, driver, first, func() {
		bound := s.until(managedKey(e, device))
		bound.offer(e, driver, rest)
		// A device's attributes go before remove is called, unlike those of the driver itself.
		shown := e.Displace(device.device(e).addr, shownAt)
		if usesMember(driver.typ, "dev_groups") && !usesMember(driver.typ, "groups") {
			bound = bound.until(shown)
		}
		bound.serveGroupsOf(e, driver)
		e.Repeat(func() { oneOf(e, len(power), func(i int) { s.run(e, driver, power[i]) }) })
		if usesMember(driver.typ, "dev_groups") {
			drain(e, shown)
		}
		s.runAll(e, driver, last, func() {})
	})
	releaseManaged(e, device)
}

// deviceType returns what the first parameter of a callback points to.
func deviceType(u *lower.Unit, path callback) *ctypes.Type {
	if params := path[len(path)-1].Type.Elem.Params; len(params) > 0 && recordName(pointee(params[0])) != "" {
		return params[0].Elem
	}
	return record(u, "device")
}

func addDevices(t *models.Table) {
	t.Add("device_create", models.Prints(4), createsDevice)
	t.Add("device_create_with_groups", models.Prints(5), createsDevice)
	t.Add("device_register device_add platform_device_register platform_device_add", mayFail(registers(0, untilUnregistered))).Forks = true
	t.Add("device_del platform_device_del", unregisters(0))
	t.Add("device_initialize", resets(0))
	t.Add("dev_set_name kobject_set_name", models.Prints(1), status)
	t.Add("__class_create class_create platform_device_alloc", providesBlank)
	t.Add(`platform_device_register_simple platform_device_register_full platform_device_register_data platform_device_register_resndata
		root_device_register __root_device_register`, provides)
	t.Add("__class_register class_register bus_register", mayFail(registers(0))).Forks = true
	t.Add(`device_destroy bus_unregister root_device_unregister kobject_del
		device_init_wakeup device_set_wakeup_enable device_set_wakeup_capable pm_wakeup_event pm_stay_awake pm_relax
		dev_driver_string dev_name platform_get_irq platform_get_irq_byname platform_get_resource platform_get_resource_byname
		pm_runtime_* __pm_runtime_*`)
	t.Add("pm_runtime_enable", enablesRuntimePower)
	t.Add(managedActions, mayFail(addsAction)).Forks = true
	t.Add("device_get_match_data of_device_get_match_data i2c_get_match_data spi_get_device_match_data", findsMatchData)
}

// findsMatchData yields the data of any entry of the module's tables of devices, or null.
func findsMatchData(c *lower.Call) {
	found := c.Local(c.Opaque, "")
	c.Store(found, ir.Zero(c.Opaque), ir.Plain)
	for _, symbol := range c.Tree.Symbols {
		if symbol.Defined && symbol.Type.Kind == ctypes.Array && strings.HasSuffix(recordName(symbol.Type.Elem), "_device_id") {
			index := c.Convert(models.IntBetween(c.Emitter, ir.Unseen, 0, max(symbol.Type.Len-1, 0)), c.Word)
			entry := object{symbol.Type.Elem, c.Index(c.Address(symbol), index, c.Type(symbol.Type.Elem))}
			for _, name := range []string{"data", "driver_data"} {
				c.Maybe(func() { c.Store(found, c.Convert(entry.get(c.Emitter, name), c.Opaque), ir.Plain) })
			}
		}
	}
	c.Result = c.Load(c.Opaque, found, ir.Plain)
}

// enablesRuntimePower lets the driver's runtime callbacks run, even before its probe has returned.
func enablesRuntimePower(c *lower.Call) {
	device := argument(c, 0)
	driver := object{record(c.Unit, "device_driver"), c.Load(c.Opaque, boundDriver(c.Unit), ir.Hidden)}
	runtime, _ := split(callbacksOf(driver.typ, nil), "runtime_suspend runtime_resume runtime_idle")
	unlessNull(c.Emitter, driver.addr, func() {
		scene{}.with(device).until(managedKey(c.Emitter, device)).offer(c.Emitter, driver, runtime)
	})
}

// createsDevice makes a device of a class, whose attributes find the driver's data in it.
func createsDevice(c *lower.Call) {
	device := scene{}.provided(c.Emitter, record(c.Unit, "device"))
	device.set(c.Emitter, "driver_data", c.Arg(3))
	s := scene{}.with(device).until(keyOf(c.Emitter, device.addr))
	class := argument(c, 0)
	unlessNull(c.Emitter, class.addr, func() {
		s.serveGroupsOf(c.Emitter, class)
		naming, _ := split(callbacksOf(class.typ, nil), "devnode dev_uevent")
		s.offer(c.Emitter, class, naming)
	})
	if c.Name == "device_create_with_groups" {
		s.serveGroups(c.Emitter, c.Pointer(4))
	}
	c.Result = device.addr
}
