package source

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
)

func TestColumnsAreThoseOfTheOriginal(t *testing.T) {
	for _, test := range []struct {
		name, written, expanded string
		want                    []int
	}{
		{"spaces and comments", "  a  = /* b */ c;", "a = c ;", []int{3, 6, 16, 17}},
		{"object-like macro", "a = MAX + b;", "a = ( 1 ) + b ;", []int{1, 3, 5, 5, 5, 9, 11, 12}},
		{"function-like macro", "x; CHECK(p, NULL); y;", "x ; if ( p == 0 ) fail ; y ;", []int{1, 2, 4, 4, 4, 4, 4, 4, 4, 18, 20, 21}},
		{"semicolon in a macro", "SURE(x); y;", "( { x ; fail ; } ) ; y ;", []int{1, 1, 1, 1, 1, 1, 1, 1, 8, 10, 11}},
		{"two macros", "ON(m); OFF(m);", "lock m ; unlock m ;", []int{1, 1, 6, 8, 8, 14}},
	} {
		t.Run(test.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "a.c")
			if err := os.WriteFile(path, []byte("\n"+test.written+"\n"), 0o600); err != nil {
				t.Fatal(err)
			}
			set := &Set{}
			unit, err := set.Add(path, fmt.Sprintf("# 2 %q\n%s\n", path, test.expanded))
			if err != nil {
				t.Fatal(err)
			}
			var got []int
			for i := range unit.Tokens {
				got = append(got, set.Locate(unit.First+ir.Pos(i)).Column)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("columns (-want +got):\n%s", diff)
			}
		})
	}
}

func TestLineMarkers(t *testing.T) {
	set := &Set{}
	unit, err := set.Add("a.i", `# 7 "main.c"
one
# 1 "sys.h" 1 3 4
two
# 9 "main.c" 2
# 9 "main.c" 3 4
three
#line 40 "caf\303\251.y"
four
# 1 "own.h" 1
five`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i := range unit.Tokens {
		pos := unit.First + ir.Pos(i)
		position := set.Locate(pos)
		got = append(got, fmt.Sprint(position.File, ":", position.Line, " ", set.InInput(pos), set.InSystemHeader(pos)))
	}
	want := []string{"main.c:7 true false", "sys.h:1 false true", "main.c:9 true false", "café.y:40 true false", "own.h:1 false false"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("tokens (-want +got):\n%s", diff)
	}
}

func TestOutputFlagsAreDropped(t *testing.T) {
	got := withoutOutputFlags([]string{"-c", "-Iinc", "-o", "a.o", "-MD", "-MF", "a.d", "-oa.o", "-Wp,-MD,a.d", "-D", "X"})
	if want := []string{"-Iinc", "-D", "X"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
