package naming

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// Declarations returns where the fields and the global are declared that an instruction
// names in its first operand. An element or a pointee goes by the field that holds it.
func Declarations(instr ir.Instr) []ir.Pos {
	var places []ir.Pos
	for range maxSpellingDepth {
		switch operand := ir.FirstOperand(instr).(type) {
		case *ir.Address:
			span := domain.Span{Offset: domain.At(operand.Offset), Size: pointeeSize(operand)}
			return append(places, DeclarationsAt(operand.Global, operand.Global.Typ, span)...)
		case *ir.Reg:
			instr = operand.Def
		default:
			return places
		}
		switch def := instr.(type) {
		case *ir.FieldAddr:
			if !def.Field.Owner.Sealed {
				places = append(places, def.Field.Pos)
			}
		case *ir.Load:
			if len(places) > 0 {
				return places
			}
		case *ir.IndexAddr, *ir.Extract, *ir.Convert:
		default:
			return places
		}
	}
	return places
}

// DeclarationsAt returns where the fields that hold a span of a type are declared,
// and the global of that type, which may be nil.
func DeclarationsAt(global *ir.Global, typ *ir.Type, span domain.Span) []ir.Pos {
	var places []ir.Pos
	if global != nil {
		places = append(places, global.Pos)
	}
	for _, field := range FieldsAt(typ, span) {
		places = append(places, field.Pos)
	}
	return places
}
