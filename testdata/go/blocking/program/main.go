// This program parks its goroutines on purpose.
package main

import (
	"errors"
	"time"
)

func serve() error { return errors.New("down") }

func main() {
	jobs, errs := make(chan int), make(chan error)
	go func() {
		for job := range jobs {
			println(job)
		}
	}()
	go func() { errs <- serve() }()
	go func() { errs <- serve() }()
	jobs <- 1
	if time.Now().Weekday() == time.Monday {
		println(<-errs)
		return
	}
	select {}
}
