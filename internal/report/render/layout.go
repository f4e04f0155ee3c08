package render

import (
	"strings"
	"unicode"

	eastasian "golang.org/x/text/width"
)

const (
	defaultColumns = 120
	minColumns     = 40
	tabStop        = 4
	ellipsis       = "..."
)

// A colour is the parameter of an ANSI escape sequence.
type colour string

const (
	bold    colour = "1"
	faint   colour = "2"
	red     colour = "1;31"
	green   colour = "32"
	yellow  colour = "1;33"
	blue    colour = "1;34"
	magenta colour = "35"
	cyan    colour = "1;36"
)

func (s Style) paint(c colour, text string) string {
	if !s.Colour || c == "" || text == "" {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func runeWidth(r rune) int {
	switch kind := eastasian.LookupRune(r).Kind(); {
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	case kind == eastasian.EastAsianWide || kind == eastasian.EastAsianFullwidth:
		return 2
	}
	return 1
}

// width returns how many columns of a terminal printable text takes.
func width(text string) int {
	total := 0
	for _, r := range text {
		total += runeWidth(r)
	}
	return total
}

// clip cuts off the end of text that is wider than room.
func clip(text string, room int) string {
	if width(text) <= room {
		return text
	}
	used := len(ellipsis)
	for i, r := range text {
		if used += runeWidth(r); used > room {
			return text[:i] + ellipsis
		}
	}
	return text
}

// clipStart cuts off the start of text that is wider than room.
func clipStart(text string, room int) string {
	excess := width(text) - room
	if excess <= 0 {
		return text
	}
	for i, r := range text {
		if excess+len(ellipsis) <= 0 && runeWidth(r) > 0 {
			return ellipsis + text[i:]
		}
		excess -= runeWidth(r)
	}
	return ellipsis
}

// expand makes source printable and turns its tabs into spaces, for text that starts at a column.
func expand(source string, column int) string {
	var text strings.Builder
	for _, r := range Printable(source) {
		piece := string(r)
		if r == '\t' {
			piece = spaces(tabStop - column%tabStop)
		}
		text.WriteString(piece)
		column += width(piece)
	}
	return text.String()
}

// window splits a line around a span of its bytes, and fits the parts into room columns.
func window(line string, start, end, room int) (before, marked, after string) {
	before = expand(line[:start], 0)
	marked = expand(line[start:end], width(before))
	after = expand(line[end:], width(before)+width(marked))
	if width(before+marked+after) <= room {
		return before, marked, after
	}
	marked = clip(marked, room-4*len(ellipsis))
	room -= width(marked)
	before = clipStart(before, max(room/2, room-width(after)))
	return before, marked, clip(after, room-width(before))
}

// A cell is printable text in a table.
type cell struct {
	text   string
	colour colour
}

// align returns a table's rows, with its columns lined up.
func (s Style) align(table [][]cell) []string {
	widths := map[int]int{}
	for _, row := range table {
		for i, c := range row {
			widths[i] = max(widths[i], width(c.text))
		}
	}
	lines := make([]string, len(table))
	for n, row := range table {
		for i, c := range row {
			if widths[i] > 0 {
				lines[n] += s.paint(c.colour, c.text) + spaces(widths[i]-width(c.text)+2)
			}
		}
		lines[n] = strings.TrimRight(lines[n], " ")
	}
	return lines
}
