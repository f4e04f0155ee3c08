// Package kept reaches a registry only through another package, by a call whose result it keeps.
package kept

import "github.com/heddle/heddle/passes/internal/facts/testdata/executed/plugins"

var Added = plugins.Add("plugin")
