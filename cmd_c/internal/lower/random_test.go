package lower_test

import (
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/randomtest"
)

func suite() randomtest.Suite {
	table := models.Standard()
	return randomtest.Suite{Language: randomtest.C, Lower: func(source string) (*ir.Program, error) { return fronttest.Lower(table, source) }}
}

func TestRandomSoundness(t *testing.T)    { suite().Soundness(t) }
func TestRandomMemoryModels(t *testing.T) { suite().MemoryModels(t) }
func TestRandomExplorers(t *testing.T)    { suite().Explorers(t) }
func TestRandomRaceDetector(t *testing.T) { suite().RaceDetector(t) }
func TestRandomArithmetic(t *testing.T)   { suite().Arithmetic(t) }
