package models_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func TestPrintedIR(t *testing.T) { fronttest.ComparePrinted(t) }

func TestOverrideInterceptsInlineFunction(t *testing.T) {
	table := &models.Table{}
	table.Add("grab", models.Locks(ir.Lock{})).Overrides = true
	table.Add("drop", models.Unlocks(ir.Exclusive))
	program, err := fronttest.Lower(table, `
		int l;
		static inline void grab(int *p) { *p = 1; }
		static inline void drop(int *p) { *p = 0; }
		int main(void) { grab(&l); drop(&l); }`)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := program.String(), "  lock @l\n  call drop(@l)\n"; !strings.Contains(got, want) {
		t.Errorf("the IR lacks %q:\n%s", want, got)
	}
}

// C lets a program call a function with no prototype, so a model can be given anything.
func TestEveryModelSurvivesSloppyCalls(t *testing.T) {
	table := models.Standard()
	for _, args := range []string{"", "p, p, p, p, p, p", "n, n, n, n, n, n", "&s, 0, 1.5, s"} {
		for _, name := range table.Names() {
			text := fmt.Sprintf("long *p, n, out; struct { int a; } s; int main(void) { %s(%s); }", name, args)
			if _, err := fronttest.Lower(table, text); err != nil && strings.Contains(err.Error(), "internal error") {
				t.Errorf("%s(%s): %v", name, args, err)
			}
		}
	}
}
