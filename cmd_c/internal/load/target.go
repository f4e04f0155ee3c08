package load

import (
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/source"
)

// findTarget learns from the compiler how the unit's types are laid out. Text that is
// preprocessed already needs no compiler, so only its flags can say.
func (u *unit) findTarget(ctx context.Context, compiler *source.Compiler) {
	u.target = targetOfFlags(u.flags)
	if filepath.Ext(u.path) == ".i" {
		return
	}
	macros := compiler.Macros(ctx, machineFlags(u.flags))
	size := func(name string) int64 {
		value, _ := strconv.ParseInt(macros["__SIZEOF_"+name+"__"], 10, 16) // 0 if it is not defined
		return value
	}
	if pointer := size("POINTER"); size("INT") != 4 || pointer != 4 && pointer != 8 || macros["__BYTE_ORDER__"] != "__ORDER_LITTLE_ENDIAN__" {
		u.doubts = append(u.doubts, "the target is not known to be little-endian, with 32-bit ints and 32-bit or 64-bit pointers")
		return
	}
	u.target = ctypes.Target{
		Pointer: size("POINTER"), Long: size("LONG"), LongDouble: size("LONG_DOUBLE"), WideChar: size("WCHAR_T"),
		UnsignedChar: macros["__CHAR_UNSIGNED__"] != "", AlignsToFour: macros["__i386__"] != "" && macros["_WIN32"] == "" && !slices.Contains(u.flags, "-malign-double"),
		ListIsArray: macros["__x86_64__"] != "" && macros["_WIN32"] == "" || macros["__s390__"] != "" || macros["__powerpc__"] != "" && size("POINTER") == 4,
	}
	if macro := processorMacro(u.machine); macro != "" && macros[macro] == "" {
		u.doubts = append(u.doubts, "this file is built for "+u.machine+" and was preprocessed for another processor; set $CC to its compiler")
	}
}

// machineFlags returns the flags that may bear on layout, of which a project has few lists.
func machineFlags(flags []string) []string {
	var kept []string
	for i, flag := range flags {
		switch {
		case i > 0 && (flags[i-1] == "-target" || flags[i-1] == "-arch"):
			kept = append(kept, flags[i-1], flag)
		case strings.HasPrefix(flag, "-m") && flag != "-mllvm", strings.HasPrefix(flag, "--target="), strings.HasPrefix(flag, "-f") && strings.HasSuffix(flag, "char"):
			kept = append(kept, flag)
		}
	}
	return kept
}

func targetOfFlags(flags []string) ctypes.Target {
	target, unsignedChar := ctypes.LP64, false
	for _, flag := range flags {
		switch flag {
		case "-m32":
			target = ctypes.ILP32
		case "-m64":
			target = ctypes.LP64
		case "-funsigned-char", "-fno-signed-char":
			unsignedChar = true
		case "-fsigned-char", "-fno-unsigned-char":
			unsignedChar = false
		}
	}
	target.UnsignedChar = unsignedChar
	return target
}

var otherNames = map[string]string{"": "", "amd64": "__x86_64__", "arm64": "__aarch64__", "i486": "__i386__", "i586": "__i386__", "i686": "__i386__"}

// processorMacro returns a macro that compilers define for a machine such as aarch64-linux-gnu, or "" for no machine.
func processorMacro(machine string) string {
	processor, _, _ := strings.Cut(machine, "-")
	if macro, ok := otherNames[processor]; ok {
		return macro
	}
	for _, family := range []string{"arm", "powerpc", "mips", "sparc", "s390", "loongarch"} {
		if strings.HasPrefix(processor, family) {
			return "__" + family + "__"
		}
	}
	if strings.HasPrefix(processor, "riscv") {
		return "__riscv"
	}
	return "__" + processor + "__"
}
