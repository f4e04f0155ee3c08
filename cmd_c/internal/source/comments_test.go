package source

import "testing"

// FuzzComments requires that a directive governs no line above itself.
func FuzzComments(f *testing.F) {
	f.Add("//heddle:ignore datarace a\nvoid\nf(void)\n{\n}\n")
	f.Add("#define A /* heddle:ignore\n*/ \\\n 'x\nif (a) // heddle:x\n b(;")
	f.Add("/* heddle:ignore")
	f.Fuzz(func(t *testing.T, text string) {
		for _, c := range commentsIn("a.c", text) {
			if c.First <= c.Last && c.First < c.Place.Line {
				t.Errorf("the comment on line %d governs lines %d to %d", c.Place.Line, c.First, c.Last)
			}
		}
	})
}
