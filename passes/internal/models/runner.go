package models

import "github.com/heddle/heddle/internal/ir"

// StartsTest reports whether a spawn is that of [RunTest].
func StartsTest(spawn *ir.Spawn) bool {
	runner := spawn.Static()
	return runner != nil && runner.Name == "testing.run"
}
