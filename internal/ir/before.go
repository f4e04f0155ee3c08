package ir

import "slices"

// AlwaysRuns reports whether each way to an instruction has one that is wanted, and none that spoils it after that.
func (f *Function) AlwaysRuns(wanted func(Instr) bool, before Instr, spoils func(Instr) bool) bool {
	seen := map[*Block]bool{}
	var leadsThere func(block *Block, end int) bool
	leadsThere = func(block *Block, end int) bool {
		for _, instr := range slices.Backward(block.Instrs[:end]) {
			if wanted(instr) || spoils(instr) {
				return wanted(instr)
			}
		}
		for _, pred := range block.Preds {
			if !seen[pred] {
				if seen[pred] = true; !leadsThere(pred, len(pred.Instrs)) {
					return false
				}
			}
		}
		return len(block.Preds) > 0
	}
	for _, block := range f.Blocks {
		if at := slices.Index(block.Instrs, before); at >= 0 {
			return leadsThere(block, at)
		}
	}
	return false
}

// MayWritePlainly reports whether an instruction may write the program's memory other than atomically.
func MayWritePlainly(instr Instr) bool {
	switch instr := instr.(type) {
	case *Store:
		return instr.Order == Plain
	case *Touch:
		return instr.Write && instr.Order == Plain
	case *Call, *Copy, *Fill:
		return true
	}
	return false
}
