package main

import (
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestGeneratedProgramsHaveTwoSpawnSitesForEachLock(t *testing.T) {
	const locks = 4
	for file, spawn := range map[string]string{"main.go": "\tgo ", "main.c": "pthread_create("} {
		for _, shape := range shapes {
			dir := t.TempDir()
			if err := generate(dir, file, shape, locks); err != nil {
				t.Fatal(err)
			}
			text, err := os.ReadFile(filepath.Join(dir, file))
			if err == nil && file == "main.go" {
				_, err = parser.ParseFile(token.NewFileSet(), file, text, 0)
			}
			if got := strings.Count(string(text), spawn); err != nil || got != 2*locks {
				t.Errorf("%s, %s: %d spawn sites, error %v", file, shape, got, err)
			}
		}
	}
}
