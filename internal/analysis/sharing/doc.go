// Package sharing reads off a program which memory its author shares between threads, and
// under which locks.
//
// The engine asks what can happen, and must cover every case. This asks what is meant, for
// which it is enough to know memory as the source names it: Cache.hits is one place in all
// caches, and Cache.mu one lock. Nothing is proved from it.
//
// Each function is read once for each set of pointers that it is called with, from the
// functions at which other code enters the program. A pointer is private while it leads to
// an object that the call has made, was given as a plain argument, or has taken from a
// channel. It is shared once it comes from a global, from a type that is built for sharing,
// or from anything that those lead to (ownership, as in Blackshear et al., 2018, section 4).
//
//	func New() *Cache {
//		c := &Cache{}
//		c.size = 8 // private
//		go c.sweep()
//		c.limit = 64 // shared
//		return c
//	}
package sharing
