// The reader is left behind only when this server is about to exit.
package main

import (
	"context"
	"net/http"
)

func main() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	lines := make(chan string)
	go func() {
		for {
			lines <- "line"
		}
	}()
	go func() {
		for {
			select {
			case line := <-lines:
				println(line)
			case <-ctx.Done():
				return
			}
		}
	}()
	http.HandleFunc("/", func(http.ResponseWriter, *http.Request) {})
	println(http.ListenAndServe(":8080", nil))
}
