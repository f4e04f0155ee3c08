package main

import (
	"testing"

	"github.com/heddle/heddle/internal/testutil/clitest"
)

func TestOutputOnATerminal(t *testing.T) { clitest.Terminal(t, "Go") }

func TestInterruptLeavesNothing(t *testing.T) { clitest.Interrupt(t, "Go", "go", "exec sleep 300") }
