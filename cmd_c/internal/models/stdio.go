package models

import (
	"math"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

var standardStreams = strings.Fields("stdin stdout stderr __stdinp __stdoutp __stderrp")

func addStdio(t *Table) {
	addFormatted(t)
	t.addFallible("fopen fopen64 popen tempnam", Reads(0, 1), Fresh, orNull)
	t.addFallible("fdopen", Reads(1), Fresh, orNull)
	t.addFallible("tmpfile tmpfile64", Fresh, orNull)
	t.addFallible("freopen freopen64", Reads(0, 1), Returns(2), orNull)
	t.addFallible("fclose fflush fseek fseeko fseeko64 fcloseall", status)
	t.addFallible("fsetpos", Gets(1), status)
	t.addFallible("setvbuf setbuf setbuffer", func(c *lower.Call) { lend(c, c.Pointer(1)) }, validated)
	t.addFallible("fmemopen", Reads(2), mayFillUpTo(0, 1), func(c *lower.Call) { lend(c, c.Pointer(0)) }, Fresh)
	t.addFallible("open_memstream", opensGrowingStream, Fresh)
	t.addFallible("pclose ftell ftello ftello64 clearerr rewind setlinebuf __fpurge")
	t.addFallible("fgetpos", Sets(1), status)
	t.addFallible("fileno fileno_unlocked", printed)
	t.Add("feof ferror feof_unlocked ferror_unlocked", Between(ir.Unseen, 0, 1))
	t.addFallible("fgetc getc _IO_getc getchar __uflow __overflow", character)
	t.addFallible("fputc putc _IO_putc putchar ungetc", echoes)
	t.addFallible("puts fputs perror", Reads(0), printed)
	t.addFallible("fgets", FillsBytes(0, 1), Returns(0), orNull)
	t.addFallible("gets", Fills(0), Returns(0), orNull)
	t.addFallible("fread", transfersItems(true), inward.overFile(0), atMost(ir.Input, 2))
	t.addFallible("fwrite", transfersItems(false), outward.overFile(0), atMost(ir.Input, 2))
	t.addFallible("getline getdelim __getdelim", readsLine, Sets(1), printed)
	t.addFallible("tmpnam", withOrWithout(0, Fills(0), Reuses("the buffer of tmpnam")), Owned("the buffer of tmpnam"), orArgument(0))
	t.Add("ctermid", Fills(0), Owned("the name of the terminal"), orArgument(0))
	t.addFallible("fopencookie", opensCustomStream, Fresh)
}

func addFormatted(t *Table) {
	// Each of these has a twin that takes a va_list.
	add := func(names, twins string, format int, effects ...lower.Effect) {
		t.addFallible(names, append([]lower.Effect{Prints(format)}, effects...)...)
		t.addFallible(twins, append([]lower.Effect{PrintsList(format)}, effects...)...)
	}
	add("printf warn warnx wprintf", "vprintf vwarn vwarnx", 0, printed)
	add("fprintf dprintf syslog __printf_chk fwprintf", "vfprintf vdprintf vsyslog __vprintf_chk", 1, printed)
	add("__fprintf_chk __syslog_chk", "__vfprintf_chk __vsyslog_chk", 2, printed)
	add("sprintf", "vsprintf", 1, Fills(0), length)
	add("snprintf", "vsnprintf", 2, FillsBytes(0, 1), length)
	add("__sprintf_chk", "__vsprintf_chk", 3, Fills(0), length)
	add("__snprintf_chk", "__vsnprintf_chk", 4, FillsBytes(0, 1), length)
	add("asprintf", "vasprintf", 1, outputsFresh(0), length)
	t.addFallible("swprintf", Prints(2), fillsUpTo(0, 1), printed)
	t.addFallible("scanf", scansInput(0))
	t.addFallible("fscanf", scansInput(1))
	t.addFallible("sscanf", Reads(0), Scans(1, true), printed)
	t.addFallible("vscanf", Reads(0), FillsAll(1), printed)
	t.addFallible("vfscanf", Reads(1), FillsAll(2), printed)
	t.addFallible("vsscanf", Reads(0, 1), FillsAll(2), printed)
	t.Add("openlog", Reads(0), func(c *lower.Call) { c.Store(logName(c.Unit), c.Pointer(0), ir.Hidden) })
	t.prepend("syslog vsyslog __syslog_chk __vsyslog_chk", ifUsed(func(c *lower.Call) {
		touchAt(c, c.Load(c.Opaque, logName(c.Unit), ir.Hidden), ir.Touch{Extent: ir.Rest})
	}, "openlog"))
	t.Add("closelog setlogmask")
}

// logName holds the string that openlog was given, since it keeps that and not a copy.
func logName(u *lower.Unit) ir.Operand { return u.Shared("the name given to openlog", u.Opaque) }

// echoes yields the character that was written, or EOF.
func echoes(c *lower.Call) {
	validated(c)
	c.Result = c.Binary(ir.Or, c.BinaryConst(ir.And, c.Convert(c.Arg(0), c.Int), math.MaxUint8), c.Result)
}

func transfersItems(write bool) lower.Effect {
	return func(c *lower.Call) {
		size := multiply(c.Emitter, c.Convert(c.Arg(1), c.SizeT), c.Convert(c.Arg(2), c.SizeT))
		touch(c, 0, ir.Touch{Size: size, Write: write, Clobber: write})
	}
}

// orArgument yields an argument in place of the result so far, unless that argument is null.
func orArgument(arg int) lower.Effect {
	return func(c *lower.Call) {
		buffer := c.Pointer(arg)
		c.Result = c.Pick(c.Opaque, c.Truth(buffer), buffer, c.Result)
	}
}

// readsLine fills the caller's buffer, or replaces it by a larger one.
func readsLine(c *lower.Call) {
	c.Emit(&ir.Touch{Addr: c.Load(c.Opaque, c.Pointer(0), ir.Plain), Extent: ir.Whole, Write: true, Clobber: true})
	c.Maybe(func() { outputsFresh(0)(c) })
}

// pointee stands for a %p that one of pointeeForms follows.
const (
	pointee      = 'P'
	pointeeForms = "MmIiUVRrahEbdDCgtN"
)

// conversions returns the letter for each argument of a literal printf format, and false for any other format.
func conversions(c *lower.Call, format int) (letters []byte, ok bool) {
	text := literalArgument(c, format)
	if text == nil {
		return nil, false
	}
	open := false
	for i, unit := range text.Units {
		switch letter := byte(unit); {
		case letter == '%' || !open:
			open = letter == '%' && !open
		case letter == '$':
			return nil, false
		case letter == '*':
			letters = append(letters, letter)
		case letter == 'p' && c.Dialect().PrintsPointees && i+1 < len(text.Units) && strings.ContainsRune(pointeeForms, rune(text.Units[i+1])):
			letters, open = append(letters, pointee), false
		case letter == 'm': // takes no argument
			open = false
		case !strings.ContainsRune("0123456789.#-+ 'IhlLqjzZt", rune(letter)):
			letters, open = append(letters, letter), false
		}
	}
	return letters, true
}

// Prints reads a printf format, and the strings that it prints.
func Prints(format int) lower.Effect {
	return func(c *lower.Call) {
		if c.Variadic {
			PrintsList(format)(c)
			return
		}
		Reads(format)(c)
		letters, known := conversions(c, format)
		for i := format + 1; i < len(c.Args); i++ {
			switch at := i - format - 1; {
			case !known:
				touch(c, i, ir.Touch{Extent: ir.Rest, Guess: true})
			case at >= len(letters):
			case letters[at] == pointee && c.Pointee(i) != nil && c.Pointee(i).Size > 1:
				Gets(i)(c)
			case letters[at] == 's' || letters[at] == 'S' || letters[at] == pointee:
				Reads(i)(c)
			case letters[at] == 'p' && scansPointers(c.Unit):
				sendsValue(c, c.Arg(i))
			case letters[at] == 'n':
				Sets(i)(c)
			}
		}
	}
}

// scansPointers reports whether the program may read back what %p prints.
func scansPointers(u *lower.Unit) bool {
	return mayPass(u, "sscanf fscanf __isoc99_sscanf __isoc99_fscanf __isoc23_sscanf __isoc23_fscanf", 1, textWithAny("p"))
}

// PrintsList is Prints for a function that takes a va_list after the format.
func PrintsList(format int) lower.Effect {
	return func(c *lower.Call) {
		Reads(format)(c)
		touch(c, format+1, ir.Touch{Extent: ir.Reachable, Guess: true})
	}
}

// Scans reads a scanf format, and writes through each argument after it. If it is a guess, the text decides how many.
func Scans(format int, guess bool) lower.Effect {
	return func(c *lower.Call) {
		Reads(format)(c)
		for i := format + 1; i < len(c.Args); i++ {
			scanInto(c, i, ir.Unseen, guess)
		}
	}
}

func scanInto(c *lower.Call, i int, source ir.Source, guess bool) {
	write := ir.Touch{Extent: ir.Rest, Write: true, Clobber: true, Guess: guess}
	switch pointee := c.Pointee(i); {
	case c.Variadic:
		FillsAll(i)(c)
	case pointee == nil || pointee.Size == 1 || pointee.IsAggregate():
		touch(c, i, write)
	case pointee.Kind == ir.Pointer:
		touchObjects([]int{i}, write)(c)
		Receives(i)(c)
	case guess:
		maySet(i)(c)
	default:
		c.Store(c.Arg(i), c.Unknown(pointee, source), ir.Plain)
	}
}

// scansInput writes as many arguments as its result says. Any value may be read, unless the format has a width or the like.
func scansInput(format int) lower.Effect {
	return func(c *lower.Call) {
		if c.Syntax == nil || format >= len(c.Args) || textWithAny("123456789n*$")(c.Syntax.Args[format]) {
			Scans(format, true)(c)
			printed(c)
			return
		}
		Reads(format)(c)
		matched := IntBetween(c.Emitter, ir.Input, -1, int64(len(c.Args)-format-1))
		for i := format + 1; i < len(c.Args); i++ {
			c.When(c.BinaryConst(ir.Ge, matched, int64(i-format)), func() { scanInto(c, i, ir.Input, false) })
		}
		c.Result = matched
	}
}

// opensCustomStream lets any later use of the stream, on any thread, call its four functions.
func opensCustomStream(c *lower.Call) {
	functions := c.Arg(2)
	for _, field := range functions.Type().Fields {
		function := c.Convert(c.Value(field.Type, &ir.Extract{X: functions, Field: field}), c.Opaque)
		unlessNull(c.Emitter, function, func() { RunsLater(c.Emitter, function, c.Arg(0), fresh(c.Emitter, nil)) })
	}
}
