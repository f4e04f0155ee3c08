package ir

// A Role says what a function is to a run of the program. It decides whether a thread that is left waiting is at fault.
type Role uint8

// The roles, of which a function may have several.
const (
	// Main marks main and the initialisers. All that their variables lead to is meant to last as long as the process.
	Main Role = 1 << iota
	// Lasting marks a test, and a function to which main leaves all its work. A worker that its variables lead to is idle.
	Lasting
	// TestCode marks a function of a test or a client. It need not end the waits of a library whose objects it has.
	TestCode
	// Closer marks a method, such as Close or Stop, after which no thread should wait for its receiver.
	Closer
	// Presumed marks an entry that is only presumed to be for several threads at once.
	Presumed
	// Synchroniser marks unseen code that seems to be called to order threads. No proof rests on it.
	Synchroniser
	// Forker marks a function that returns zero in a new process, which has memory of its own. No proof rests on it.
	Forker
)

// Abandon is a primitive with no result. A search for hangs does not follow a thread past it, since what is
// left waiting then says nothing: a test has failed, or a thread is cancelled.
const Abandon PrimitiveOp = "machine.abandon"

// IsCounted reports whether a loop has an exit that compares its counter or steps through a map, and so ends by itself.
func (l *Loop) IsCounted(loops *Loops) bool {
	for _, block := range loops.Order[l.First : l.Last+1] {
		branch, ok := block.Terminator().(*If)
		if ok && (!l.Contains(block.Succs[0]) || !l.Contains(block.Succs[1])) && l.counts(branch.Cond) {
			return true
		}
	}
	return false
}

func (l *Loop) counts(value Operand) bool {
	if binary := Definition[*Binary](value); binary != nil {
		return l.counts(binary.X) || l.counts(binary.Y)
	}
	if part := Definition[*Extract](value); part != nil {
		step := Definition[*Table](part.X)
		return step != nil && step.Op == TableNext
	}
	for phi := range l.Head.Phis() {
		if phi.Dst == value {
			return phi.Dst.Typ.Kind == Int && phi.Dst.Typ.Size > 1
		}
	}
	return false
}
