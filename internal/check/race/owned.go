package race

// An owning is why an access's thread may have the object to itself.
type owning struct{ isKnown, isTaken, isLastUse bool }

func (c *checker) owningOf(r *record) owning {
	n := &c.notes[r.ID].owning
	if !n.isKnown {
		*n = owning{true, c.owners.IsTaken(r.Instr, r.Frame.Function, r.Frame.Path), c.owners.IsLastUse(r.Instr, r.Frame.Function, r.Frame.Path)}
	}
	return *n
}

// areTakenApart reports whether two accesses are to different jobs from one queue: each thread has taken its own, or one
// has and the other looks under a lock at what is still there.
func (c *checker) areTakenApart(a, b *record) bool {
	x, y := c.owningOf(a).isTaken, c.owningOf(b).isTaken
	return x && y || x && !b.Held.IsEmpty() || y && !a.Held.IsEmpty()
}

func (c *checker) mayBeOwned(a, b *record) bool {
	return c.areTakenApart(a, b) || c.owningOf(a).isLastUse || c.owningOf(b).isLastUse
}
