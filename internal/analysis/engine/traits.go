package engine

import "github.com/heddle/heddle/internal/ir"

// traits says what some code does, itself or through the functions it names.
type traits uint8

const (
	spawns traits = 1 << iota // or joins
	synchronises
	allocates
	locking
	recovers
	written    // by the user
	dispatches // calls through a pointer
)

func (pl *planner) traitsOf(blocks []*ir.Block) traits {
	var found traits
	for _, block := range blocks {
		for _, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ir.Spawn, *ir.Join:
				found |= spawns
			case *ir.Send, *ir.Receive:
				found |= synchronises
			case *ir.Signal:
				found |= counted(instr.Kind)
			case *ir.Wait:
				found |= counted(instr.Kind)
			case *ir.Lock, *ir.Unlock:
				found |= locking
			case *ir.Recover:
				found |= recovers
			case *ir.Alloc:
				if instr.Heap {
					found |= allocates
				}
			case *ir.Call:
				if callee := instr.Static(); callee != nil {
					found |= pl.of(callee).traits
				} else {
					found |= dispatches
				}
			}
		}
	}
	return found
}

func counted(kind ir.SyncKind) traits {
	if kind == ir.Condition || kind == ir.Handover {
		return 0
	}
	return synchronises
}
