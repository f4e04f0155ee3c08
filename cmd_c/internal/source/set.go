package source

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/heddle/heddle/internal/ir"
)

// origin says how a token came into its translation unit.
type origin uint8

const (
	fromInput origin = iota
	fromHeader
	fromSystemHeader
)

// A Set holds the tokens of all the files of a program. An [ir.Pos] names one of them.
type Set struct {
	tokens []Token // Pos 1 is tokens[0]
	units  []*Unit
	files  []*file
	byName map[string]int32

	locating sync.Mutex
	columns  map[ir.Pos]int32
}

// A file is a name that positions refer to.
type file struct {
	name   string
	exact  bool              // its tokens never went through a preprocessor, so their columns are right
	starts map[int32]scanner // about to read each line as the user wrote it; nil until one is needed
}

// A Unit is one preprocessed translation unit.
type Unit struct {
	Path    string
	Tokens  []Token
	First   ir.Pos // of Tokens[0]; the rest follow in order
	Pragmas []Pragma
	Options Options
}

// A Pragma is a #pragma line, which stands before the token at Pos.
type Pragma struct {
	Pos  ir.Pos
	Text string
}

// Add adds text that is already preprocessed.
func (s *Set) Add(path, text string) (*Unit, error) {
	unit, room := &Unit{Path: path, First: s.nextPos()}, cap(s.tokens)
	const bytesPerToken = 5 // about
	s.tokens = slices.Grow(s.tokens, len(text)/bytesPerToken)
	reader := &unitReader{set: s, unit: unit, scanner: newScanner(text), file: s.fileNamed(path)}
	if filepath.Ext(path) == ".i" {
		s.files[reader.file].exact = true
	}
	if err := reader.read(); err != nil {
		return nil, err
	}
	unit.Tokens = s.tokens[unit.First-1:]
	if s.units = append(s.units, unit); cap(s.tokens) != room { // let go of the array that the earlier units were in
		for _, earlier := range s.units {
			earlier.Tokens = s.tokens[earlier.First-1:][:len(earlier.Tokens)]
		}
	}
	return unit, nil
}

// AddLines adds a file that heddle has written, and returns a position at the start of each of its lines.
//
//heddle:ignore datarace a set is not added to while it is read
func (s *Set) AddLines(path string, count int) []ir.Pos {
	s.files = append(s.files, &file{name: path, exact: true})
	lines := make([]ir.Pos, count)
	for i := range lines {
		lines[i] = s.nextPos()
		s.tokens = append(s.tokens, Token{file: int32(len(s.files) - 1), line: int32(i + 1), column: 1})
	}
	return lines
}

// Files returns the names of the units and of all that they include.
func (s *Set) Files() []string {
	names := make([]string, len(s.files))
	for i, f := range s.files {
		names[i] = f.name
	}
	return names
}

func (s *Set) nextPos() ir.Pos { return ir.Pos(len(s.tokens) + 1) }

// fileNamed keeps the first name of a file that is included by several, such as a/../b.h and b.h.
func (s *Set) fileNamed(name string) int32 {
	if index, ok := s.byName[name]; ok {
		return index
	}
	if s.byName == nil {
		s.byName = map[string]int32{}
	}
	actual, err := filepath.EvalSymlinks(name)
	if err == nil {
		actual, err = filepath.Abs(actual)
	}
	if err != nil {
		actual = name
	}
	index, ok := s.byName[actual]
	if !ok {
		index = int32(len(s.files))
		s.files = append(s.files, &file{name: name})
	}
	s.byName[name], s.byName[actual] = index, index
	return index
}

// InInput reports whether pos is in a file that was named as input, not in one that it includes.
func (s *Set) InInput(pos ir.Pos) bool { return pos != ir.NoPos && s.tokens[pos-1].origin == fromInput }

// File returns the name of the file that pos is in.
func (s *Set) File(pos ir.Pos) string {
	if pos == ir.NoPos {
		return ""
	}
	return s.files[s.tokens[pos-1].file].name
}

// InSystemHeader reports whether pos is in a header of the compiler or the C library.
func (s *Set) InSystemHeader(pos ir.Pos) bool {
	return pos != ir.NoPos && s.tokens[pos-1].origin == fromSystemHeader
}

// Errorf returns an [Error] at pos.
func (s *Set) Errorf(pos ir.Pos, format string, args ...any) error {
	return &Error{s.Locate(pos), fmt.Sprintf(format, args...)}
}

// A unitReader follows the line markers of preprocessed text.
type unitReader struct {
	set      *Set
	unit     *Unit
	scanner  *scanner
	file     int32
	includes []origin // the headers that are open
}

func (r *unitReader) read() error {
	for {
		token := r.scanner.next()
		if token.Kind == end {
			return nil
		}
		if token.Kind == hashLine && r.obey(strings.TrimSpace(token.Text[1:])) {
			continue
		}
		token.file = r.file
		if len(r.includes) > 0 {
			token.origin = r.includes[len(r.includes)-1]
		}
		r.set.tokens = append(r.set.tokens, token)
		if token.Kind == hashLine || token.Kind == invalid {
			return r.set.Errorf(r.set.nextPos()-1, "%s", complaint(token))
		}
	}
}

func complaint(token Token) string {
	switch {
	case token.Kind == hashLine:
		return "a preprocessed file cannot have this directive; name the file .c to have it preprocessed"
	case strings.HasPrefix(token.Text, "/*"):
		return "the comment has no end"
	case strings.HasSuffix(token.Text, `"`) || strings.HasSuffix(token.Text, "'"):
		return "the closing quote is missing"
	}
	return fmt.Sprintf("stray %+q in the program", token.Text)
}

// obey reports whether the directive is one that preprocessed text may have.
func (r *unitReader) obey(line string) bool {
	name := line[:wordLength(line)]
	rest := strings.TrimSpace(line[len(name):])
	switch name {
	case "", "ident", "sccs", "define", "undef":
		return true
	case "pragma":
		r.unit.Pragmas = append(r.unit.Pragmas, Pragma{r.set.nextPos(), rest})
		return true
	case "line":
		return r.followMarker(rest)
	}
	return r.followMarker(line)
}

func (r *unitReader) followMarker(text string) bool {
	m, ok := parseMarker(text)
	if !ok {
		return false
	}
	r.scanner.line = m.line - 1
	if m.file != "" {
		r.file = r.set.fileNamed(m.file)
	}
	switch {
	case m.enters:
		r.includes = append(r.includes, m.origin)
	case m.returns && len(r.includes) > 0:
		r.includes = r.includes[:len(r.includes)-1]
	}
	return true
}

// A marker says where the next line of preprocessed text came from.
type marker struct {
	line            int32
	file            string
	enters, returns bool
	origin          origin // of a file that it enters
}

// parseMarker reads `12 "file" 1 3`, where flag 1 enters a file, 2 returns to one, and 3 marks a system header.
func parseMarker(text string) (marker, bool) {
	digits := text[:wordLength(text)]
	line, err := strconv.ParseInt(digits, 10, 32)
	m := marker{line: int32(line), origin: fromHeader}
	rest := strings.TrimSpace(text[len(digits):])
	if closing := strings.LastIndexByte(rest, '"'); closing > 0 {
		m.file = rest[1:closing]
		if strings.Contains(m.file, `\`) {
			if plain, err := strconv.Unquote(rest[:closing+1]); err == nil {
				m.file = plain
			}
		}
		flags := rest[closing+1:]
		m.enters, m.returns = strings.Contains(flags, "1"), strings.Contains(flags, "2")
		if strings.Contains(flags, "3") {
			m.origin = fromSystemHeader
		}
	}
	return m, err == nil
}
