package cli

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/heddle/heddle/internal/report/render"
)

// when is the value of a flag that otherwise depends on where the output goes.
type when string

const (
	auto   when = "auto"
	always when = "always"
	never  when = "never"
)

var whens = []when{auto, always, never}

// A terminal says what a writer can show. The zero terminal is a file or a pipe.
type terminal struct {
	present bool
	escapes bool // it understands ANSI escape sequences
	columns int  // 0 if not known
}

func terminalOf(w io.Writer) terminal {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return terminal{}
	}
	columns, _, _ := term.GetSize(int(file.Fd()))
	return terminal{present: true, escapes: os.Getenv("TERM") != "dumb" && enableEscapes(file), columns: columns}
}

func styleFor(t terminal, colour when) render.Style {
	return render.Style{
		Excerpts: t.present || colour == always,
		Colour:   colour == always || colour == auto && t.escapes && os.Getenv("NO_COLOR") == "",
		Columns:  t.columns,
	}
}
