package render

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

const (
	contextLines = 3
	paneColumns  = 240
)

// A pane is the source around a place.
type pane struct {
	Where, Label string
	Lines        []paneLine // none if the file cannot be read
}

type paneLine struct {
	Number int
	Marked bool
	Pieces []piece
}

// A piece is printable source, with the class that colours it.
type piece struct{ Class, Text string }

// keywords are those that Go and C use most.
var keywords = strings.Fields(`break case chan char const continue default defer do else enum extern for func go goto
	if import int interface long map package range return select sizeof static struct switch type typedef union
	unsigned var void volatile while`)

func (d Document) pane(place report.Place, label string) pane {
	p := pane{Where: d.where(place), Label: Printable(label)}
	if _, ok := d.Files.Line(place.File, place.Line); !ok {
		return p
	}
	for number := place.Line - contextLines; number <= place.Line+contextLines; number++ {
		switch line, ok := d.Files.Line(place.File, number); {
		case !ok:
		case number == place.Line:
			start, end := excerpt.Span(line, place.Column)
			before, marked, after := window(line, start, end, paneColumns)
			p.Lines = append(p.Lines, paneLine{number, true, slices.Concat(highlight(before), []piece{{"mark", marked}}, highlight(after))})
		default:
			p.Lines = append(p.Lines, paneLine{number, false, highlight(clip(expand(line, 0), paneColumns))})
		}
	}
	return p
}

// reproducer shows a finding's test whole, so that it can be copied.
func (d Document) reproducer(f report.Finding) *pane {
	if f.Reproducer == "" {
		return nil
	}
	p := &pane{Where: Printable(filepath.Base(f.ReproducerFile)), Label: "fails under go test -race"}
	if !f.IsGoTest() {
		p.Label = "to be compiled with -fsanitize=thread"
	}
	for line := range strings.Lines(f.Reproducer) {
		p.Lines = append(p.Lines, paneLine{len(p.Lines) + 1, false, highlight(expand(strings.TrimSuffix(line, "\n"), 0))})
	}
	return p
}

func highlight(source string) []piece {
	var pieces []piece
	for _, token := range excerpt.Tokens(source) {
		class := ""
		switch {
		case token.Class == excerpt.Comment || token.Class == excerpt.Literal || token.Class == excerpt.Number:
			class = string(token.Class)
		case slices.Contains(keywords, token.Text):
			class = "keyword"
		}
		if last := len(pieces) - 1; last >= 0 && pieces[last].Class == class {
			pieces[last].Text += token.Text
		} else {
			pieces = append(pieces, piece{class, token.Text})
		}
	}
	return pieces
}
