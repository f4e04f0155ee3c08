package engine

import "github.com/heddle/heddle/internal/ir"

// Allocation returns the object that an instruction makes on this path, or nil.
func (p *Path) Allocation(instr *ir.Alloc) *Object { return p.objects[instr] }
