package models

import (
	"math"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// AddStrings adds the functions of <string.h>.
func (t *Table) AddStrings() {
	t.Add("mempcpy __mempcpy __mempcpy_chk", Copies(0, 1, 2), func(c *lower.Call) { c.Result = c.Index(c.Pointer(0), c.Integer(2), ir.Byte) })
	t.Add("bcopy", Copies(1, 0, 2))
	t.Add("bzero explicit_bzero __bzero", Repeats(0, -1, 1))
	t.Add("memccpy", searchesBytes(1, 3), FillsBytes(0, 3), Within(0), ifFound)
	t.Add("memchr memrchr", searchesBytes(0, 2), Within(0), ifFound)
	t.Add("memmem", searchesBytes(0, 1), searchesBytes(2, 3), Within(0), ifFound)
	t.Add("swab", ReadsBytes(0, 2), FillsBytes(1, 2))
	t.Add("strlen", Reads(0), Pure, notNegative)
	t.Add("wcslen", Reads(0), length)
	t.Add("strnlen wcsnlen", ReadsUpTo(0, 1), atMost(ir.Unseen, 1))
	t.Add("strspn strcspn", Reads(0, 1), length)
	t.Add("strcmp", Reads(0, 1), Pure)
	t.Add("strncmp", ReadsUpTo(0, 2), ReadsUpTo(1, 2), Pure)
	t.Add("strncasecmp wcsncmp wcsncasecmp wmemcmp", ReadsUpTo(0, 2), ReadsUpTo(1, 2))
	t.Add("strcpy __strcpy_chk", copiesString, Returns(0))
	t.Add("strcasecmp strcoll strverscmp wcscmp wcscasecmp fnmatch", Reads(0, 1))
	t.Add("wcscpy", Reads(1), Fills(0), Returns(0))
	t.Add("wcsncpy wmemcpy wmemmove wmemset", ReadsUpTo(1, 2), fillsUpTo(0, 2), Returns(0))
	t.Add("strcat __strcat_chk", Reads(0, 1), appendsString, Returns(0))
	t.Add("strncat __strncat_chk", Reads(0), ReadsUpTo(1, 2), appendsString, Returns(0))
	t.Add("wcscat", Reads(0, 1), mayFill(0), Returns(0))
	t.Add("wcsncat", Reads(0), ReadsUpTo(1, 2), mayFill(0), Returns(0))
	t.Add("strncpy __strncpy_chk", ReadsUpTo(1, 2), FillsBytes(0, 2), Returns(0))
	t.Add("stpcpy __stpcpy_chk", Reads(1), Fills(0), Within(0))
	t.Add("stpncpy", ReadsUpTo(1, 2), FillsBytes(0, 2), Within(0))
	t.Add("strlcpy strxfrm", Reads(1), FillsBytes(0, 2), length)
	t.Add("strlcat", ReadsUpTo(0, 2), Reads(1), mayFillUpTo(0, 2), length)
	t.Add("strchr strrchr index rindex strstr strcasestr strpbrk wcschr wcsrchr wcsstr", Reads(0, 1), Within(0), ifFound)
	t.Add("strchrnul rawmemchr __rawmemchr", Reads(0), Within(0))
	t.Add("strdup __strdup wcsdup", Reads(0), Fresh)
	t.Add("strndup __strndup", ReadsUpTo(0, 1), Fresh)
	t.Add("strtok", Changes("the state of strtok"), func(c *lower.Call) {
		tokenise(c, c.Pointer(0), c.Shared("the string that strtok is in", c.Opaque), ir.Hidden)
	}, ifFound)
	t.Add("strtok_r __strtok_r wcstok", func(c *lower.Call) { tokenise(c, c.Pointer(0), c.Pointer(2), ir.Plain) }, ifFound)
	t.Add("strsep __strsep_g", func(c *lower.Call) {
		tokenise(c, ir.Zero(c.Opaque), c.Pointer(0), ir.Plain)
		c.Maybe(func() { c.Store(c.Pointer(0), ir.Zero(c.Opaque), ir.Plain) })
	})
	t.Add("strerror", mayChange("the buffer of strerror"), Owned("the text of an error"))
	t.Add("gai_strerror hstrerror strerror_l", Owned("the text of an error"))
	t.Add("strerror_r __xpg_strerror_r", mayFillUpTo(1, 2), func(c *lower.Call) {
		if c.ResultType != nil && c.ResultType.Kind == ir.Pointer { // the GNU version
			c.Result = c.Arg(1)
			orOwned(ir.Unseen, "the text of an error")(c)
		}
	})
	orDot, orTranslation := orOwned(ir.Unseen, "the name of the current folder"), orOwned(ir.Optional, "a translation")
	t.Add("basename", Reads(0), Within(0))
	t.Add("__xpg_basename", Reads(0), mayFill(0), Within(0), orDot)
	t.Add("dirname", Reads(0), mayFill(0), Returns(0), orDot)
	t.Add("gettext", Reads(0), Returns(0), orTranslation)
	t.Add("dgettext dcgettext", Reads(0, 1), Returns(1), orTranslation)
	t.Add("ngettext", Reads(0, 1), func(c *lower.Call) {
		c.Result = c.Pick(c.Opaque, c.BinaryConst(ir.Eq, c.Integer(2), 1), c.Pointer(0), c.Pointer(1))
	}, orTranslation)
	t.Add("textdomain bindtextdomain bind_textdomain_codeset", Reads(0, 1), Owned("the text domain"))
	t.addFallible("mblen mbrlen wcswidth", ReadsUpTo(0, 1))
	t.addFallible("mbtowc mbrtowc", ReadsUpTo(1, 2), Sets(0))
	t.addFallible("mbstowcs wcstombs", Reads(1), fillsUpTo(0, 2))
	t.addFallible("wctomb wcrtomb", Fills(0))
	t.addFallible("iconv_open", Reads(0, 1), Fresh, orMinusOne)
	t.addFallible("iconv", changesHandle(0), FillsAll(1, 3), advances(1), advances(3), Sets(2, 4))
	t.addFallible("iconv_close", Frees(0), validated)
	t.Add("regcomp", Reads(1), Sets(0), length)
	t.Add("regexec", Gets(0), Reads(1), mayFillUpTo(3, 2), length)
	t.Add("regerror", FillsBytes(2, 3), length)
	t.Add("regfree", Sets(0))
	addCharacters(t)
}

func notNegative(c *lower.Call) {
	if c.Result != nil && c.Result.Type().Kind == ir.Int {
		c.Emit(&ir.Assume{Cond: c.BinaryConst(ir.Le, c.Convert(c.Result, c.SizeT), math.MaxInt32)})
	}
}

// copiesString is strcpy, which is exact for a literal.
func copiesString(c *lower.Call) {
	literal, ok := c.Arg(1).(*ir.Address)
	if !ok || !literal.Global.ReadOnly || len(literal.Global.Init) == 0 || literal.Offset != 0 || elementOf(literal) == nil || elementOf(literal).Size != 1 {
		Reads(1)(c)
		Fills(0)(c)
		return
	}
	var length int64
	for length < int64(len(literal.Global.Init)) && literal.Global.Init[length].Offset == length {
		length++
	}
	c.Emit(&ir.Copy{To: c.Pointer(0), From: literal, Count: ir.IntConst(c.SizeT, length+1), Elem: ir.Byte})
}

// appendsString is strcat, whose only sure write is over the zero that ends the string.
func appendsString(c *lower.Call) {
	end := c.Value(c.SizeT, &ir.Primitive{Op: "strlen", Args: []ir.Operand{c.Pointer(0)}})
	c.Emit(&ir.Touch{Addr: c.Index(c.Pointer(0), end, ir.Byte), Extent: ir.Rest, Write: true})
	mayFill(0)(c)
}

func addCharacters(t *Table) {
	t.Add(Variants("is isw", "alnum alpha ascii blank cntrl digit graph lower print punct space upper xdigit", "-"), Pure)
	t.Add("tolower toupper __tolower __toupper __maskrune toascii towlower towupper wcwidth btowc wctob", Pure)
	t.Add("__ctype_get_mb_cur_max", Between(ir.Unseen, 1, 16))
	t.Add("__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", func(c *lower.Call) {
		table := c.Owned(ir.Global{Name: "the character tables", Typ: c.ArrayOf(ir.Byte, ownedSize), External: true, ReadOnly: true})
		table.Offset = ownedSize / 2 // a negative char is a valid index
		c.Result = c.Owned(ir.Global{Name: "the locale's character tables", Typ: c.Opaque, ReadOnly: true, Init: []ir.Initial{{Value: table}}})
	})
}

// tokenise cuts a token from start or, if that is null, from where the cursor points.
func tokenise(c *lower.Call, start, cursor ir.Operand, order ir.Order) {
	Reads(1)(c)
	text := c.Choose(c.Opaque, c.Truth(start), func() ir.Operand { return start }, func() ir.Operand { return c.Load(c.Opaque, cursor, order) })
	c.Result = c.Choose(c.Opaque, c.Truth(text), func() ir.Operand {
		c.Emit(&ir.Touch{Addr: text, Extent: ir.Rest})
		c.Emit(&ir.Touch{Addr: text, Extent: ir.Rest, Write: true, Clobber: true, Guess: true})
		c.Store(cursor, somewhereAfter(c.Emitter, text), order)
		return somewhereAfter(c.Emitter, text)
	}, func() ir.Operand { return text })
}

// advances moves on the pointer that an argument points to.
func advances(arg int) lower.Effect {
	return func(c *lower.Call) {
		cursor := c.Pointer(arg)
		unlessNull(c.Emitter, cursor, func() { c.Store(cursor, somewhereAfter(c.Emitter, c.Load(c.Opaque, cursor, ir.Plain)), ir.Plain) })
	}
}

func outputsWithin(arg, base int) lower.Effect {
	return func(c *lower.Call) {
		if !isNull(c.Arg(arg)) {
			output(c, arg, somewhereAfter(c.Emitter, c.Pointer(base)))
		}
	}
}

func addStdlib(t *Table) {
	t.Add(errnoAccessors, func(c *lower.Call) { c.Result = errno(c.Unit) })
	t.Add("__h_errno_location", func(c *lower.Call) {
		c.Result = c.Owned(ir.Global{Name: "h_errno", Typ: c.Int, ThreadLocal: true, External: true})
	})
	t.Add("abs labs llabs imaxabs", absolute)
	t.Add("div ldiv lldiv", Pure)
	t.Add("atoi atol atoll atof", Reads(0), Pure)
	t.addFallible(`strtol strtoul strtoll strtoull strtoq strtouq strtoimax strtoumax strtod strtof strtold wcstol wcstoul wcstod
		__strtol_internal __strtoul_internal __strtoll_internal __strtoull_internal __strtod_internal`, Reads(0), outputsWithin(1, 0))
	t.Add("qsort qsort_r", sorts)
	t.Add("bsearch", searches)

	t.Add("rand", mayChange("the state of rand"), natural)
	t.Add("srand", mayChange("the state of rand"))
	t.Add("random", natural) // POSIX requires it to be thread-safe
	t.Add("srandom")
	t.Add("rand_r", Sets(0), natural)
	t.Add("lrand48", Changes("the state of drand48"), natural)
	t.Add("drand48 mrand48 srand48", Changes("the state of drand48"))
	t.Add("erand48 nrand48 jrand48", Fills(0))
	t.Add("drand48_r lrand48_r mrand48_r random_r", Sets(0, 1), succeeds)
	t.Add("srand48_r srandom_r", Sets(1), succeeds)
	t.Add("arc4random", Input)
	t.Add("arc4random_uniform", func(c *lower.Call) {
		bound := c.Convert(c.Arg(0), c.SizeT)
		c.Result = upTo(c.Emitter, ir.Input, c.Binary(ir.Sub, bound, c.Convert(c.Truth(bound), c.SizeT)))
	})
	t.addFallible("getrandom", FillsBytes(0, 1), atMost(ir.Unseen, 1), orMinusOne)
	t.addFallible("getentropy arc4random_buf", FillsBytes(0, 1), validated)

	t.Add("localeconv", Reuses("the buffer of localeconv"))
	t.Add("nl_langinfo", Owned("the locale's strings"))
	t.Add("getopt getopt_long getopt_long_only", readsOption, printed, usually(-1))
	t.Add("crypt", Reads(0, 1), Reuses("the buffer of crypt"), orNull)
	t.Add("ecvt fcvt qecvt qfcvt", Sets(2, 3), ownBuffer(Reuses))
	t.Add("gcvt", Fills(2), Returns(2))
	t.Add("l64a", Reuses("the buffer of l64a"))
	t.Add("backtrace", fillsUpTo(0, 1), length)
	t.Add("backtrace_symbols", ReadsUpTo(0, 1), Fresh, orNull)
	t.Add("backtrace_symbols_fd", ReadsUpTo(0, 1))
}

// ownVariables are the library's, and unseen code does not write them.
var ownVariables = strings.Fields(`optind opterr optopt environ __environ program_invocation_name program_invocation_short_name __progname
	_DefaultRuneLocale timezone daylight tzname in6addr_any in6addr_loopback sys_errlist sys_nerr signgam`)

// adjustVariable describes the library's variables, which a program declares but does not define.
func adjustVariable(u *lower.Unit, symbol *tree.Symbol, global *ir.Global) {
	switch {
	case symbol.Defined:
	case slices.Contains(ownVariables, symbol.Name):
		global.Exported = false
	case symbol.Name == "optarg":
		global.External, global.Exported = false, false
	case slices.Contains(standardStreams, symbol.Name):
		global.External, global.Exported = false, false
		global.Init = []ir.Initial{{Value: standardStream(u, symbol.Name)}}
	}
}

// readsOption sets the variables of getopt that the program uses, and the flags of long options.
func readsOption(c *lower.Call) {
	Changes("the state of getopt")(c)
	ReadsAll(1, 2)(c)
	maySet(4)(c)
	touch(c, 1, ir.Touch{Extent: ir.Rest, Write: true, Guess: true}) // it moves the options to the front
	if options := c.Pointee(3); options != nil && len(options.Fields) == 4 {
		c.Maybe(func() {
			option := c.Index(c.Arg(3), IntBetween(c.Emitter, ir.Input, 0, math.MaxInt32), options)
			flag := c.Load(c.Opaque, c.Displace(option, options.Fields[2].Offset), ir.Plain)
			unlessNull(c.Emitter, flag, func() { c.Store(flag, c.Unknown(c.Int, ir.Unseen), ir.Plain) })
		})
	}
	for _, name := range []string{"optind", "optopt"} {
		if c.Uses(name) {
			c.Store(c.Address(c.Tree.Linked[name]), IntBetween(c.Emitter, ir.Unseen, 0, math.MaxInt32), ir.Plain)
		}
	}
	if c.Uses("optarg") {
		argument := c.Choose(c.Opaque, c.Unknown(ir.Bool, ir.Unseen), func() ir.Operand {
			word := c.Index(c.Pointer(1), IntBetween(c.Emitter, ir.Unseen, 0, math.MaxInt32), c.Opaque)
			return somewhereAfter(c.Emitter, c.Load(c.Opaque, word, ir.Plain))
		}, func() ir.Operand { return ir.Zero(c.Opaque) })
		c.Store(c.Address(c.Tree.Linked["optarg"]), argument, ir.Plain)
	}
}

func addMath(t *Table) {
	forms := func(names string) string { return Variants("-", names, "- f l") }
	t.addFallible(forms(`acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1 log log10 log1p log2
		logb ilogb ldexp scalbn cbrt hypot pow sqrt erf erfc tgamma fmod remainder nextafter fdim fma lrint llrint lround llround
		j0 j1 y0 y1 cabs carg cexp clog cpow csqrt`), Pure)
	t.Add(forms(`fabs ceil floor nearbyint rint round trunc copysign fmax fmin creal cimag conj finite isnan isinf signbit
		__isnan __isinf __finite __signbit __fpclassify __builtin_huge_val __builtin_inf`), Pure)
	t.Add(`isfinite isnormal isinf_sign fpclassify isgreater isgreaterequal isless islessequal islessgreater isunordered
		htons htonl ntohs ntohl __bswap_16 __bswap_32 __bswap_64 gnu_dev_major gnu_dev_minor gnu_dev_makedev`, Pure)
	t.Add(forms("frexp modf"), Sets(1))
	t.Add(forms("sincos"), Sets(1, 2))
	t.Add(forms("lgamma gamma"), Changes("the sign of lgamma"))
	t.Add(forms("nan"), Reads(0))
	t.Add("fegetround fesetround feclearexcept fetestexcept")
}
