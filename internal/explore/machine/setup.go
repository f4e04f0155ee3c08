package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A global of imported code gets its value when a thread first names it, as if that had happened
// before the program began. Its setup runs aside, on a thread of its own and on memory as earlier
// setups left it. What it makes is then added to every state, past and future, and so races with nothing.

// An importedGlobal is one that has an [ir.Start].
type importedGlobal struct {
	*ir.Global
	id      ObjectID
	restsOn []*setupResult
}

// A setupResult is what came of a setup, and what it left out or took for granted.
type setupResult struct {
	failed       bool
	missed       string
	suppositions []string
}

type setups struct {
	globals  map[*ir.Global]*importedGlobal
	results  map[*ir.Setup]*setupResult
	pristine []*object // each object that setups have added, as they left it
	depth    int
	starting []string          // the modules whose setups are running
	waiting  []*importedGlobal // whose other setups have yet to run
}

// useImported returns the object of an imported global.
func (m *Machine) useImported(t *thread, source *ir.Global) ObjectID {
	global := m.setups.globals[source]
	if global == nil {
		global = &importedGlobal{Global: source}
		m.setups.globals[source] = global
		m.aside(func() { m.setUp(global) })
	}
	for _, result := range global.restsOn {
		m.miss(result.missed)
		for _, what := range result.suppositions {
			m.suppose(t, what)
		}
	}
	return global.id
}

func (m *Machine) setUp(global *importedGlobal) {
	o, start := m.memory.newObject(), global.Start()
	global.id = o.id
	o.header = header{Object: Object{Global: global.Global, Size: global.Typ.Size}, exists: true, shared: true}
	if start == nil {
		o.background = unseen
		return
	}
	if start.Mutable {
		global.restsOn = append(global.restsOn, &setupResult{missed: "other packages may change " + global.Name + " as they start"})
	}
	if start.Own != nil {
		global.restsOn = append(global.restsOn, m.runSetup(start.Own))
	}
	if start.Others != nil {
		m.setups.waiting = append(m.setups.waiting, global)
	}
	m.runOthers()
}

// runOthers runs the setups that go on to change a global, unless its own module is halfway through starting.
func (m *Machine) runOthers() {
	for {
		i := slices.IndexFunc(m.setups.waiting, func(global *importedGlobal) bool { return !slices.Contains(m.setups.starting, global.Start().Module) })
		if i < 0 {
			return
		}
		global := m.setups.waiting[i]
		m.setups.waiting = slices.Delete(m.setups.waiting, i, i+1)
		for setup := range global.Start().Others {
			if setup == nil || m.runSetup(setup).failed {
				m.forget(m.memory.objects[global.id])
				break // a registry, such as that of protobuf, may have hundreds more
			}
		}
	}
}

func (m *Machine) forget(o *object) { m.memory.fill(o, 0, o.Size, unknown) }

// runSetup does nothing for a setup that has begun.
func (m *Machine) runSetup(setup *ir.Setup) *setupResult {
	if result := m.setups.results[setup]; result != nil {
		return result
	}
	result := &setupResult{}
	m.setups.results[setup], m.setups.starting = result, append(m.setups.starting, setup.Module)
	m.OnInput = func(e Event) {
		if e.Reason != "" && !slices.Contains(result.suppositions, e.Reason) {
			result.suppositions = append(result.suppositions, e.Reason)
		}
	}
	for _, step := range setup.Steps {
		m.memory.cells, m.memory.headers = m.memory.cells[:0], m.memory.headers[:0]
		t, before := &thread{}, m.memory.mark()
		if !m.runAlone(t, step.Code) {
			m.memory.undo(before) // it may hold a lock, or be halfway through a change
			result.failed = true
			for _, global := range step.Changes {
				m.forget(m.memory.objects[m.useImported(t, global)])
			}
		}
		if t.inputs > 0 {
			m.miss("a package takes an input as it starts")
		}
	}
	result.missed, m.setups.starting = m.missed, m.setups.starting[:len(m.setups.starting)-1]
	return result
}

// runAlone reports whether a function returns with no other thread's help.
func (m *Machine) runAlone(t *thread, code *ir.Function) bool {
	m.threads, m.steps = threadTable{steps: &m.steps, all: []*thread{t}}, 0
	m.start(t, ir.NoPos)
	m.enter(t, code, Value{}, nil, false)
	m.advance(t)
	for m.steps < budget.SetupSteps && t.op.Kind != Spawn && m.Ways(t.id) > 0 {
		if global := m.memory.objects[t.op.Object].Global; t.op.Write && global != nil && global.Start == nil {
			return false // a model's state, which belongs to the execution in hand
		}
		m.Perform(t.id, 0)
	}
	_, returns := t.op.Instr.(*ir.Return)
	return t.op.Kind == Halt && returns
}

// aside does the work of a setup, and leaves the execution in hand as it was. It may be in the middle of an instruction.
func (m *Machine) aside(work func()) {
	before, first := *m, len(m.memory.objects)
	m.Options, m.missed, m.outcome, m.scratch = Options{Inputs: Inputs{}}, "", Outcome{}, scratch{}
	m.summary = summary{exclusive: NoThread, draws: uint64(first) << 32}
	m.memory.cells, m.memory.headers, m.memory.lastRead = nil, nil, nil
	if m.setups.depth++; m.setups.depth == 1 {
		m.swapPristine()
	}
	work()
	if m.setups.depth--; m.setups.depth == 0 {
		m.publish(first)
	}
	before.values, before.code, before.setups, before.memory.objects = m.values, m.code, m.setups, m.memory.objects // which only grow
	*m = before
}

func (m *Machine) swapPristine() {
	for i, o := range m.setups.pristine {
		m.setups.pristine[i], m.memory.objects[o.id] = m.memory.objects[o.id], o
	}
}

// publish gives executions a copy of each object that the setups have made, from some ID on. If they
// have changed an earlier one, such as a cache, executions keep it as they first had it.
func (m *Machine) publish(first int) {
	m.swapPristine()
	for _, o := range m.memory.objects[first:] {
		if !o.exists || !o.shared || o.constant || o.Global != nil && o.Global.Start == nil {
			continue
		}
		o.Born = 0
		twin := &object{id: o.id, header: o.header}
		for index, cell := range o.cells {
			twin.set(index, cell)
		}
		if o.Global != nil && o.Global.Start() != nil {
			twin.constant = o.Global.Start().Fixed
		}
		m.setups.pristine, m.memory.objects[o.id] = append(m.setups.pristine, o), twin
	}
}
