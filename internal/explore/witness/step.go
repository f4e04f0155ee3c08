package witness

import (
	"cmp"
	"strings"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// Step tells an event. A Fail, Refute or Panic is told while its thread rests there.
func (n *Narrator) Step(e *machine.Event) report.Step {
	step := n.begin(e)
	switch e.Kind {
	case machine.Load, machine.Store, machine.Update, machine.Bulk:
		step.Action, step.Message, step.Value = n.access(e)
	case machine.Fence:
		step.Action, step.Message = report.ActionFence, "passes a fence"
	case machine.Lock:
		step.Action, step.Message = report.ActionLock, n.lock(e)
	case machine.Unlock:
		step.Action, step.Message = report.ActionUnlock, "unlocks "+n.Primitive(e)
	case machine.Spawn:
		step.Action, step.Message = report.ActionSpawn, "starts "+n.other(e)
	case machine.Join:
		step.Action, step.Message = report.ActionJoin, "joins "+n.Thread(e.Target)
	case machine.Sync:
		step.Action, step.Message = report.ActionSync, n.sync(e)
	case machine.Channel:
		step.Action = report.ActionSync
		step.Message, step.Value = n.channel(e)
	case machine.Panic:
		step.Action, step.Message = report.ActionFail, "panics"+message.Phrase(": ", e.Reason)
	default:
		step.Action, step.Message = report.ActionFail, "fails the assertion"
	}
	return step
}

func (n *Narrator) begin(e *machine.Event) report.Step {
	return report.Step{Thread: n.Thread(e.Thread), Position: n.Place(e.Pos)}
}

// Input tells that an instruction takes a value from outside, which the event has as what it read.
func (n *Narrator) Input(e *machine.Event) report.Step {
	step := n.begin(e)
	if e.Reason != "" {
		step.Action, step.Message = report.ActionInput, "assumes that "+e.Reason
		return step
	}
	step.Action, step.Value = report.ActionInput, n.value(e.Outcome.Read, e.Type)
	if unknown, ok := e.Instr.(*ir.Unknown); ok && unknown.Source == ir.Input {
		step.Message = "gets the input " + step.Value
	} else {
		step.Message = "finds " + step.Value + " in uninitialised memory"
	}
	return step
}

// Blocked tells that a thread waits for ever at an operation, for another thread if that is known.
func (n *Narrator) Blocked(e *machine.Event, other machine.ThreadID) report.Step {
	step := n.begin(e)
	step.Action = report.ActionBlock
	switch {
	case e.Kind == machine.Join:
		step.Message = "waits for " + n.Thread(e.Target) + " to end"
	case e.Kind == machine.Channel:
		step.Message = "waits " + n.offers(e)
	case other == e.Thread:
		step.Message = "waits for " + n.Primitive(e) + ", which it holds itself"
	case other != machine.NoThread && n.m.WriterAt(e.Thread) == other:
		step.Message = "waits for " + n.Primitive(e) + ", behind the writer " + n.Thread(other)
	case other != machine.NoThread:
		step.Message = "waits for " + n.Primitive(e) + ", which " + n.Thread(other) + " holds"
	default:
		step.Message = "waits on " + n.Primitive(e)
	}
	return step
}

// offers says what a thread that rests at an operation on channels would do.
func (n *Narrator) offers(e *machine.Event) string {
	var offers []string
	for instr, channel := range n.m.Offers(e.Thread) {
		verb, name := "to receive from ", cmp.Or(n.channelName(instr, channel), "a channel")
		if _, sends := instr.(*ir.Send); sends {
			verb = "to send on "
		}
		if channel == 0 {
			name += ", which is nil"
		}
		offers = append(offers, verb+name)
	}
	if e.Imported || len(offers) == 0 {
		return "on a channel"
	}
	return strings.Join(offers, " or ")
}

// Awaited names what a thread rests at, unless that is several things or a library's own.
func (n *Narrator) Awaited(e *machine.Event) string {
	switch _, selects := e.Instr.(*ir.Select); {
	case e.Imported || selects || e.Kind == machine.Join:
		return ""
	case e.Kind == machine.Sync:
		return n.Primitive(e)
	}
	return n.channelName(e.Instr, 0)
}

// channelName spells the channel of an operation as its own line does, or else as the line that made it.
func (n *Narrator) channelName(instr ir.Instr, channel machine.ObjectID) string {
	return cmp.Or(naming.Spelling(ir.FirstOperand(instr)), naming.Variable(abstract(n.m.Object(channel))))
}

func (n *Narrator) other(e *machine.Event) string {
	if len(e.Outcome.Others) == 0 {
		return ""
	}
	return n.Thread(e.Outcome.Others[0])
}

func (n *Narrator) access(e *machine.Event) (action report.Action, text, value string) {
	name := n.Location(e.Address, e.Size, e.Instr)
	read, written := n.value(e.Outcome.Read, e.Type), n.value(e.Outcome.Written, e.Type)
	if action = report.ActionRead; e.Write && !e.Outcome.Failed {
		action = report.ActionWrite
	}
	switch touch, _ := e.Instr.(*ir.Touch); {
	case touch != nil && touch.Verb != "":
		return action, "calls " + touch.Verb + " on " + name, ""
	case e.Kind == machine.Bulk && e.Write && len(e.Others) > 0 && !e.Others[0].Write:
		return action, "copies " + n.Location(e.Others[0].Address, e.Others[0].Size) + " to " + name, ""
	case e.Kind == machine.Update && e.Outcome.Failed:
		return action, "fails to swap " + name + message.Phrase(", which is ", read), read
	case e.Kind == machine.Update:
		return report.ActionUpdate, "changes " + name + message.Phrase(" from ", read) + message.Phrase(" to ", written), written
	case e.Write && written != "":
		return action, "writes " + written + " to " + name, written
	case e.Write:
		return action, "writes to " + name, ""
	case read != "":
		return action, "reads " + read + " from " + name, read
	}
	return action, "reads " + name, ""
}

// Primitive names the lock or other synchronisation object of an event.
func (n *Narrator) Primitive(e *machine.Event) string {
	addr := ir.FirstOperand(e.Instr)
	size := int64(1)
	if addr.Type().Elem != nil {
		size = max(size, addr.Type().Elem.Size)
	}
	return n.Location(e.Address, size, &ir.Touch{Addr: addr})
}

func (n *Narrator) lock(e *machine.Event) string {
	switch mode, name := e.Instr.(*ir.Lock).Mode, n.Primitive(e); {
	case mode == ir.Once && e.Outcome.Failed:
		return "finds " + name + " done"
	case mode == ir.Once:
		return "is the first at " + name
	case e.Outcome.Failed:
		return "fails to lock " + name
	case mode == ir.Shared:
		return "locks " + name + " for reading"
	default:
		return "locks " + name
	}
}

func (n *Narrator) sync(e *machine.Event) string {
	name := n.Primitive(e)
	switch instr := e.Instr.(type) {
	case *ir.Signal:
		switch {
		case instr.Kind == ir.Latch && typeOf(n.m.Object(e.Object)).Kind == ir.Channel:
			return "closes " + name
		case instr.Kind == ir.Counter:
			return "changes the count of " + name
		}
		return "signals " + name + message.Phrase(", which wakes ", n.other(e))
	case *ir.Wait:
		switch {
		case e.Outcome.Failed && instr.Kind == ir.Condition:
			return "wakes from " + name + " with no signal"
		case e.Outcome.Failed:
			return "gives up waiting on " + name
		}
		return "is done waiting on " + name
	}
	return "sets up " + name
}

func (n *Narrator) channel(e *machine.Event) (text, value string) {
	outcome, at := &e.Outcome, machine.Address{Object: e.Outcome.Channel}
	element := typeOf(n.m.Object(at.Object)).Elem
	switch instr := outcome.Case.(type) {
	case *ir.Send:
		value = n.value(outcome.Written, element)
		return "sends" + message.Phrase(" ", value) + " on " + n.Subject(at, 1, &ir.Touch{Addr: instr.Chan}) + message.Phrase(" to ", n.other(e)), value
	case *ir.Receive:
		name := n.Subject(at, 1, &ir.Touch{Addr: instr.Chan})
		if outcome.Closed {
			return "finds " + name + " closed", ""
		}
		value = n.value(outcome.Read, element)
		return "receives" + message.Phrase(" ", value) + " on " + name + message.Phrase(" from ", n.other(e)), value
	}
	if outcome.Failed {
		return "finds no case of the select ready", ""
	}
	return "asks how full a channel is", ""
}
