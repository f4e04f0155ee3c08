package memmodel

import (
	"slices"
	"strings"
)

// A barrier is a processor's fence, as its assembly language spells it.
type barrier struct {
	mnemonic, option string
	pairs            Pairs
	// inexact marks one that gives an order which pairs cannot say, such as that after a branch.
	inexact bool
}

// FenceName returns the instruction that keeps just some pairs in order, or "" if the model has none.
func (m *Model) FenceName(pairs Pairs) string {
	var options []string
	var parts barrier
	for _, b := range m.barriers {
		switch {
		case b.pairs == 0 || b.pairs&^pairs != 0:
		case b.pairs == pairs:
			return strings.TrimSpace(b.mnemonic + " " + b.option)
		case m.combinesOptions:
			parts.mnemonic, parts.pairs, options = b.mnemonic, parts.pairs|b.pairs, append(options, b.option)
		}
	}
	if pairs == 0 || parts.pairs != pairs {
		return ""
	}
	return parts.mnemonic + " " + strings.Join(options, "|")
}

// ReadFence returns the pairs that an instruction of any of the processors keeps in order, which are
// none unless it is a fence. If exact is false, the instruction may keep more.
func ReadFence(mnemonic, operands string) (pairs Pairs, exact bool) {
	var rows []barrier
	for _, m := range models {
		for _, b := range m.barriers {
			if b.mnemonic == mnemonic {
				rows = append(rows, b)
			}
		}
	}
	exact = true
	for option := range strings.SplitSeq(operands, "|") {
		at := slices.IndexFunc(rows, func(b barrier) bool { return strings.EqualFold(b.option, strings.TrimSpace(option)) })
		if at >= 0 {
			pairs |= rows[at].pairs
		}
		exact = exact && (len(rows) == 0 || at >= 0 && !rows[at].inexact)
	}
	return pairs, exact
}
