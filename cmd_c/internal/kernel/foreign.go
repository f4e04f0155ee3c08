package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// An open may hand its file to another driver:
//
//	file->f_op = &random_fops;
//	return file->f_op->open ? file->f_op->open(inode, file) : 0;
//
// That driver's operations are unseen code. Given the file itself they would be taken to run the module's
// own, at any time and on any file. They get only the private data that it leads to.

func isForeignTable(symbol *tree.Symbol) bool {
	return !symbol.Resolved().Defined && symbol.Mentions > 0 && recordName(symbol.Type) == "file_operations" && symbol.Type.IsComplete() &&
		symbol.Type.Qualifiers&ctypes.Const != 0
}

// offerHooks lets the kernel call what a module may store in one of its variables, though the module calls nothing of the kernel's.
//
//	pm_power_off = power_off;
func offerHooks(e *lower.Emitter) {
	for _, symbol := range e.Tree.Symbols {
		if symbol != symbol.Resolved() || symbol.Defined || symbol.Mentions == 0 || symbol.Type.Qualifiers&ctypes.Const != 0 || !holdsHook(symbol.Type) {
			continue
		}
		user := &ir.Function{Name: "the kernel's use of " + symbol.Name}
		e.Program().Functions = append(e.Program().Functions, user)
		e.Invoke(nil, e.FuncValue(user), e.Address(symbol))
	}
}

func holdsHook(typ *ctypes.Type) bool {
	switch typ.Kind {
	case ctypes.Array:
		return holdsHook(typ.Elem)
	case ctypes.Struct:
		return recordName(typ) != "module" && slices.ContainsFunc(typ.Record.Members, func(member *ctypes.Member) bool { return member.Used && holdsHook(member.Type) })
	}
	return isCallback(typ)
}

// fillForeignTables sets each operation that may be called, or leaves it null.
func fillForeignTables(e *lower.Emitter) {
	for _, symbol := range e.Tree.Symbols {
		if symbol != symbol.Resolved() || !isForeignTable(symbol) {
			continue
		}
		table := object{symbol.Type, e.Address(symbol)}
		for _, member := range symbol.Type.Record.Members {
			if !member.Used || !member.Type.IsScalar() {
				continue
			}
			value := e.Unknown(e.Type(member.Type), ir.Unseen)
			if isCallback(member.Type) {
				value = e.Pick(e.Opaque, e.Unknown(ir.Bool, ir.Unseen), e.FuncValue(foreignOperation(e.Unit, member)), ir.Zero(e.Opaque))
			}
			table.set(e, member.Name, value)
		}
	}
}

func foreignOperation(u *lower.Unit, member *ctypes.Member) *ir.Function {
	return u.Helper("another driver's "+member.Name, func(e *lower.Emitter) {
		typ := member.Type.Elem
		var given []ir.Operand
		for _, param := range typ.Params {
			o := object{pointee(param), e.Function.AddParam("", e.Type(param))}
			switch recordName(o.typ) {
			case "kiocb":
				given = append(given, o.follow(e, "ki_filp").get(e, "private_data"))
			case "file":
				if given = append(given, o.get(e, "private_data")); member.Name == "open" {
					o.set(e, "private_data", e.Unknown(e.Opaque, ir.Unseen))
				}
			case "inode":
				if usesMember(o.typ, "i_private") {
					given = append(given, o.get(e, "i_private"))
				}
			case "vm_area_struct":
				obscure(e, o.addr)
			default:
				given = append(given, o.addr)
			}
		}
		e.Function.Result = e.Type(typ.Elem)
		unseen := &ir.Function{Name: "the code of " + e.Function.Name, Result: e.Function.Result}
		u.Program().Functions = append(u.Program().Functions, unseen)
		e.Return(e.Invoke(unseen.Result, e.FuncValue(unseen), given...))
	})
}
