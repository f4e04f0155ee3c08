package kernel

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A library is the table of models, with the kernel's dialect of C.
type library struct {
	models.Table
	program *tree.Program
}

// Library returns the models of the kernel's API for a module.
func Library(program *tree.Program) lower.Library { return newLibrary(program) }

func newLibrary(program *tree.Program) *library {
	l := &library{program: program}
	l.AddLanguage()
	l.AddStrings()
	for _, add := range []func(*models.Table){
		addServices, addText, addHardware, addAllocation, addUserMemory, addContainers, addLocks, addWaits, addRCU, addAtomics,
		addDeferred, addWork, addThreads, addReferences, addInterrupts, addFiles, addSequences, addAttributes, addParameters, addDevices, addDrivers, addSubsystems,
		addParallelPorts, addIPMI, addUSB, addSerialBuses, addVirtio, addClasses,
	} {
		add(&l.Table)
	}
	return l
}

// Model implements [lower.Library]. Since Linux 6.10 each allocator is a macro around a function with a suffix.
func (l *library) Model(name string) *lower.Model {
	return l.Table.Model(strings.TrimSuffix(name, unprofiled))
}

const unprofiled = "_noprof"

// Dialect implements [lower.Library]. READ_ONCE and rcu_dereference are volatile
// accesses, which the kernel's memory model does not count as racing with each other.
func (l *library) Dialect() lower.Dialect {
	return lower.Dialect{VolatileIsAtomic: true, PrintsPointees: true, Supplies: l.supplies, Adjust: adjustGlobal, Repoints: noteUnlink}
}

// supplies reports whether a function is defined in one of the kernel's own headers.
func (l *library) supplies(symbol *tree.Symbol) bool {
	if symbol.Public && !symbol.Inline || l.program.Source.InInput(symbol.Pos) {
		return false
	}
	folders := strings.Split(filepath.ToSlash(filepath.Dir(l.program.Source.File(symbol.Pos))), "/")
	return slices.ContainsFunc(folders, func(folder string) bool { return folder == "include" || folder == "linux" && len(folders) == 1 })
}

func section(symbol *tree.Symbol) string { return symbol.Attributes["section"].Text }

// otherCPUs is the table through which a module reaches the per-CPU data of any processor.
const otherCPUs = "__per_cpu_offset"

func isPerCPU(symbol *tree.Symbol) bool { return strings.Contains(section(symbol), "percpu") }

func hasPerCPUData(u *lower.Unit) bool {
	return u.Uses(otherCPUs, "__alloc_percpu") || slices.ContainsFunc(u.Tree.Symbols, func(s *tree.Symbol) bool { return s.Defined && isPerCPU(s) })
}

// interrupters start code that may run in the middle of other code on the same processor.
const interrupters = `request_irq request_threaded_irq request_any_context_irq devm_request_irq devm_request_threaded_irq
	devm_request_any_context_irq request_percpu_irq __request_percpu_irq add_timer add_timer_on mod_timer mod_timer_pinned timer_reduce
	hrtimer_start hrtimer_start_range_ns tasklet_schedule tasklet_hi_schedule __tasklet_schedule __tasklet_hi_schedule napi_schedule
	__napi_schedule call_rcu call_rcu_sched call_rcu_bh on_each_cpu on_each_cpu_mask smp_call_function smp_call_function_single
	smp_call_function_many __register_nmi_handler irq_work_queue`

// sharesProcessors reports whether two threads may be using one processor's data at once.
func sharesProcessors(u *lower.Unit) bool {
	return u.Uses(otherCPUs) || mentions(u, interrupters) || u.Tree.Linked["preempt_schedule"] != nil
}

// mentions reports whether the module refers to any of some functions, which a header may define.
func mentions(u *lower.Unit, names string) bool {
	list := strings.Fields(names)
	return slices.ContainsFunc(u.Tree.Symbols, func(symbol *tree.Symbol) bool { return symbol.Mentions > 0 && slices.Contains(list, symbol.Name) })
}

func adjustGlobal(u *lower.Unit, symbol *tree.Symbol, global *ir.Global) {
	switch {
	case symbol.Name == otherCPUs: // all the copies are one object
		global.External, global.Exported, global.ReadOnly = false, false, true
	case symbol.Name == "current_stack_pointer": // a register
		global.ThreadLocal, global.External, global.Exported = true, false, false
	case isForeignTable(symbol):
		global.External, global.Exported = false, false
	case !symbol.Defined: // unseen code does not write what is constant, and marks its writes of what is volatile
		global.Exported = symbol.Type.Qualifiers == 0 && !among("module kernel_param_ops", recordName(symbol.Type))
	case isPerCPU(symbol) && !sharesProcessors(u) && !global.Typ.HasPointers():
		global.ThreadLocal, global.Exported = true, false
	default:
		global.Exported = slices.Contains(exportedSymbols(u.Tree), symbol)
	}
}
