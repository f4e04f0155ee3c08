package main

import (
	"testing"

	"github.com/heddle/heddle/internal/testutil/clitest"
)

func TestExamplesOfEachCheck(t *testing.T) { clitest.Examples(t, "C") }
