// Package tally can be called only by its neighbours, which show whether its calls overlap.
package tally

import "sync"

var (
	mu             sync.Mutex
	visits, orders = map[string]int{}, map[string]int{}
)

func Visit(path string) int {
	visits[path]++
	return visits[path]
}

func Order(path string) int {
	mu.Lock()
	defer mu.Unlock()
	orders[path]++
	return orders[path]
}
