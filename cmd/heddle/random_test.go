package main

import (
	"testing"

	"github.com/heddle/heddle/internal/testutil/randomtest"
)

func TestRandomPackages(t *testing.T) { randomtest.AcrossPackages(t, tool(t)) }
