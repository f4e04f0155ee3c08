package order

import (
	"encoding/binary"
	"slices"
)

// A pointSet is a bit set. A thread's points are numbered in a row, so most blocks stay nil.
type pointSet struct {
	blocks []*[blockWords]uint64
	words  int // that have a member
}

const blockWords = 16

func setOf(points []*Point) *pointSet {
	set := &pointSet{}
	for _, p := range points {
		set.add(p)
	}
	return set
}

func (s *pointSet) has(p *Point) bool {
	word := p.ID / 64
	if s == nil || int(word/blockWords) >= len(s.blocks) {
		return false
	}
	block := s.blocks[word/blockWords]
	return block != nil && block[word%blockWords]&(1<<(p.ID%64)) != 0
}

func (s *pointSet) add(p *Point) (isNew bool) { return s.addBits(int(p.ID/64), 1<<(p.ID%64)) }

func (s *pointSet) addBits(index int, bits uint64) (grew bool) {
	at := index / blockWords
	if at >= len(s.blocks) {
		s.blocks = append(s.blocks, make([]*[blockWords]uint64, at+1-len(s.blocks))...)
	}
	if s.blocks[at] == nil {
		s.blocks[at] = new([blockWords]uint64)
	}
	word := &s.blocks[at][index%blockWords]
	before := *word
	if *word |= bits; before == 0 {
		s.words++
	}
	return *word != before
}

// eachWord yields the words that have a member, by index.
func (s *pointSet) eachWord(yield func(int, uint64) bool) {
	for at, block := range s.blocks {
		if block == nil {
			continue
		}
		for i, word := range block {
			if word != 0 && !yield(at*blockWords+i, word) {
				return
			}
		}
	}
}

func (s *pointSet) addAll(other *pointSet) {
	for index, word := range other.eachWord {
		s.addBits(index, word)
	}
}

// key is the same for sets with the same members.
func (s *pointSet) key() string {
	var key []byte
	for index, word := range s.eachWord {
		key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(index)), word)
	}
	return string(key)
}

// search visits each point that next leads to from the given ones, once.
func search(from []*Point, next func(*Point) []*Point) *pointSet {
	seen := &pointSet{}
	for work := slices.Clone(from); len(work) > 0; {
		p := work[len(work)-1]
		if work = work[:len(work)-1]; seen.add(p) {
			work = append(work, next(p)...)
		}
	}
	return seen
}
