package lower

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// An asmLine is one instruction or directive of a template, without its labels and prefixes.
type asmLine struct {
	mnemonic, operands string
	locked             bool
}

// leaves reports whether the instruction runs code elsewhere: a function, the kernel, or whatever a pointer says.
func (l asmLine) leaves() bool {
	return callMnemonic.MatchString(l.mnemonic) || l.mnemonic == "int" && strings.HasSuffix(l.operands, "0x80") ||
		jumpMnemonic.MatchString(l.mnemonic) && strings.HasPrefix(l.operands, "*")
}

func (l asmLine) isDirective() bool { return strings.HasPrefix(l.mnemonic, ".") }

var (
	asmComment = regexp.MustCompile(`(?s:/\*.*?\*/)|(//|# ).*`)
	asmLeader  = regexp.MustCompile(`^(\s*([\w.%=$]+:|(?i:lock|rep\w*)\b))*\s*`)
	lockPrefix = regexp.MustCompile(`(?i)\block(\s|$)`)
	// asmName matches a name in operands. Its group is empty for a register, a number or an operand of the template.
	asmName = regexp.MustCompile(`%+\w*\[\w+\]|[%#@.\d]+\w*|([A-Za-z_]\w*)`)
	// asmOperand matches %0 and %k[name], and captures the number or the name in its brackets.
	asmOperand = regexp.MustCompile(`%[a-zA-Z]?(\d+|\[\w+\])`)
	// asmAddress matches (%0), (%%rdi), [%0], [x0], and %a0, which prints an operand as an address.
	asmAddress = regexp.MustCompile(`\(\s*,?\s*%|(^|[^%\w])\[|(^|[^%])%a[\d[]`)

	stringMnemonic = regexp.MustCompile(`^(stos|lods|scas|movs|cmps|ins|outs)[bwlq]?$`)
	storeMnemonic  = regexp.MustCompile(`^(v?mov|inc|dec|add|adc|sub|sbb|and|or|xor|not|neg|s[ah][lr]|ro[lr]|bt[src]|xchg|xadd|cmpxchg|set|pop|fi?st|fnst|st[rw])`)
	jumpMnemonic   = regexp.MustCompile(`^(j[a-z]+|loop\w*|[ct]bn?z|b(\.?(eq|ne|lt|le|gt|ge|hi|lo|cc|cs|mi|pl|dnz)z?)?[+-]?)$`)
	callMnemonic   = regexp.MustCompile(`^(call[lq]?|bl[rx]?|jalr?|syscall|sysenter|svc|swi|ecall|sc|ret[lq]?)$`)
)

// inertDirectives name a symbol, or seem to, without reaching it.
var inertDirectives = strings.Fields(".globl .global .type .size .ascii .asciz .string .incbin .section .pushsection")

func splitAssembly(template string) []asmLine {
	var lines []asmLine
	locked := false // the prefix may have a line of its own
	for text := range strings.FieldsFuncSeq(asmComment.ReplaceAllString(template, ""), func(r rune) bool { return r == '\n' || r == ';' }) {
		locked = locked || lockPrefix.MatchString(asmLeader.FindString(text))
		if words := strings.Fields(asmLeader.ReplaceAllString(text, "")); len(words) > 0 {
			mnemonic := strings.ToLower(words[0])
			lines = append(lines, asmLine{mnemonic, strings.Join(words[1:], " "), locked || strings.HasPrefix(mnemonic, "xchg")})
			locked = false
		}
	}
	return lines
}

// dereferences reports whether an instruction takes an address from a register, which no constraint shows.
//
//	asm volatile("incl (%0)" : : "r"(&x));
func (a *assembly) dereferences() bool {
	return slices.ContainsFunc(a.lines, func(l asmLine) bool {
		onlyNames := slices.ContainsFunc([]string{".", "lea", "prefetch", "prfm", "pld", "nop", "clflush", "clwb", "invlpg"},
			func(prefix string) bool { return strings.HasPrefix(l.mnemonic, prefix) })
		return stringMnemonic.MatchString(l.mnemonic) || !onlyNames && asmAddress.MatchString(l.operands)
	})
}

// strays reports whether the code may go before an address that it is given, or through one that it has loaded.
func (a *assembly) strays() bool {
	return a.dereferences() && (len(a.lines) > 1 || strings.Contains(a.Template, "-"))
}

// storesTo reports whether an operand is the last of an x86 instruction, and so its destination, whatever its constraint says.
//
//	asm volatile("incl %0" : : "m"(x));
func (a *assembly) storesTo(operand int) bool {
	return slices.ContainsFunc(a.lines, func(l asmLine) bool {
		last := l.operands[strings.LastIndexByte(l.operands, '%')+1:]
		return storeMnemonic.MatchString(l.mnemonic) && strings.TrimLeft(last, "bwkq") == strconv.Itoa(operand)
	})
}

// mixesLocking reports whether code that counts as atomic also accesses memory without the lock.
//
//	asm volatile("lock incl %0; incl %1" : "+m"(x), "+m"(y));
func (a *assembly) mixesLocking() bool {
	return a.order == ir.SeqCst && slices.ContainsFunc(a.lines, func(l asmLine) bool {
		if l.locked || l.isDirective() || jumpMnemonic.MatchString(l.mnemonic) || strings.HasPrefix(l.mnemonic, "lea") {
			return false
		}
		return asmAddress.MatchString(l.operands) || slices.ContainsFunc(asmOperand.FindAllStringSubmatch(l.operands, -1), func(match []string) bool {
			operand, found := a.operand(match[1])
			return found && inMemory(operand) &&
				(!a.locks(match[0]) || storeMnemonic.MatchString(l.mnemonic) && strings.HasSuffix(l.operands, match[0]))
		})
	})
}

// locks reports whether a locked instruction has an operand, which the others may then poll.
func (a *assembly) locks(operand string) bool {
	return slices.ContainsFunc(a.lines, func(l asmLine) bool { return l.locked && strings.Contains(l.operands, operand) })
}

func (a *assembly) jumps() bool {
	return slices.ContainsFunc(a.lines, func(l asmLine) bool { return jumpMnemonic.MatchString(l.mnemonic) })
}

// skipHidden lists what the code does that its operands do not show.
func (e *Emitter) skipHidden(a *assembly) {
	if what := e.hiddenIn(a); what != "" {
		e.Skip(tree.Unmodelled(a.Pos, "assembly that "+what))
	}
}

// isHosted is false in an environment whose own assembly, such as a kernel's call of its helpers, is trusted.
func (u *Unit) isHosted() bool { return u.dialect.Supplies == nil }

func (u *Unit) hiddenIn(a *assembly) string {
	hosted := u.isHosted()
	if hosted && a.mixesLocking() {
		return "mixes locked and unlocked accesses"
	}
	for _, line := range a.lines {
		section, _, _ := strings.Cut(line.operands, ",")
		switch {
		case tree.IsRunByLoader(line.mnemonic) || strings.HasSuffix(line.mnemonic, "section") && tree.IsRunByLoader(strings.Trim(section, `" `)):
			return "runs before or after main"
		case line.mnemonic == ".symver" && strings.Contains(strings.ReplaceAll(line.operands, " ", ""), ","+strings.TrimSpace(section)+"@"):
			continue // it picks a version of the same function
		case line.isDirective() && (!hosted || slices.Contains(inertDirectives, line.mnemonic)):
			continue
		case hosted && a.InFunction && line.leaves():
			return "calls other code"
		}
		for _, match := range asmName.FindAllStringSubmatch(line.operands, -1) {
			if symbol := a.Lookup(match[1]); symbol != nil && (hosted || symbol.Defined) {
				return "names " + symbol.Name
			}
		}
	}
	return ""
}
