// Package surroundings has tests that rely on where go test runs them.
package surroundings

import (
	"os"
	"os/exec"
	"testing"
)

func TestFindsACommand(*testing.T) {
	command, done := exec.Command("true"), make(chan error)
	_ = command.Start()
	if command.Process != nil {
		go func() { done <- command.Wait() }()
	}
	<-done
}

func TestReadsItsInput(*testing.T) {
	text, _ := os.ReadFile("input.txt")
	letters := make(chan byte, len(text))
	for _, letter := range text {
		letters <- letter
	}
	<-letters
}
