package models_test

import (
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/randomtest"
)

func TestRandomLibc(t *testing.T) {
	table := models.Standard()
	randomtest.Libc(t, func(units ...string) (*ir.Program, error) { return fronttest.Lower(table, units...) })
}
