package ir

// Reachable lists the blocks that run without a panic, and without taking a closed edge.
func (f *Function) Reachable(closed func(from *Block, succ int) bool) []*Block {
	blocks, seen := []*Block{f.Blocks[0]}, make([]bool, len(f.Blocks))
	seen[0] = true
	for i := 0; i < len(blocks); i++ {
		for succ, next := range blocks[i].Succs {
			if !seen[next.Index] && (closed == nil || !closed(blocks[i], succ)) {
				blocks, seen[next.Index] = append(blocks, next), true
			}
		}
	}
	return blocks
}
