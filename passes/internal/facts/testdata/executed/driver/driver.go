// Package driver is imported for its effect alone.
package driver

import "github.com/heddle/heddle/passes/internal/facts/testdata/executed/registry"

func init() { registry.Register("memory") }
