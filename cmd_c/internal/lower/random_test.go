package lower_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/randomtest"
)

func suite() randomtest.Suite {
	table := models.Standard()
	return randomtest.Suite{Language: randomtest.C, Lower: func(source string) (*ir.Program, error) {
		program, err := fronttest.Lower(table, source)
		if err == nil { // a routine that leaves its pthread_once makes the run incomplete, but the answers must still fit the IR
			program.Gaps = slices.DeleteFunc(program.Gaps, func(gap ir.Gap) bool { return strings.Contains(gap.Reason, "pthread_once") })
		}
		return program, err
	}}
}

func TestRandomSoundness(t *testing.T)    { suite().Soundness(t) }
func TestRandomMemoryModels(t *testing.T) { suite().MemoryModels(t) }
func TestRandomExplorers(t *testing.T)    { suite().Explorers(t) }
func TestRandomRaceDetector(t *testing.T) { suite().RaceDetector(t) }
func TestRandomArithmetic(t *testing.T)   { suite().Arithmetic(t) }
