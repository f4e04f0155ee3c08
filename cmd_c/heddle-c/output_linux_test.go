package main

import (
	"testing"

	"github.com/heddle/heddle/internal/testutil/clitest"
)

func TestOutputOnATerminal(t *testing.T) { clitest.Terminal(t, "C") }

func TestInterruptLeavesNothing(t *testing.T) { clitest.Interrupt(t, "C", "cc", "sleep 300; exit") }
