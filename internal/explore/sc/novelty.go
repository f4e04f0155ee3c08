package sc

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A novelty remembers, roughly, the situations that all walks and the present one have been in.
type novelty struct {
	ever   []uint64
	recent [1 << 8]uint64
	count  int
}

func newNovelty(steps int) novelty {
	return novelty{ever: make([]uint64, 1+min(steps/512, 1<<17))}
}

func (n *novelty) forgetRecent() { clear(n.recent[:]) }

// add notes a situation, and reports whether the present walk has not been in it lately.
func (n *novelty) add(memory uint64, thread machine.ThreadID, pos ir.Pos, offset int64) bool {
	hash := (memory ^ uint64(pos)<<32 ^ uint64(thread)<<16 ^ uint64(offset)) * 0x9e3779b97f4a7c15
	hash ^= hash >> 32
	if word, bit := &n.ever[hash/64%uint64(len(n.ever))], uint64(1)<<(hash%64); *word&bit == 0 {
		*word |= bit
		n.count++
	}
	recent := &n.recent[hash>>56]
	isNew := *recent != hash
	*recent = hash
	return isNew
}
