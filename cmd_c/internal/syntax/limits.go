package syntax

import (
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// bracket is 1 for an opening bracket, -1 for a closing one, and otherwise 0.
func bracket(text string) int {
	switch text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

// A level is the inside of one pair of brackets.
type level struct {
	open   int // index of the bracket
	around int // the chain of the levels outside
	links  int // else arms and labels so far
	run    int // tokens since the last comma or semicolon
}

func (l *level) chain() int { return l.around + l.links + l.run }

func (l *level) count(text string) {
	switch text {
	case ",", ";", "{":
		l.run = 0
	case "else", ":":
		l.links++
	default:
		l.run++
	}
}

// checkNesting makes sure that brackets match, and that nothing nests past the limits.
func checkNesting(set *source.Set, unit *source.Unit) error {
	levels := []level{{open: -1}}
	for i, token := range unit.Tokens {
		pos, top := unit.First+ir.Pos(i), &levels[len(levels)-1]
		top.count(token.Text)
		switch step := bracket(token.Text); {
		case top.chain() > budget.CChainTokens:
			return set.Errorf(pos, "an expression or a chain of statements is longer than the limit of %d tokens", budget.CChainTokens)
		case step > 0 && len(levels) > budget.CBracketDepth:
			return set.Errorf(pos, "brackets nest deeper than the limit of %d", budget.CBracketDepth)
		case step > 0:
			levels = append(levels, level{open: i, around: top.chain()})
		case step < 0 && top.open < 0:
			return set.Errorf(pos, "syntax error: '%s' closes nothing", token.Text)
		case step < 0 && closers[unit.Tokens[top.open].Text] != token.Text:
			return set.Errorf(pos, "syntax error: expected '%s' before '%s'", closers[unit.Tokens[top.open].Text], token.Text)
		case step < 0:
			levels = levels[:len(levels)-1]
		}
	}
	if open := levels[len(levels)-1].open; open >= 0 {
		return set.Errorf(unit.First+ir.Pos(open), "syntax error: '%s' is never closed", unit.Tokens[open].Text)
	}
	return nil
}
