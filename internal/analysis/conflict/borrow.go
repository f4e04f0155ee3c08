package conflict

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A pointer from outside the program may lead into any object that unseen code can reach:
//
//	func (c *Cache) Reset() { c.hits = 0 }
//	func Add(n *int)        { *n++ } // n may be &c.hits

// borrow copies each access to an outside object into the objects that it may be part of.
// It reports false if that takes too many copies.
func (s *Set) borrow(most int) bool {
	own := maps.Clone(s.byObject)
	var hosts []*engine.Object
	for _, o := range s.Objects {
		if o.Exposed && len(s.byObject[o]) > 0 {
			hosts = append(hosts, o)
		}
	}
	for _, outside := range hosts {
		if outside.Kind != engine.Outside {
			continue
		}
		lent := seen(own[outside])
		for _, host := range hosts {
			if host.Kind == engine.Outside && host.Type == outside.Type && host.ID < outside.ID {
				continue
			}
			for _, at := range engine.Embeddings(outside, host) {
				copies, list := make([]Access, len(lent)), s.byObject[host]
				for i, r := range lent {
					copies[i] = *r
					copies[i].moveInto(host, at)
					copies[i].ID, s.Count, list = s.Count, s.Count+1, append(list, &copies[i])
				}
				s.byObject[host] = list
				if s.Copies += len(lent); s.Copies > most {
					return false
				}
			}
		}
	}
	return true
}

// seen leaves out the accesses of unseen code, which covers its own memory anyway.
func seen(records []*Access) []*Access {
	return slices.DeleteFunc(slices.Clone(records), func(r *Access) bool { return r.Extent == ir.Reachable })
}

// moveInto turns the copy of an access to an outside object into one to a part of a host.
func (r *Access) moveInto(host *engine.Object, at domain.Offset) {
	span, guards := r.Span, r.guards
	r.OwnSpan, r.Span, r.Borrowed, r.Doubtful, r.guards, r.region = span, engine.Embed(span, at), true, true, nil, nil
	for _, guard := range guards {
		if guard.Object == nil {
			if guard.Period != 0 && !at.IsConstant() || at.Inner.Stride != 0 || !at.IsConstant() && span.Width(at.Outer.Stride) > at.Outer.Stride {
				continue
			}
			guard.Base, guard.Span.Base = guard.Base+at.Base, guard.Span.Base+at.Base
			if !at.IsConstant() {
				guard.Stride, guard.Period = at.Outer.Stride, at.Outer.Stride
				guard.Span = domain.Span{Offset: domain.At(guard.Span.Base), Size: span.End() - span.Base}
			}
			if host.Scope.IsRoot() {
				guard.Object = host
			}
		} else if guard.Period != 0 {
			continue
		}
		r.guards = append(r.guards, guard)
	}
}
