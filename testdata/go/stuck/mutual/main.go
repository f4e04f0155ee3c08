// Two goroutines each wait for the other's channel, and main waits for both.
package main

import "sync"

func main() {
	ping, pong := make(chan int), make(chan int)
	var wg sync.WaitGroup
	wg.Go(func() { pong <- <-ping }) // want `receive from ping waits for ever, while the receive from pong`
	wg.Go(func() { ping <- <-pong })
	wg.Wait()
}
