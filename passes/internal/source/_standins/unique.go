package unique

import "sync"

// Nothing is ever collected.
var canonical sync.Map

func Make[T comparable](value T) Handle[T] {
	pointer, _ := canonical.LoadOrStore([1]T{value}, &value)
	return Handle[T]{pointer.(*T)}
}
