package kernel

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// uses is the kernel's own access to a lock, a timer or the like. Two uses do not race,
// but one does with whatever frees or initialises the object.
//
//	mutex_lock(&card->lock);   ||   kfree(card);
func uses(arg int) lower.Effect { return models.OnPrimitive(arg, ir.Touch{Order: ir.Relaxed}) }

// resets initialises or destroys such an object.
func resets(arg int) lower.Effect { return models.OnPrimitive(arg, ir.Touch{Write: true}) }

// free is kfree, called by the kernel.
func free(e *lower.Emitter, addr ir.Operand) {
	models.Frees(0)(&lower.Call{Emitter: e, Args: []ir.Operand{addr}})
}

func addReferences(t *models.Table) {
	t.Add("get_device kobject_get pci_dev_get usb_get_dev usb_get_intf of_node_get", uses(0), models.Returns(0))
	t.Add("put_device kobject_put platform_device_put", dropsReference)
	t.Add("device_unregister platform_device_unregister", unregisters(0), dropsReference)
	t.Add("class_destroy class_unregister", func(c *lower.Call) { release(c.Emitter, argument(c, 0)) })
	t.Add("pci_dev_put usb_put_dev usb_put_intf of_node_put") // the kernel's own code releases these
}

// releasers lists, for each struct that counts references, the ways to the function that the last one runs.
var releasers = map[string][]string{
	"device":  {"release", "type release", "class dev_release"},
	"kobject": {"ktype release"},
	"class":   {"class_release"},
}

// releasersOf returns those that the module may have set.
func releasersOf(typ *ctypes.Type) (found []callback) {
	for _, way := range releasers[recordName(typ)] {
		var path callback
		within := typ
		for name := range strings.FieldsSeq(way) {
			if recordName(within) == "" || within.Record.Find(name) == nil {
				break
			}
			path = append(path, within.Record.Find(name)...)
			within = pointee(path[len(path)-1].Type)
		}
		if within != nil && within.Kind == ctypes.Function && !slices.ContainsFunc(path, func(m *ctypes.Member) bool { return !m.Used }) {
			found = append(found, path)
		}
	}
	return found
}

// publishers are the calls after which the kernel may hold references of its own.
const publishers = `device_add device_register cdev_device_add platform_device_add platform_device_register kobject_add kobject_init_and_add
	device_create device_create_with_groups`

func dropsReference(c *lower.Call) {
	o := holderOf(c).device(c.Emitter)
	unlessNull(c.Emitter, o.addr, func() { release(c.Emitter, o) })
}

// release drops a reference that may be the last. If the kernel has one too, that may be the last, on any thread.
func release(e *lower.Emitter, o object) {
	paths := releasersOf(o.typ)
	if len(paths) == 0 {
		return
	}
	run := func(e *lower.Emitter, s scene) {
		oneOf(e, len(paths), func(i int) { s.run(e, s.latest(), paths[i]) })
	}
	s := scene{}.with(o)
	if !mentions(e.Unit, publishers) {
		run(e, s)
		return
	}
	e.Either(e.Unknown(ir.Bool, ir.Unseen), func() { run(e, s) }, func() { s.start(e, "the last holder of a "+o.typ.String(), run) })
}

// managedAllocators are the calls whose memory lasts until the driver is unbound from the device.
const managedAllocators = "devm_kmalloc devm_kzalloc devm_kcalloc devm_kmalloc_array devm_kstrdup dmam_alloc_coherent"

// managedMemory holds any of the blocks that the running probe has had from them.
func managedMemory(u *lower.Unit) ir.Operand { return u.PerThread("the managed memory", u.Opaque) }

func managesResult(c *lower.Call) {
	if !mentions(c.Unit, driverRegistrations+" "+ownedDriverRegistrations+" "+probingRegistrations) {
		c.Skip(ir.Gap{Pos: c.Pos, Reason: "heddle does not know when " + c.Name + "'s memory is freed, since it sees no driver for the device"})
	}
	c.Maybe(func() { c.Store(managedMemory(c.Unit), c.Result, ir.Hidden) })
}

// managedKey returns the counter of the callbacks that end when a device is unbound.
func managedKey(e *lower.Emitter, o object) ir.Operand {
	return e.Displace(o.device(e).addr, runningAt)
}

// managedActions ask for a call when the driver is unbound.
const managedActions = "devm_add_action __devm_add_action"

// boundKey returns the counter that is held from before a device's probe until after its remove.
func boundKey(e *lower.Emitter, o object) ir.Operand { return e.Displace(o.device(e).addr, queuedAt) }

// addsAction runs a function after remove and before managed memory is freed, beside the managed callbacks.
func addsAction(c *lower.Call) {
	bound := boundKey(c.Emitter, argument(c, 0))
	s := untilUnbound(c, scene{}, object{}).under(bound).passing(c.Pointer(2)).with(object{nil, c.Pointer(1)})
	s.start(c.Emitter, "a managed action", func(e *lower.Emitter, s scene) {
		drain(e, s.lock)
		s.invoke(e, nil, s.latest().addr, s.data)
	})
}

// device returns the struct device within an object, or else the object.
func (o object) device(e *lower.Emitter) object {
	inner, _ := o.part(e, "device")
	return cmp.Or(inner, o)
}

// releaseManaged follows remove, and a probe that fails.
func releaseManaged(e *lower.Emitter, device object) {
	if mentions(e.Unit, managedActions) {
		models.Count(e, -1, boundKey(e, device))
	}
	drain(e, managedKey(e, device))
	if mentions(e.Unit, managedAllocators) {
		free(e, e.Load(e.Opaque, managedMemory(e.Unit), ir.Hidden))
	}
}
