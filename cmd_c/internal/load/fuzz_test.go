package load

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/harness"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
)

// respelled has each construct that is respelt for the parser.
var respelled = []string{
	`[[nodiscard]] constexpr int a = 1'000; static_assert(a); auto b = 1.5; thread_local bool c; int main() { end: }`,
	`extern typeof(const unsigned long) a; typeof_unqual(const struct s *) b; alignas(8) int c[] = {[0 ... 0] = alignof(int)};`,
	`struct s { struct s *next; } __attribute__((aligned(sizeof(long)), packed)); int f(int a[static 2]) { asm inline("" "x"); }`,
	`typedef int t; void f(__builtin_va_list v) { (void (*)(int t, char *u))0; t x = __builtin_va_arg(v, t); }`,
	`struct s { int a; }; int n = __builtin_offsetof(struct s, a) + __builtin_types_compatible_p(int, long);`,
}

func requireUsersError(t *testing.T, err error) {
	t.Helper()
	if err == nil || errors.Is(err, harness.ErrNoEntry) {
		return
	}
	if _, placed := errors.AsType[*source.Error](err); !placed || strings.Contains(err.Error(), "internal error") {
		t.Fatal(err)
	}
}

// FuzzParse requires that any text is parsed, or gets an error with a position.
func FuzzParse(f *testing.F) {
	for _, text := range respelled {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set := &source.Set{}
		unit, err := set.Add("a.i", text)
		if err == nil {
			_, err = syntax.Parse(set, unit)
		}
		requireUsersError(t, err)
	})
}

// FuzzLower requires the same of lowering, and that its IR is well formed. Random bytes
// seldom parse, so the text's tokens are also replaced by others of its own.
func FuzzLower(f *testing.F) {
	paths, err := filepath.Glob("../lower/testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		f.Fatalf("no seeds: %v", err)
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(archive.Files[0].Data), []byte(nil))
	}
	for _, text := range respelled {
		f.Add(text, []byte{3, 9})
	}
	library := models.Standard()
	f.Fuzz(func(t *testing.T, text string, swaps []byte) {
		if unit, err := new(source.Set).Add("a.i", text); err == nil && len(swaps) > 0 && len(unit.Tokens) > 0 {
			text = swapped(unit.Tokens, swaps)
		}
		_, err := fronttest.Lower(library, text)
		requireUsersError(t, err)
	})
}

func swapped(tokens []source.Token, swaps []byte) string {
	words := make([]string, len(tokens))
	for i, token := range tokens {
		words[i] = token.Text
	}
	for i := 0; i+1 < len(swaps); i += 2 {
		if to, from := int(swaps[i])%len(words), int(swaps[i+1])%len(words); tokens[to].Kind != source.Punct && tokens[from].Kind != source.Punct {
			words[to] = tokens[from].Text
		}
	}
	return strings.Join(words, " ")
}
