package baseline

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/system/atomicfile"
	"github.com/heddle/heddle/internal/system/charset"
)

const (
	formatName = "heddle-baseline"
	version    = 1
	maxBytes   = 256 << 20
	remedy     = "; restore the file, or record it again with -write-baseline"
)

// Save writes the baseline to a file, whole or not at all. It replaces only a baseline.
func (b *Baseline) Save(path string) error {
	if err := CheckReplaceable(path); err != nil {
		return err
	}
	return atomicfile.Write(path, b.encode())
}

// CheckReplaceable returns an error if a file holds something other than a baseline, whole or damaged.
func CheckReplaceable(path string) error {
	return atomicfile.CheckKind(path, "a heddle baseline", isBaseline)
}

// signature finds the format among an object's first or last members, perhaps in a merge conflict.
var signature = regexp.MustCompile(`(?s)^\s*(<{7}[^\n]*\s*)?\{(\s*|\s*"(entries|version)".*)"format"\s*:\s*"` + formatName + `"`)

func isBaseline(raw []byte) bool {
	text := charset.Decode(raw)
	var header struct {
		Format string `json:"format"`
	}
	if json.Unmarshal(text, &header) == nil {
		return header.Format == formatName
	}
	return len(bytes.TrimSpace(text)) == 0 || signature.Match(text)
}

// encode gives each entry one line, so that a diff is easy to review.
func (b *Baseline) encode() []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "{\n  \"format\": %q,\n  \"version\": %d,\n  \"entries\": [", formatName, version)
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	for i, e := range b.entries {
		if i > 0 {
			text.WriteByte(',')
		}
		text.WriteString("\n    ")
		_ = encoder.Encode(e) // strings always encode, and a buffer always takes them
		text.Truncate(text.Len() - len("\n"))
	}
	text.WriteString("\n  ]\n}\n")
	return text.Bytes()
}

// Load reads a baseline.
func Load(path string) (*Baseline, error) {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: the baseline does not exist; create it with -write-baseline", path)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the baseline: %w", err)
	}
	raw, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("reading the baseline: %w", err)
	}
	if len(raw) > maxBytes {
		return nil, fmt.Errorf("%s: this is not a heddle baseline: it is larger than %d MiB", path, maxBytes>>20)
	}
	return parse(path, raw)
}

// A parser keeps what an error needs to give its line.
type parser struct {
	path string
	text []byte
}

var conflictMarker = regexp.MustCompile(`(?m)^(<{7}|={7}|>{7})`)

func parse(path string, raw []byte) (*Baseline, error) {
	text := charset.Decode(raw)
	text = bytes.TrimSuffix(text, []byte("\x1a")) // the DOS end-of-file mark
	p := parser{path, bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))}
	if err := p.checkHeader(); err != nil {
		return nil, err
	}
	var body struct {
		Entries []json.RawMessage `json:"entries"`
	}
	if err := json.Unmarshal(p.text, &body); err != nil || body.Entries == nil {
		return nil, p.damaged(0, `it has no list of "entries"`)
	}
	b, offset := &Baseline{}, 0
	for _, raw := range body.Entries {
		offset += max(bytes.Index(p.text[offset:], raw), 0)
		e, err := parseEntry(raw)
		if err != nil {
			return nil, p.damaged(offset, err.Error())
		}
		b.entries = append(b.entries, e)
	}
	slices.SortFunc(b.entries, compareEntries)
	return b, nil
}

func (p parser) checkHeader() error {
	if len(bytes.TrimSpace(p.text)) == 0 {
		return p.damaged(0, "it is empty")
	}
	if at := conflictMarker.FindIndex(p.text); at != nil {
		return p.damaged(at[0], "it has a merge conflict")
	}
	var header struct {
		Format  string          `json:"format"`
		Version json.RawMessage `json:"version"`
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(p.text, &header)); ok {
		return p.damaged(int(syntax.Offset)-1, syntax.Error())
	}
	var number int
	switch {
	case header.Format != formatName:
		return fmt.Errorf(`%s: this is not a heddle baseline, which has "format": %q; create one with -write-baseline`, p.path, formatName)
	case json.Unmarshal(header.Version, &number) != nil || number < 1:
		return p.damaged(0, `its "version" is not a whole number from 1`)
	case number > version:
		return fmt.Errorf("%s: the baseline has version %d, and this heddle reads up to %d; upgrade heddle", p.path, number, version)
	}
	return nil
}

func parseEntry(raw json.RawMessage) (entry, error) {
	var e entry
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&e)
	switch mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); {
	case ok && mistyped.Field == "":
		return e, fmt.Errorf("an entry cannot be a JSON %s", mistyped.Value)
	case ok:
		return e, fmt.Errorf("an entry's %q cannot be a JSON %s", mistyped.Field, mistyped.Value)
	case err != nil:
		return e, errors.New("an entry has an " + strings.TrimPrefix(err.Error(), "json: "))
	}
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(raw, &fields) // it has just been decoded
	for _, name := range []string{"file", "function", "check", "kind", "subject", "code"} {
		if !bytes.HasPrefix(fields[name], []byte(`"`)) {
			return e, fmt.Errorf("an entry lacks its %q", name)
		}
	}
	return e, nil
}

func (p parser) damaged(offset int, reason string) error {
	line := 1 + bytes.Count(p.text[:min(max(offset, 0), len(p.text))], []byte("\n"))
	return fmt.Errorf("%s:%d: the baseline is damaged: %s%s", p.path, line, reason, remedy)
}
