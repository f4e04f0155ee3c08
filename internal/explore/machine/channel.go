package machine

import (
	"iter"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// The state of a channel follows that of the latch which closes it. Its values are kept oldest first.
const (
	channelCapacity = cellsPerLock + iota
	channelLen
	channelValues
)

// An exchange is one way in which an operation on channels can go.
type exchange struct {
	option      int // which case of a Select
	partner     *thread
	partnerCase int
}

// options returns how many sends and receives a thread offers, and whether it may do none.
func options(in *instr) (n int, hasDefault bool) {
	if choice, ok := in.source.(*ir.Select); ok {
		return len(in.block.succs) - ir.Bit(choice.Default), choice.Default
	}
	return 1, false
}

// option returns one of those instructions.
func (t *thread) option(i int) *instr {
	in := t.instr()
	if _, ok := in.source.(*ir.Select); ok {
		return &t.top().code[in.block.succs[i].pc]
	}
	return in
}

func isSend(in *instr) bool {
	_, ok := in.source.(*ir.Send)
	return ok
}

// channel returns the channel of an instruction. A nil channel is object 0.
func (m *Machine) channel(t *thread, in *instr) primitive {
	return primitive{object: m.memory.objects[m.get(t, in.a).ref]}
}

func (m *Machine) awaitChannel(t *thread, in *instr) {
	n, _ := options(in)
	for i := range n {
		if v := m.get(t, t.option(i).a); !v.isZero() && (v.kind != pointer || !m.memory.objects[v.ref].is(ir.Channel)) {
			m.stick(t, "it uses a channel that is not known")
			return
		}
	}
	t.rest(Channel, in)
	t.since = m.wakings
}

// Channels yields the channels that a thread's operation may use, each with whether it would send.
func (m *Machine) Channels(id ThreadID) iter.Seq2[ObjectID, bool] {
	return func(yield func(ObjectID, bool) bool) {
		t := m.threads.all[id]
		n, _ := options(t.instr())
		for i := range n {
			if c := m.channel(t, t.option(i)); c.exists && !yield(c.id, isSend(t.option(i))) {
				return
			}
		}
	}
}

// exchanges lists the ways of a thread's operation. A partner that rests at its side of a
// rendezvous need not have got there yet, so it does not rule out a default until time has passed.
func (m *Machine) exchanges(t *thread) []exchange {
	list := m.scratch.exchanges[:0]
	n, hasDefault := options(t.instr())
	if _, asks := t.instr().source.(*ir.Buffered); asks {
		return append(list, exchange{})
	}
	ready := false
	for i := range n {
		in := t.option(i)
		switch c := m.channel(t, in); {
		case !c.exists:
		case c.get(syncCount) != 0, isSend(in) && c.get(channelLen) < c.get(channelCapacity), !isSend(in) && c.get(channelLen) > 0:
			list, ready = append(list, exchange{option: i}), true
		case c.get(channelCapacity) == 0:
			list = m.appendPartners(list, t, i, hasDefault)
			ready = ready || m.Punctual && slices.ContainsFunc(list, func(e exchange) bool { return e.partner != nil && e.partner.since < m.wakings })
		}
	}
	if hasDefault && !ready {
		list = append(list, exchange{option: n})
	}
	m.scratch.exchanges = list
	return list
}

func (m *Machine) appendPartners(list []exchange, t *thread, option int, hasDefault bool) []exchange {
	own := t.option(option)
	m.steps += len(m.threads.all)
	for _, other := range m.threads.all {
		if other == t || other.op.Kind != Channel {
			continue
		}
		n, otherHasDefault := options(other.instr())
		if _, asks := other.op.Instr.(*ir.Buffered); asks || hasDefault && otherHasDefault {
			continue
		}
		for i := range n {
			if in := other.option(i); isSend(in) != isSend(own) && m.channel(other, in) == m.channel(t, own) {
				list = append(list, exchange{option, other, i})
			}
		}
	}
	return list
}

// choose moves a thread that is at a Select to one of its successors, and returns where it is then.
func (m *Machine) choose(t *thread, option int) *instr {
	in := t.instr()
	if _, ok := in.source.(*ir.Select); ok {
		m.follow(t, &in.block.succs[option])
	}
	return t.instr()
}

func (m *Machine) communicate(t *thread, in *instr, way int) {
	if ask, ok := in.source.(*ir.Buffered); ok {
		cell := int64(channelLen)
		if ask.Capacity {
			cell = channelCapacity
		}
		t.finish(in, m.channel(t, in).state(cell))
		return
	}
	chosen := m.exchanges(t)[way]
	n, _ := options(in)
	if in = m.choose(t, chosen.option); chosen.option == n {
		m.outcome.Failed = true
		return
	}
	c := m.channel(t, in)
	m.outcome.Case, m.outcome.Channel, m.outcome.Capacity = in.source, c.id, int(c.get(channelCapacity))
	m.outcome.Buffered = int(c.get(channelLen))
	switch {
	case chosen.partner != nil:
		m.meet(t, chosen)
	case isSend(in):
		m.send(t, in, c)
	default:
		m.receive(t, in, c)
	}
}

func (m *Machine) meet(t *thread, chosen exchange) {
	partner := chosen.partner
	m.threads.save(partner)
	partner.op.Kind, partner.turns = running, 0
	m.choose(partner, chosen.partnerCase)
	sender, receiver := t, partner
	if isSend(partner.instr()) {
		sender, receiver = partner, t
	}
	v := m.get(sender, sender.instr().b)
	m.memory.share(v)
	sender.next()
	receiver.finish(receiver.instr(), m.values.pack(receiver.instr().typ, v, boolean(true)))
	m.outcome.Read, m.outcome.Written, m.outcome.Others = v, v, append(m.outcome.Others, partner.id)
	m.advance(partner)
}

func (m *Machine) send(t *thread, in *instr, c primitive) {
	if c.get(syncCount) != 0 {
		m.outcome.Closed = true
		m.fault(t, sendOnClosed)
		return
	}
	m.outcome.Written = m.get(t, in.b)
	m.memory.setState(c.object, channelValues+c.get(channelLen), m.outcome.Written)
	m.memory.addToState(c.object, channelLen, 1)
	t.next()
}

func (m *Machine) receive(t *thread, in *instr, c primitive) {
	n := c.get(channelLen)
	if n == 0 {
		m.outcome.Closed = true
		t.finish(in, Value{})
		return
	}
	m.outcome.Read = c.state(channelValues)
	m.steps += int(n)
	for i := range n {
		m.memory.setState(c.object, channelValues+i, c.state(channelValues+i+1))
	}
	m.memory.addToState(c.object, channelLen, -1)
	t.finish(in, m.values.pack(in.typ, m.outcome.Read, boolean(true)))
}
