package sc

// A stateSet is a set of hashes, with open addressing.
type stateSet struct {
	slots []uint64
	count int
}

func (s *stateSet) reset() { *s = stateSet{slots: make([]uint64, 1<<8)} }

// add reports whether the hash is new.
func (s *stateSet) add(hash uint64) bool {
	if 2*s.count > len(s.slots) {
		old := s.slots
		*s = stateSet{slots: make([]uint64, 4*len(old))}
		for _, known := range old {
			if known != 0 {
				s.add(known)
			}
		}
	}
	hash = max(hash, 1)
	for i := hash >> 8; ; i++ {
		switch slot := &s.slots[i&uint64(len(s.slots)-1)]; *slot {
		case hash:
			return false
		case 0:
			*slot = hash
			s.count++
			return true
		}
	}
}
