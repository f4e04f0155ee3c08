// The variables of run last as long as those of main would.
package main

import "os"

func run() int {
	jobs := make(chan int)
	go func() {
		for range jobs {
		}
	}()
	jobs <- 1
	load(len(os.Args) > 1)
	return 0
}

// What is left waiting when the program exits is no leak.
func load(hasInput bool) {
	config := make(chan int)
	go func() { config <- 1 }()
	if !hasInput {
		os.Exit(2)
	}
	<-config
}

func main() { os.Exit(run()) }
