package harness_test

import (
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
)

func TestPrintedIR(t *testing.T) { fronttest.ComparePrinted(t) }
