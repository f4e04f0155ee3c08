// Package cache is a library with no main and no tests, and forgets its lock in one place.
package cache

import "sync"

type Cache struct {
	mu    sync.Mutex
	items map[string]string
	hits  int
}

func New() *Cache { return &Cache{items: map[string]string{}} }

func (c *Cache) Set(key, value string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.items[key] = value
}

func (c *Cache) Get(key string) (string, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	value, ok := c.items[key]
	if ok {
		c.hits++
	}
	return value, ok
}

func (c *Cache) Hits() int {
	return c.hits // want `read of .*hits without c.mu races with`
}
