package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A Group is a counter at its own address. A limit only removes schedules, so the analyses ignore it.
var errgroupModels = map[string]Model{
	"WithContext":    groupWithContext,
	"Group.Go":       groupGo,
	"Group.TryGo":    groupTryGo,
	"Group.Wait":     groupWait,
	"Group.SetLimit": writeField(groupLimit),
}

// groupLimit is the field that holds the limit, which no lock guards. A task reads it as it starts and as it ends.
const groupLimit = "sem"

func groupWithContext(c *call) ir.Operand {
	context, cancel := derive(c.Builder, c.firstParam(), c.args[0])
	group := c.New(c.result.Fields[0].Type.Elem)
	if slot := field(c.Builder, group, "cancel"); slot != nil {
		c.Store(slot, cancel, ir.Hidden)
	} else {
		c.Spawn(repr.Dynamic(cancel)) // with nowhere to keep it, it may run at any time
	}
	return c.Pack(c.result, group, context)
}

func cancelGroup(b repr.Builder, group, cause ir.Operand) {
	if slot := field(b, group, "cancel"); slot != nil {
		cancel := b.Load(slot, ir.Hidden)
		b.When(b.IsSet(cancel), func() {
			b.Leak(cause)
			b.Call(nil, repr.Dynamic(cancel))
		})
	}
}

func groupGo(c *call) ir.Operand {
	touchField(c.Builder, c.args[0], groupLimit, false)
	startCounted(c.Builder, "errgroup.Group.Go", groupTask, c.args[0], c.args[1])
	return nil
}

func groupTask(b repr.Builder, args []ir.Operand) {
	group, task := args[0], args[1]
	err := b.Call(b.Type(types.Universe.Lookup("error").Type()), repr.Dynamic(task))
	b.When(b.IsSet(err), func() {
		if slot := field(b, group, "err"); slot != nil {
			b.When(b.Compare(ir.Eq, b.Load(slot, ir.Hidden), ir.Zero(err.Type())), func() { b.Store(slot, err, ir.Hidden) })
		}
		cancelGroup(b, group, err)
	})
	touchField(b, group, groupLimit, false)
}

func groupTryGo(c *call) ir.Operand {
	started := c.Unknown(ir.Bool)
	c.When(started, func() { groupGo(c) })
	return started
}

func groupWait(c *call) ir.Operand {
	waitForAll(c.Builder, c.args[0])
	cancelGroup(c.Builder, c.args[0], ir.Zero(c.Word))
	if slot := field(c.Builder, c.args[0], "err"); slot != nil {
		return c.Load(slot, ir.Hidden)
	}
	return nil
}
