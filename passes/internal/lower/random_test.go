package lower_test

import (
	"testing"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/randomtest"
)

func suite(t *testing.T) randomtest.Suite {
	return randomtest.Suite{Language: randomtest.Go, Lower: func(source string) (*ir.Program, error) {
		unit, _ := lowerSource(t, nil, source)
		return unit.Program, nil
	}}
}

func TestRandomSoundness(t *testing.T)    { suite(t).Soundness(t) }
func TestRandomMemoryModels(t *testing.T) { suite(t).MemoryModels(t) }
func TestRandomExplorers(t *testing.T)    { suite(t).Explorers(t) }
func TestRandomRaceDetector(t *testing.T) { suite(t).RaceDetector(t) }
func TestRandomArithmetic(t *testing.T)   { suite(t).Arithmetic(t) }
