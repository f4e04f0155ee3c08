package engine

// An object's home is a thread whose instances, with their descendants, each keep what they make of it
// to themselves. It is a region (Vojdani et al., 2016, section 5) that belongs to no global:
//
//	void *serve(void *client) { // one thread for each client, which starts workers
//	    struct queue *q = new_queue();
//	    ... lock(&q->lock); for (j = q->jobs; j; j = j->next) j->n++; // each j is this client's
//
// So whoever has one of the jobs is in the same turn as q. The engine takes an object's maker for
// its home, and runs again if it has relied on a home that turns out to be too narrow.

// staysWithin reports whether all who have an instance of the object are in the turn of a scope in which it was made.
func (o *Object) staysWithin(scope *Scope) bool {
	if o.Home == nil || !scope.Encloses(o.Home.Scope) {
		return false
	}
	o.homeAssumed = true
	return true
}

// reviewHomes moves each home out as far as the object's address has gone.
func (e *engine) reviewHomes() {
	if !e.thorough {
		return
	}
	// A thread-local variable leads nothing away from its thread, unless another can have its address.
	lent := make([]bool, len(e.Objects))
	for _, o := range e.Objects {
		for _, a := range o.links {
			lent[a.Object] = true
		}
	}
	for _, t := range e.Threads {
		for _, value := range t.Frame.entry.values {
			for _, a := range value.pointers() {
				if lent[a.Object] = true; t.Parent == nil {
					e.widenHome(e.Objects[a.Object], nil)
				}
			}
		}
	}
	for _, o := range e.Objects {
		if o.Exposed {
			e.widenHome(o, nil)
		}
		if !o.isThreadLocal() || o.Exposed || lent[o.ID] {
			e.shareHome(o)
		}
	}
}

func (e *engine) shareHome(holder *Object) {
	for _, a := range holder.links {
		e.widenHome(e.Objects[a.Object], holder.Home)
	}
}

// widenHome makes an object's home take in a thread, which is nil for all.
func (e *engine) widenHome(o *Object, t *Thread) {
	home := o.Home
	for home != nil && !t.descendsFrom(home) {
		home = home.Parent
	}
	if home == o.Home {
		return
	}
	if o.homeAssumed && (home == nil || home.Scope != o.Home.Scope) {
		o.homeAssumed = false
		e.agenda.invalidateAll()
	}
	o.Home = home
	e.shareHome(o)
}

func (t *Thread) descendsFrom(ancestor *Thread) bool {
	for t != nil && t != ancestor {
		t = t.Parent
	}
	return t != nil
}
