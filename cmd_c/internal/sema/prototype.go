package sema

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
)

// prototypes gives the types of the functions that compilers know without a declaration, as the
// result and then the parameters. With no parameters listed, the arguments are passed as they are.
var prototypes = byName(map[string]string{
	"pointer": `alloca alloca_with_align malloc calloc realloc aligned_alloc memcpy memmove mempcpy memset memchr thread_pointer
		return_address frame_address extract_return_addr frob_return_addr assume_aligned __memcpy_chk __memmove_chk __mempcpy_chk __memset_chk
		__VERIFIER_nondet_pointer`,
	"string": `strcpy strncpy stpcpy stpncpy strcat strncat strchr strrchr strstr strpbrk strdup strndup index rindex
		__strcpy_chk __strncpy_chk __strcat_chk __strncat_chk __stpcpy_chk __stpncpy_chk gettext dgettext dcgettext`,
	"size":                "strlen strnlen strspn strcspn fwrite fwrite_unlocked strftime",
	"double":              mathFunctions(""),
	"float":               mathFunctions("f"),
	"longdouble":          mathFunctions("l"),
	"cdouble":             "cexp clog conj cpow csqrt",
	"cfloat":              "cexpf clogf conjf cpowf csqrtf",
	"clongdouble":         "cexpl clogl conjl cpowl csqrtl",
	"uint":                "towlower towupper",
	"long":                "lrint lrintf lrintl lround lroundf lroundl",
	"longlong":            "llrint llrintf llrintl llround llroundf llroundl",
	"ulonglong":           "ia32_rdtsc ia32_rdtscp",
	"int int":             "abs ffs clrsb",
	"int long":            "ffsl clrsbl",
	"int longlong":        "ffsll clrsbll",
	"int uint":            "clz ctz popcount parity",
	"int ulong":           "clzl ctzl popcountl parityl",
	"int ulonglong":       "clzll ctzll popcountll parityll",
	"long long":           "labs",
	"longlong longlong":   "llabs imaxabs",
	"ushort ushort":       "bswap16",
	"uint uint":           "bswap32",
	"ulonglong ulonglong": "bswap64",
})

func mathFunctions(suffix string) string {
	return strings.Join(strings.Fields(`acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1 log log10 log1p log2
		logb ldexp scalbn cbrt hypot pow powi sqrt erf erfc tgamma lgamma fmod remainder nextafter fdim fma fabs ceil floor nearbyint rint round
		trunc copysign fmax fmin frexp modf cabs carg creal cimag inf huge_val nan nans gamma j0 j1 y0 y1`), suffix+" ") + suffix
}

func byName(namesByType map[string]string) map[string][]string {
	types := map[string][]string{}
	for typ, names := range namesByType {
		for name := range strings.FieldsSeq(names) {
			types[name] = strings.Fields(typ)
		}
	}
	return types
}

// assumedType is the type of a function that is not declared. Only a builtin converts its arguments.
func (c *checker) assumedType(name string) *ctypes.Type {
	plain, isBuiltin := strings.CutPrefix(name, "__builtin_")
	typ := &ctypes.Type{Kind: ctypes.Function, Elem: c.ABI.Int}
	for i, word := range prototypes[plain] {
		if i == 0 {
			typ.Elem = c.typeCalled(word)
		} else if isBuiltin {
			typ.Prototyped, typ.Params = true, append(typ.Params, c.typeCalled(word))
		}
	}
	return typ
}

func (c *checker) typeCalled(word string) *ctypes.Type {
	abi := c.ABI
	if signed, isUnsigned := strings.CutPrefix(word, "u"); isUnsigned {
		return abi.Unsigned(c.typeCalled(signed))
	}
	if part, isComplex := strings.CutPrefix(word, "c"); isComplex {
		return ctypes.ComplexOf(c.typeCalled(part))
	}
	return map[string]*ctypes.Type{
		"pointer": abi.PointerTo(abi.Void), "string": abi.PointerTo(abi.Char), "size": abi.SizeT, "short": abi.Short, "int": abi.Int,
		"long": abi.Long, "longlong": abi.LongLong, "float": abi.Float, "double": abi.Double, "longdouble": abi.LongDouble,
	}[word]
}
