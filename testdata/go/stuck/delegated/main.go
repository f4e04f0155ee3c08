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
	return 0
}

func main() { os.Exit(run()) }
