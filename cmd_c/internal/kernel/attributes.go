package kernel

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

func addAttributes(t *models.Table) {
	t.Add(`device_create_file device_create_bin_file driver_create_file class_create_file class_create_file_ns bus_create_file
		sysfs_create_bin_file sysfs_create_group sysfs_update_group sysfs_merge_group device_add_group devm_device_add_group`,
		mayFail(func(c *lower.Call) { attributeScene(c).serve(c.Emitter, argument(c, 1)) })).Forks = true
	t.Add("sysfs_create_file sysfs_create_file_ns sysfs_add_file_to_group", mayFail(func(c *lower.Call) {
		attributeScene(c).serveAttribute(c.Emitter, c.Pointer(1))
	})).Forks = true
	t.Add("sysfs_create_groups device_add_groups devm_device_add_groups", mayFail(func(c *lower.Call) {
		attributeScene(c).serveGroups(c.Emitter, c.Pointer(1))
	})).Forks = true
	t.Add(`device_remove_file device_remove_bin_file driver_remove_file class_remove_file class_remove_file_ns bus_remove_file
		sysfs_remove_bin_file sysfs_remove_file sysfs_remove_file_ns sysfs_remove_group sysfs_unmerge_group sysfs_remove_groups
		device_remove_group device_remove_groups`, func(c *lower.Call) {
		if key := attributeKey(c, holderOf(c)); key != nil {
			drain(c.Emitter, key)
		}
	})
	t.Add("sysfs_create_link sysfs_remove_link sysfs_notify kobject_uevent kobject_uevent_env", status)
	t.Add("kobject_create_and_add", provides, orNull)

	t.Add("register_sysctl_table", unlessNoMemory(registersControls(0))).Forks = true
	t.Add("register_sysctl register_sysctl_paths", unlessNoMemory(registersControls(1))).Forks = true
	t.Add("register_net_sysctl", unlessNoMemory(registersControls(2))).Forks = true
	t.Add("unregister_sysctl_table unregister_net_sysctl_table", unregisters(0))
	t.Add("proc_dostring proc_dointvec* proc_douintvec* proc_doulongvec* proc_dobool", transfersControl, models.Sets(3, 4), status)
}

// holderOf returns what the first argument adds an attribute to: the device, if it is the kobject of one.
func holderOf(c *lower.Call) object {
	if field := ir.Definition[*ir.FieldAddr](c.Arg(0)); field != nil && field.Field.Owner.Name == "struct device" {
		return object{record(c.Unit, "device"), field.X}
	}
	return argument(c, 0)
}

// attributeKey returns the counter for one static attribute of one holder, or nil.
// Each such attribute has an odd byte of its own in any holder.
func attributeKey(c *lower.Call, holder object) ir.Operand {
	attribute, isStatic := c.Arg(1).(*ir.Address)
	if !isStatic || attribute.Offset != 0 {
		return nil
	}
	offset := int64(queuedAt)
	for _, symbol := range c.Tree.Symbols {
		if symbol.Defined && symbol.Type.Kind == ctypes.Struct && hasAttribute(symbol.Type) {
			if offset += 2; symbol.Pos == attribute.Global.Pos && offset < holder.typ.Size() {
				return c.Displace(holder.addr, offset)
			}
		}
	}
	return nil
}

func hasAttribute(typ *ctypes.Type) bool {
	found, _ := embedded(typ, "attribute")
	return found != nil || recordName(typ) == "attribute_group"
}

// attributeScene lasts until the attribute is removed, or its holder is.
func attributeScene(c *lower.Call) scene {
	holder := holderOf(c)
	s := scene{}.with(holder).until(keyOf(c.Emitter, holder.addr))
	if strings.HasPrefix(c.Name, "devm_") {
		s = s.until(managedKey(c.Emitter, holder))
	}
	if key := attributeKey(c, holder); key != nil {
		return s.until(key)
	}
	return s
}

// useAttribute shows or stores a struct attribute, by what is around it. All the kinds have those two in one place.
func (s scene) useAttribute(e *lower.Emitter, attribute ir.Operand) {
	kind := "kobj_attribute"
	for _, o := range s.objects {
		if device, _ := embedded(o.typ, "device"); device != nil {
			kind = "device_attribute"
		}
	}
	around, verbs := object{record(e.Unit, kind), attribute}, []string{"show", "store"}
	oneOf(e, len(verbs), func(i int) { s.with(around).call(e, around.follow(e, verbs[i])) })
}

func (s scene) serveAttribute(e *lower.Emitter, attribute ir.Operand) {
	s.with(object{nil, attribute}).startMany(e, "a use of sysfs", func(e *lower.Emitter, s scene) { s.useAttribute(e, s.latest().addr) })
}

// serveAttributes serves a list that ends with null. Each entry is used by itself, which keeps it with its functions.
func (s scene) serveAttributes(e *lower.Emitter, list ir.Operand) {
	s.with(object{nil, list}).startMany(e, "a use of sysfs", func(e *lower.Emitter, s scene) {
		list := s.latest().addr
		for i := range longestArray(e.Unit, "attribute") {
			attribute := e.Load(e.Opaque, e.Displace(list, int64(i)*e.Opaque.Size), ir.Hidden)
			e.Maybe(func() {
				unlessNull(e, attribute, func() { s.useAttribute(e, attribute) })
				s.finish(e)
			})
			e.Emit(&ir.Assume{Cond: e.Truth(attribute)})
		}
		attribute := anyOf(e, list)
		unlessNull(e, attribute, func() { s.useAttribute(e, attribute) })
	})
}

// anyOf yields any element of an array of pointers.
func anyOf(e *lower.Emitter, array ir.Operand) ir.Operand {
	index := e.Convert(e.Unknown(e.Unsigned(2), ir.Unseen), e.Word)
	return e.Load(e.Opaque, e.Index(array, index, e.Opaque), ir.Hidden)
}

// forEach runs body on the elements of an array of pointers, if there is one.
func forEach(e *lower.Emitter, array ir.Operand, body func(element ir.Operand)) {
	unlessNull(e, array, func() { e.Repeat(func() { body(anyOf(e, array)) }) })
}

func (s scene) serveGroup(e *lower.Emitter, group object) {
	for _, path := range callbacksOf(group.typ, nil) {
		e.Repeat(func() { s.run(e, group, path) }) // is_visible, as the files are made
	}
	attributes := group.get(e, "attrs")
	unlessNull(e, attributes, func() { s.serveAttributes(e, attributes) })
	forEach(e, group.get(e, "bin_attrs"), func(attribute ir.Operand) { s.serve(e, object{record(e.Unit, "bin_attribute"), attribute}) })
}

func (s scene) serveGroups(e *lower.Emitter, groups ir.Operand) {
	forEach(e, groups, func(group ir.Operand) { s.serve(e, object{record(e.Unit, "attribute_group"), group}) })
}

// serveGroupsOf serves the lists of attribute groups that the module has put in an object, or in a device's type or class.
func (s scene) serveGroupsOf(e *lower.Emitter, o object) {
	for _, member := range o.typ.Record.Members {
		switch {
		case !member.Used:
		case isGroupList(member):
			s.serveGroups(e, o.at(e, member).value(e))
		case member.Type.Kind == ctypes.Array && recordName(pointee(member.Type.Elem)) == "attribute_group":
			s.serveGroups(e, o.at(e, member).addr)
		case member.Type.Kind == ctypes.Struct:
			s.serveGroupsOf(e, o.at(e, member))
		case recordName(o.typ) == "device" && among("device_type class", recordName(pointee(member.Type))):
			kind := o.follow(e, member.Name)
			unlessNull(e, kind.addr, func() { s.serveGroupsOf(e, kind) })
		}
	}
}

func isGroupList(member *ctypes.Member) bool {
	return recordName(pointee(pointee(member.Type))) == "attribute_group"
}

func registersControls(arg int) lower.Effect {
	return func(c *lower.Call) {
		provides(c)
		scene{}.until(keyOf(c.Emitter, c.Result)).serve(c.Emitter, argument(c, arg))
	}
}

const writeBits = 0o222

// serveControls serves a sysctl table and those below it.
func (s scene) serveControls(e *lower.Emitter, table object, depth int) {
	s.with(table).startMany(e, "a use of a sysctl", func(e *lower.Emitter, s scene) {
		first, entry := s.latest(), e.Local(e.Opaque, "")
		// Each entry is used by itself, which keeps its mode with its data.
		e.Store(entry, ir.Zero(e.Opaque), ir.Plain)
		oneOf(e, longestArray(e.Unit, "ctl_table"), func(i int) {
			at := object{table.typ, e.Displace(first.addr, int64(i)*table.typ.Size())}
			e.Emit(&ir.Assume{Cond: e.Truth(at.get(e, "procname"))})
			useControl(e, at)
			e.Store(entry, at.get(e, "child"), ir.Plain)
		})
		if child := e.Load(e.Opaque, entry, ir.Plain); depth < budget.KernelSysctlDepth {
			unlessNull(e, child, func() { s.serveControls(e, object{table.typ, child}, depth+1) })
		}
	})
}

// longestArray returns the length of the longest static array of a struct, or of pointers to it.
func longestArray(u *lower.Unit, of string) int {
	var longest int64 = 1
	for _, symbol := range u.Tree.Symbols {
		if symbol.Type.Kind == ctypes.Array && (recordName(symbol.Type.Elem) == of || recordName(pointee(symbol.Type.Elem)) == of) {
			longest = max(longest, symbol.Type.Len)
		}
	}
	return int(longest)
}

func useControl(e *lower.Emitter, entry object) {
	handler, writes := entry.get(e, "proc_handler"), e.Unknown(ir.Bool, ir.Unseen)
	writable := e.Truth(e.BinaryConst(ir.And, e.Convert(entry.get(e, "mode"), e.Int), writeBits))
	mode := e.Pick(e.Int, writable, writes, ir.Zero(e.Int))
	unlessNull(e, handler, func() {
		e.Invoke(nil, handler, entry.addr, mode, buffer(e), e.Local(e.SizeT, ""), e.Local(ir.Int64, ""))
	})
}

// transfersControl reads or writes the variable behind a sysctl.
func transfersControl(c *lower.Call) {
	entry := argument(c, 0)
	data, size := entry.get(c.Emitter, "data"), c.Convert(entry.get(c.Emitter, "maxlen"), c.SizeT)
	order := ir.Relaxed // numbers go through READ_ONCE and WRITE_ONCE
	if c.Name == "proc_dostring" {
		order = ir.Plain
	}
	c.Emit(&ir.Touch{Addr: data, Size: size, Order: order})
	if strings.HasSuffix(c.Name, "_minmax") {
		for _, bound := range []string{"extra1", "extra2"} {
			limit := entry.get(c.Emitter, bound)
			unlessNull(c.Emitter, limit, func() { c.Emit(&ir.Touch{Addr: limit, Size: ir.IntConst(c.SizeT, c.Int.Size)}) })
		}
	}
	c.When(c.Truth(c.Arg(1)), func() { c.Emit(&ir.Touch{Addr: data, Size: size, Order: order, Write: true, Clobber: true}) })
}
