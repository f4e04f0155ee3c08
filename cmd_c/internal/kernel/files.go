package kernel

import (
	"math"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func addFiles(t *models.Table) {
	t.Add("misc_register", mayFail(registersMisc)).Forks = true
	t.Add("register_chrdev", mayFail(registers(2), models.Between(ir.Unseen, 0, math.MaxInt32))).Forks = true
	t.Add("__register_chrdev", mayFail(registers(4), models.Between(ir.Unseen, 0, math.MaxInt32))).Forks = true
	t.Add("cdev_alloc", providesBlank, orNull)
	t.Add("cdev_init", assigns(0, "ops", 1), marks("owner", 0))
	t.Add("cdev_add", mayFail(addsCharacterDevice)).Forks = true
	t.Add("cdev_device_add", mayFail(addsCharacterDevice, registers(1, untilUnregistered))).Forks = true
	t.Add("cdev_device_del", unregisters(1)) // the attributes, and not the files
	// These only stop new opens. The files that are open go on.
	t.Add("misc_deregister unregister_chrdev __unregister_chrdev cdev_del debugfs_remove debugfs_remove_recursive")
	t.Add("alloc_chrdev_region", models.Sets(0), status)
	t.Add("register_chrdev_region unregister_chrdev_region register_blkdev unregister_blkdev")
	t.Add("debugfs_create_file", func(c *lower.Call) { scene{}.passing(c.Pointer(3)).serve(c.Emitter, argument(c, 4)) }, provides)
	t.Add("debugfs_create_dir debugfs_create_symlink proc_mkdir proc_mkdir_mode proc_mkdir_data proc_symlink", provides, orNull)
	t.Add("proc_create proc_create_data", unlessNoMemory(createsEntry)).Forks = true
	t.Add("proc_create_single_data", unlessNoMemory(createsSingleEntry)).Forks = true
	t.Add("remove_proc_entry", func(c *lower.Call) {
		if key := entryName(c, 1); key != nil {
			drain(c.Emitter, key)
		}
	})
	t.Add("proc_remove", unregisters(0))
	t.Add("remove_proc_subtree proc_set_size proc_set_user")
	t.Add("PDE_DATA pde_data", func(c *lower.Call) { c.Result = argument(c, 0).get(c.Emitter, "i_private") })
	t.Add("simple_open", func(c *lower.Call) {
		argument(c, 1).set(c.Emitter, "private_data", argument(c, 0).get(c.Emitter, "i_private"))
	}, models.Yields(0))
	t.Add("nonseekable_open stream_open generic_file_open", models.Yields(0))
	t.Add("no_llseek noop_llseek default_llseek generic_file_llseek fixed_size_llseek no_seek_end_llseek")
	t.Add("poll_wait", uses(1))
	t.Add("new_sync_read new_sync_write do_sync_read do_sync_write compat_ptr_ioctl") // they call other operations of the file
	t.Add("blkdev_read_iter blkdev_write_iter blkdev_fsync generic_file_read_iter generic_file_write_iter generic_file_mmap noop_fsync")
	t.Add("splice_from_pipe", models.Gets(2), feedsActor)
	t.Add("fasync_helper", uses(3), func(c *lower.Call) { c.Store(c.Pointer(3), c.Unknown(c.Opaque, ir.Unseen), ir.Hidden) })
	t.Add("kill_fasync", uses(0))
	t.Add("fget fput get_file igrab iput ihold dget dput path_get path_put current_fs_time")
}

// feedsActor calls a function on each of a pipe's buffers, with a description that leads to the file.
func feedsActor(c *lower.Call) {
	const actor = 5
	if len(c.Types) > actor {
		c.Repeat(func() {
			scene{}.with(argument(c, 0), argument(c, 1)).call(c.Emitter, object{pointee(c.Types[actor]), c.Pointer(actor)})
		})
	}
}

func addsCharacterDevice(c *lower.Call) {
	device := argument(c, 0)
	scene{}.with(device).serve(c.Emitter, device.follow(c.Emitter, "ops"))
}

// registersMisc serves a miscellaneous device, all of which are opened under one mutex.
func registersMisc(c *lower.Call) {
	device := argument(c, 0)
	device.set(c.Emitter, "minor", c.Unknown(c.Int, ir.Unseen))
	scene{}.with(addMiscNode(c.Emitter, device)).serveGroupsOf(c.Emitter, device)
	scene{}.with(device).serveFiles(c.Emitter, device.follow(c.Emitter, "fops"), miscLock(c.Unit))
}

func miscLock(u *lower.Unit) ir.Operand { return token(u, "the kernel's misc_mtx") }

func addMiscNode(e *lower.Emitter, device object) object {
	node := scene{}.provided(e, record(e.Unit, "device"))
	node.set(e, "driver_data", device.addr)
	device.set(e, "this_device", node.addr)
	return node
}

// ownedBy has files hold a reference to the module, if their operations or their cdev have an owner.
func (s scene) ownedBy(e *lower.Emitter, operations object) scene {
	if _, hasOwner := operations.member(e, "owner"); !hasOwner || s.owner != nil {
		return s
	}
	s = s.pinnedBy(operations.get(e, "owner"))
	if len(s.objects) > 0 && recordName(s.objects[0].typ) == "cdev" {
		s = s.pinnedBy(e.Pick(e.Opaque, e.Truth(s.owner), s.owner, s.objects[0].get(e, "owner")))
	}
	return s.until(e.Pick(e.Opaque, e.Truth(s.owner), moduleUsers(e.Unit), token(e.Unit, "the files with no owner")))
}

// serveFiles lets any number of files be opened with some operations, under a lock if there is one.
func (s scene) serveFiles(e *lower.Emitter, operations object, opening ir.Operand) {
	inode := s.provided(e, record(e.Unit, "inode"))
	if s.data != nil {
		inode.set(e, "i_private", s.data)
	}
	s = s.ownedBy(e, operations)
	e.Repeat(func() {
		s.countOpen(e, 1)
		s.with(inode, operations).start(e, "an open file", func(e *lower.Emitter, s scene) { s.useFile(e, s.latest(), opening) })
	})
}

func (s scene) countOpen(e *lower.Emitter, amount int64) {
	if s.opens != nil {
		models.Count(e, amount, s.opens)
	}
}

// useFile opens a file, lets any number of threads operate on it, and releases it after them.
func (s scene) useFile(e *lower.Emitter, operations object, opening ir.Operand) {
	file := s.provided(e, record(e.Unit, "file"))
	mayReplace := recordName(operations.typ) == "file_operations" && usesMember(file.typ, "f_op")
	if opening != nil { // only a miscellaneous device has such a lock
		file.set(e, "private_data", s.objects[0].addr)
	}
	open, rest := split(callbacksOf(operations.typ, nil), "open proc_open")
	release, rest := split(rest, "release proc_release")
	s = s.with(file)
	if first := s.objects[0]; recordName(first.typ) == "usb_interface" {
		e.Store(openedInterface(e.Unit), first.addr, ir.Hidden)
	}
	s.under(opening).runAll(e, operations, open, func() {
		s.countOpen(e, -1)
		if mayReplace {
			operations = file.follow(e, "f_op")
		}
		s.until(keyOf(e, file.addr)).offer(e, operations, rest)
		drain(e, keyOf(e, file.addr))
		s.runAll(e, operations, release, func() {})
		s.finish(e)
	})
	s.countOpen(e, -1)
}

// entryName returns the counter of an entry that a literal names at the top of /proc, or nil.
func entryName(c *lower.Call, parent int) ir.Operand {
	name, isLiteral := c.Arg(0).(*ir.Address)
	if top, ok := c.Arg(parent).(*ir.Const); isLiteral && name.Global.ReadOnly && ok && top.Int == 0 {
		return token(c.Unit, "/proc/"+name.Global.Name)
	}
	return nil
}

// newEntry yields an entry of /proc, and returns the scene that lasts until it is removed.
func newEntry(c *lower.Call, data ir.Operand) scene {
	provides(c)
	s := scene{}.passing(data).until(keyOf(c.Emitter, c.Result))
	if key := entryName(c, 2); key != nil {
		return s.until(key)
	}
	return s
}

// createsEntry ignores the owner of the operations, as /proc does.
func createsEntry(c *lower.Call) {
	newEntry(c, c.Pointer(4)).pinnedBy(ir.Zero(c.Opaque)).serve(c.Emitter, argument(c, 3))
}

func createsSingleEntry(c *lower.Call) {
	newEntry(c, c.Pointer(4)).with(object{nil, c.Pointer(3)}).startMany(c.Emitter, "a reader of /proc", func(e *lower.Emitter, s scene) {
		sequence := s.provided(e, record(e.Unit, "seq_file"))
		sequence.set(e, "private", s.data)
		e.Invoke(nil, s.latest().addr, sequence.addr, ir.IntConst(e.Opaque, 1))
	})
}
