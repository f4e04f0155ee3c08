// Package plugins stands between a registry and those who add to it.
package plugins

import "github.com/heddle/heddle/passes/internal/facts/testdata/executed/registry"

func Add(name string) bool {
	registry.Register(name)
	return true
}
