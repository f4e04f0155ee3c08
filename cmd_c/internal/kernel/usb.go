package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// transfer is a URB, whose completion no witness shows, since that takes a device.
var transfer = job{record: "urb", function: "complete", local: true}

// These follow file.c, urb.c and message.c in drivers/usb/core.
func addUSB(t *models.Table) {
	t.Add("usb_register_dev", mayFail(registersMinor)).Forks = true
	t.Add("usb_deregister_dev", func(c *lower.Call) { drain(c.Emitter, c.Displace(c.Pointer(0), handledAt)) })
	t.Add("usb_find_interface", findsInterface, models.Or(ir.Unseen, 0))
	t.Add("usb_find_common_endpoints usb_find_common_endpoints_reverse", models.Sets(1, 2, 3, 4), status)

	t.Add("usb_alloc_urb", providesBlank, orNull)
	t.Add("usb_submit_urb", mayFail(submits)).Forks = true
	t.Add("usb_kill_urb usb_poison_urb", func(c *lower.Call) { unlessNull(c.Emitter, c.Pointer(0), func() { unregisters(0)(c) }) })
	t.Add("usb_get_urb", models.Returns(0))
	t.Add("usb_anchor_urb", uses(1))
	t.Add("usb_kill_anchored_urbs usb_unlink_anchored_urbs usb_wait_anchor_empty_timeout", uses(0))
	t.Add("usb_free_urb usb_unanchor_urb usb_unlink_urb usb_unpoison_urb usb_autopm_* usb_clear_halt usb_set_interface")
	t.Add("usb_alloc_coherent", models.Sets(3), models.Allocates(ir.Alloc{Heap: true}, 1), sharesResult, orNull)
	t.Add("usb_free_coherent", frees(2))

	t.Add("usb_bulk_msg usb_interrupt_msg", throughPipe(2, 3), models.Sets(4), status)
	t.Add("usb_control_msg", throughPipe(6, 7))
	t.Add("usb_control_msg_send", models.ReadsBytes(6, 7), status)
	t.Add("usb_control_msg_recv", models.FillsBytes(6, 7), status)
	t.Add("usb_string", models.FillsBytes(2, 3))

	t.Add("hid_open_report hid_hw_start hid_hw_open", status)
	t.Add("hid_hw_stop hid_hw_close")
	t.Add("hid_hw_raw_request", models.FillsBytes(2, 3))
	t.Add("hid_hw_output_report", models.ReadsBytes(1, 2))
	t.Add("hid_device_io_start", func(c *lower.Call) {
		c.Skip(ir.Gap{Pos: c.Pos, Reason: "heddle does not follow the reports that come before a probe has returned"})
	})
}

// openedInterface holds the interface whose file this thread opens, and interfaces any that has files.
func openedInterface(u *lower.Unit) ir.Operand { return u.PerThread("the opened interface", u.Opaque) }
func interfaces(u *lower.Unit) ir.Operand      { return u.Shared("the USB interfaces", u.Opaque) }

// registersMinor serves an interface's files. Deregistering waits for the opens, but closes nothing.
func registersMinor(c *lower.Call) {
	device := argument(c, 0)
	if !findsOnlyAtOpen(c.Unit) {
		c.Store(interfaces(c.Unit), device.addr, ir.Hidden)
	}
	s := scene{opens: c.Displace(device.addr, handledAt)}.with(device)
	s.serve(c.Emitter, argument(c, 1).follow(c.Emitter, "fops"))
	naming, _ := split(callbacksOf(argument(c, 1).typ, nil), "devnode")
	scene{}.with(device).offer(c.Emitter, argument(c, 1), naming)
}

// findsOnlyAtOpen reports whether every look-up of an interface is in a function that is only a file's open.
func findsOnlyAtOpen(u *lower.Unit) bool {
	opens := map[*tree.Symbol]bool{}
	for _, symbol := range u.Tree.Symbols {
		for _, initial := range symbol.Init {
			if recordName(symbol.Type) == "file_operations" && len(initial.Path) == 1 && initial.Path[0].Member.Name == "open" {
				opens[named(initial.Value)] = true
			}
		}
	}
	find := u.Tree.Linked["usb_find_interface"]
	return find == nil || !slices.ContainsFunc(find.Calls, func(call *tree.Call) bool { return !opens[call.Caller] || call.Caller.Mentions > 1 })
}

func findsInterface(c *lower.Call) {
	known := openedInterface(c.Unit)
	if !findsOnlyAtOpen(c.Unit) {
		known = interfaces(c.Unit)
	}
	c.Result = c.Load(c.Opaque, known, ir.Hidden)
}

// submits has the host controller fill a URB and its buffer, and then call its completion.
// One that submits its URB again may run beside the next.
func submits(c *lower.Call) {
	urb := argument(c, 0)
	shareWithDevice(c.Emitter, urb.addr, ir.Whole, nil)
	buffer := urb.get(c.Emitter, "transfer_buffer")
	unlessNull(c.Emitter, buffer, func() {
		shareWithDevice(c.Emitter, buffer, ir.Bytes, c.Convert(urb.get(c.Emitter, "transfer_buffer_length"), c.SizeT))
	})
	transfer.arm(c.Emitter, request{addr: urb.addr, cancel: registeredAt})
}

// throughPipe fills a buffer if the pipe in the second argument leads in, and otherwise reads it.
func throughPipe(buffer, size int) lower.Effect {
	const inward = 0x80 // USB_DIR_IN
	return func(c *lower.Call) {
		c.Either(c.Truth(c.BinaryConst(ir.And, c.Integer(1), inward)),
			func() { models.FillsBytes(buffer, size)(c) }, func() { models.ReadsBytes(buffer, size)(c) })
	}
}
