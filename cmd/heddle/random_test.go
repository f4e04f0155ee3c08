package main

import (
	"testing"

	"github.com/heddle/heddle/internal/randomtest"
)

func TestRandomPackages(t *testing.T) { randomtest.AcrossPackages(t, tool(t)) }
