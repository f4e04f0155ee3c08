package engine

// An arena hands out short slices that last no longer than one run. It grows from run
// to run up to a bound, and past that leaves them to the collector.
type arena[T flow | Value] struct {
	room []T
	used int
}

const maxArena = 4096

func (a *arena[T]) take(length int) []T {
	from := a.used
	if a.used += length; a.used > len(a.room) {
		return make([]T, length)
	}
	return a.room[from:a.used:a.used]
}

// emptied returns the arena for another run. What it hands out must be assigned before it is read.
func (a *arena[T]) emptied() arena[T] {
	if a.used > len(a.room) && len(a.room) < maxArena {
		return arena[T]{room: make([]T, min(2*a.used, maxArena))}
	}
	return arena[T]{room: a.room}
}
