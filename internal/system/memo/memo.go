// Package memo remembers what has been worked out.
package memo

// A Map is a map that fills itself. The zero value is ready for use.
type Map[K comparable, V any] map[K]V

// Get returns the value of a key, which it computes if there is none yet. compute may ask for other keys.
func (m *Map[K, V]) Get(key K, compute func() V) V {
	value, known := (*m)[key]
	if !known {
		value = compute()
		m.Set(key, value)
	}
	return value
}

// Set gives a key a value.
func (m *Map[K, V]) Set(key K, value V) {
	if *m == nil {
		*m = Map[K, V]{}
	}
	(*m)[key] = value
}
