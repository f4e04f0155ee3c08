package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func addSequences(t *models.Table) {
	t.Add("seq_open", func(c *lower.Call) { openSequence(c, c.Pointer(1)) }, models.Yields(0))
	t.Add("seq_open_private __seq_open_private", func(c *lower.Call) {
		private := c.Value(c.Opaque, &ir.Alloc{Elem: ir.Byte, Count: c.Integer(2), Heap: true, Zeroed: true})
		openSequence(c, c.Pointer(1)).set(c.Emitter, "private", private)
		if c.Result = private; c.Name == "seq_open_private" {
			c.Result = ir.Zero(c.Int)
		}
	})
	t.Add("single_open single_open_size", func(c *lower.Call) {
		operations := record(c.Unit, "seq_operations")
		if operations.IsComplete() {
			made := object{operations, c.Value(c.Opaque, &ir.Alloc{Elem: c.Type(operations), Heap: true, Zeroed: true})}
			made.set(c.Emitter, "show", c.Arg(1))
			openSequence(c, made.addr).set(c.Emitter, "private", c.Arg(2))
		}
	}, models.Yields(0))
	t.Add("seq_read seq_lseek", func(c *lower.Call) { readSequence(c.Emitter, argument(c, 0)) })
	t.Add("seq_read_iter", func(c *lower.Call) { readSequence(c.Emitter, argument(c, 0).follow(c.Emitter, "ki_filp")) })
	t.Add("seq_release single_release", models.Yields(0))
	t.Add("seq_release_private", func(c *lower.Call) {
		sequence := object{record(c.Unit, "seq_file"), argument(c, 1).get(c.Emitter, "private_data")}
		free(c.Emitter, sequence.get(c.Emitter, "private"))
	}, models.Yields(0))
	t.Add("seq_printf", models.Prints(1))
	t.Add("seq_puts seq_escape", models.Reads(1))
	t.Add("seq_write", models.ReadsBytes(1, 2))
	t.Add("seq_putc seq_pad seq_put_decimal_ull seq_put_decimal_ll seq_has_overflowed")
	t.Add("seq_list_start seq_list_start_head", func(c *lower.Call) { walkList(c, c.Pointer(0), c.Pointer(0)) })
	t.Add("seq_list_next", func(c *lower.Call) { walkList(c, c.Pointer(0), c.Pointer(1)) }, models.Sets(2))
}

func openSequence(c *lower.Call, operations ir.Operand) object {
	sequence := scene{}.provided(c.Emitter, record(c.Unit, "seq_file"))
	sequence.set(c.Emitter, "op", operations)
	argument(c, 0).set(c.Emitter, "private_data", sequence.addr)
	return sequence
}

// readSequence runs start, then show and next for each item, and then stop, under the file's own mutex.
func readSequence(e *lower.Emitter, file object) {
	sequence := object{record(e.Unit, "seq_file"), file.get(e, "private_data")}
	operations, item := sequence.follow(e, "op"), e.Local(e.Opaque, "")
	position := e.Local(ir.Int64, "")
	step := func(name string, result *ir.Type, args ...ir.Operand) {
		function := operations.get(e, name)
		unlessNull(e, function, func() {
			if next := e.Invoke(result, function, append([]ir.Operand{sequence.addr}, args...)...); next != nil {
				e.Store(item, next, ir.Plain)
			}
		})
	}
	current := func() ir.Operand { return e.Load(e.Opaque, item, ir.Plain) }
	e.Store(position, e.Unknown(ir.Int64, ir.Unseen), ir.Plain)
	e.Store(item, ir.IntConst(e.Opaque, 1), ir.Plain)
	mutex, ok := sequence.member(e, "lock")
	if !ok {
		mutex.addr = e.Displace(sequence.addr, runningAt)
	}
	holding(e, mutex.addr, ir.Exclusive, func() {
		step("start", e.Opaque, position)
		e.Repeat(func() {
			e.Emit(&ir.Assume{Cond: e.Truth(current())})
			step("show", nil, current())
			e.Maybe(func() { step("next", e.Opaque, current(), position) })
		})
		step("stop", nil, current())
	})
}

// walkList yields any node that comes after another in a list, or null.
func walkList(c *lower.Call, from, head ir.Operand) {
	node := c.Local(c.Opaque, "")
	c.Store(node, from, ir.Plain)
	advance := func() {
		c.Store(node, c.Load(c.PointerTo(c.Type(record(c.Unit, "list_head"))), c.Load(c.Opaque, node, ir.Plain), ir.Plain), ir.Plain)
	}
	if c.Name != "seq_list_start_head" {
		advance()
	}
	c.Repeat(advance)
	found := c.Load(c.Opaque, node, ir.Plain)
	if c.Result = found; c.Name != "seq_list_start_head" {
		c.Result = c.Pick(c.Opaque, c.Binary(ir.Ne, found, head), found, ir.Zero(c.Opaque))
	}
	models.Or(ir.Unseen, 0)(c)
}
