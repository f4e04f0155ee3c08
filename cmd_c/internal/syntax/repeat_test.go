package syntax

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/cmd_c/internal/source"
)

func TestOnlyUnusedRepeatsOfPrototypesAreLeftOut(t *testing.T) {
	const header = `
		typedef int count;
		extern char * unused ( count ) __attribute__ ( ( pure ) ) ;
		int used(void);
		int (*pointer)(void);
		unsigned char (variable);
		struct tag *tagged(void);
		int one(void), two(void);
		int other(void) __attribute__((alias("used")));
		struct { int n; } *anonymous(void);
	`
	var set source.Set
	var prototypes Prototypes
	var got []string
	for _, text := range []string{header + "int differs(int);", header + "int differs(long); int main(void) { return used(); }"} {
		unit, err := set.Add("a.i", text)
		if err != nil {
			t.Fatal(err)
		}
		repeats := prototypes.Repeats(unit)
		if _, err := Parse(&set, unit, repeats...); err != nil {
			t.Fatal(err)
		}
		for _, repeat := range repeats {
			var words []string
			for _, token := range unit.Tokens[repeat.from:repeat.to] {
				words = append(words, token.Text)
			}
			got = append(got, strings.Join(words, " "))
		}
	}
	if diff := cmp.Diff([]string{"extern char * unused ( count ) __attribute__ ( ( pure ) ) ;"}, got); diff != "" {
		t.Errorf("left out (-want +got):\n%s", diff)
	}
}
