package engine

// An agenda knows which frames must run again before the fixpoint is reached.
type agenda struct {
	round   int
	changed bool // a frame has run in this round, or has to in the next
	epoch   int  // a frame that last ran in an earlier one is out of date
}

func (ag *agenda) invalidate(frame *Frame) { frame.stale, ag.changed = true, true }

// invalidateAll follows a change to something that every frame may depend on.
func (ag *agenda) invalidateAll() {
	ag.epoch++
	ag.changed = true
}

// wake marks the frames that a changed write can reach.
func (ag *agenda) wake(o *Object, cell *storeCell, w *write) {
	for _, watch := range cell.watches {
		watch.latest.valid = false
		for frame, viewed := range watch.readers {
			if !viewed || w.interferesWith(frame.Thread, o) {
				ag.invalidate(frame)
				delete(watch.readers, frame)
			}
		}
	}
}

func (ag *agenda) wakeAll(o *Object) {
	for _, watch := range o.store.watches {
		for frame := range watch.readers {
			ag.invalidate(frame)
		}
	}
}

// relyOnLocks notes that a frame must run again if a lock in an object turns out to be released by another than its holder.
func (f *Frame) relyOnLocks(o *Object) { o.store.reliers.Set(f, true) }

func (ag *agenda) doubtLocks(o *Object) {
	for frame := range o.store.reliers {
		ag.invalidate(frame)
	}
	o.store.reliers = nil
}

// distrust stops using views of an object once a shared frame writes it, so that
// callers need not track which of theirs each call spoils.
func (ag *agenda) distrust(o *Object) {
	if !o.distrusted {
		o.distrusted = true
		ag.wakeAll(o)
	}
}
