package models

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// addStreams says how the functions of stdio use their stream.
func addStreams(t *Table) {
	t.Add("flockfile", Locks(streamLock))
	t.Add("ftrylockfile", TriesLock(streamLock, 0, eBusy))
	t.Add("funlockfile", Unlocks(ir.Exclusive))
	t.addFallible("getc_unlocked fgetc_unlocked", usesStream(0), character)
	t.addFallible("putc_unlocked fputc_unlocked", usesStream(1), echoes)
	t.addFallible("getchar_unlocked", usesStandardStream("stdin"), character)
	t.addFallible("putchar_unlocked", usesStandardStream("stdout"), echoes)
	t.addFallible("fflush_unlocked clearerr_unlocked", usesStream(0), status)
	t.addFallible("fputs_unlocked", usesStream(1), Reads(0), printed)
	t.addFallible("fgets_unlocked", usesStream(2), FillsBytes(0, 1), Returns(0), orNull)
	t.addFallible("fread_unlocked", usesStream(3), transfersItems(true), inward.overFile(0), atMost(ir.Input, 2))
	t.addFallible("fwrite_unlocked", usesStream(3), transfersItems(false), outward.overFile(0), atMost(ir.Input, 2))

	t.prepend("fclose pclose", touchEach([]int{0}, ir.Touch{Extent: ir.Whole, Write: true, Verb: "close"}))
	t.prepend("fclose", passesThrough(0))
	t.prepend("feof_unlocked ferror_unlocked fileno_unlocked __fpurge", usesPrimitive(0))
	for arg, names := range []string{
		`fflush fseek fseeko fseeko64 fsetpos fgetpos ftell ftello ftello64 rewind setvbuf setbuf setbuffer setlinebuf feof ferror clearerr
			fileno fgetc getc _IO_getc fprintf vfprintf __fprintf_chk __vfprintf_chk fwprintf fscanf vfscanf`,
		"fputc putc _IO_putc ungetc fputs",
		"fgets getline freopen freopen64",
		"fread fwrite getdelim __getdelim",
	} {
		t.prepend(names, locksStream(func(c *lower.Call) ir.Operand { return c.Pointer(arg) }))
		t.prepend(names, passesThrough(arg))
	}
	for stream, names := range map[string]string{
		"stdin": "getchar gets scanf vscanf", "stdout": "putchar puts printf vprintf __printf_chk __vprintf_chk wprintf", "stderr": "perror",
	} {
		t.prepend(names, locksStream(func(c *lower.Call) ir.Operand { return standardStream(c.Unit, stream) }))
		t.prepend(names, passesThroughStandard)
	}
}

var streamLock = ir.Lock{Relock: ir.IntConst(ir.Byte, ir.RelockNests)}

// unguarded lists the functions that a stream's own lock does not keep apart from the others.
var unguarded = strings.Fields(`fclose pclose getc_unlocked fgetc_unlocked putc_unlocked fputc_unlocked getchar_unlocked putchar_unlocked
	fflush_unlocked clearerr_unlocked fputs_unlocked fgets_unlocked fread_unlocked fwrite_unlocked`)

// locksStream is for a function that takes its stream's lock. The access is atomic, so
// that two such functions do not race even where it is not known which stream they have.
func locksStream(which func(*lower.Call) ir.Operand) lower.Effect {
	return func(c *lower.Call) {
		use := func(stream ir.Operand) {
			touchAt(c, stream, ir.Touch{Size: ir.IntConst(c.SizeT, 1), Order: ir.Relaxed})
		}
		if c.Uses("flockfile", "ftrylockfile") {
			lock := streamLock
			lock.Addr = which(c)
			unlessNull(c.Emitter, lock.Addr, func() {
				c.Emit(&lock)
				use(lock.Addr)
				c.Emit(&ir.Unlock{Addr: lock.Addr})
			})
		} else if c.Uses(unguarded...) {
			use(which(c))
		}
	}
}

func standardStream(u *lower.Unit, name string) *ir.Address {
	return u.Owned(ir.Global{Name: "the stream " + name, Typ: u.ArrayOf(ir.Byte, ownedSize), External: true})
}

func usesStream(arg int) lower.Effect {
	return func(c *lower.Call) {
		passesThrough(arg)(c)
		changesHandle(arg)(c)
	}
}

// changesHandle writes the state behind a handle that has no lock.
func changesHandle(arg int) lower.Effect {
	return touchEach([]int{arg}, ir.Touch{Extent: ir.Whole, Write: true})
}

func usesStandardStream(name string) lower.Effect {
	return func(c *lower.Call) {
		passesThroughStandard(c)
		c.Emit(&ir.Touch{Addr: standardStream(c.Unit, name), Extent: ir.Whole, Write: true})
	}
}

// passesThrough is for what lies behind a stream: its file, and any memory that the program has lent to it.
func passesThrough(arg int) lower.Effect {
	return func(c *lower.Call) { usesBacking(c, isStandardStream(c.Pointer(arg))) }
}

func passesThroughStandard(c *lower.Call) { usesBacking(c, true) }

func usesBacking(c *lower.Call, isStandard bool) {
	crossesStream(c, isStandard)
	lendsBuffer := MayPassNonZero(c.Unit, "setvbuf setbuf setbuffer", 1)
	if !lendsBuffer && (isStandard || !c.Uses("fmemopen", "open_memstream")) {
		return
	}
	endsExecution("stdio on memory of its own")(c)
	// It is not known which stream has which memory, so this is atomic as two calls on one stream are.
	lent := c.Load(c.Opaque, lentToStreams(c.Unit), ir.Hidden)
	c.Emit(&ir.Touch{Addr: lent, Extent: ir.Rest, Write: true, Order: ir.Relaxed, Guess: true, Verb: c.Name})
	c.Emit(&ir.Touch{Addr: lent, Extent: ir.Rest, Write: true, Clobber: true, Order: ir.Hidden, Guess: true})
	if c.Uses("fmemopen", "open_memstream") && usesAny(c.Unit, "fread fwrite fread_unlocked fwrite_unlocked") {
		unlessNull(c.Emitter, lent, func() {
			outward.pass(c.Emitter, lent, true)
			inward.pass(c.Emitter, lent, true)
		})
	}
}

func lentToStreams(u *lower.Unit) ir.Operand { return u.Shared("the memory of streams", u.Opaque) }

// lend lets later calls on streams write some memory.
func lend(c *lower.Call, memory ir.Operand) {
	if !isNull(memory) {
		c.When(c.Unknown(ir.Bool, ir.Optional), func() { c.Store(lentToStreams(c.Unit), memory, ir.Hidden) })
	}
}

// opensGrowingStream is open_memstream, which keeps a text, its address and its size up to date.
func opensGrowingStream(c *lower.Call) {
	text := fresh(c.Emitter, nil)
	output(c, 0, text)
	Sets(1)(c)
	for _, memory := range []ir.Operand{text, c.Pointer(0), c.Pointer(1)} {
		lend(c, memory)
	}
}
