// Package registry has variables that get their values in every way that Go has.
package registry

import (
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
)

var (
	ErrMissing = errors.New("missing")
	ErrAlias   = ErrMissing

	squares = func() (all [5]int) {
		for i := range all {
			all[i] = i * i
		}
		return all
	}()

	names  = map[int]string{}
	before = len(names)
	first  = add("first")
	last   string

	drivers []string
)

func add(name string) int {
	names[len(names)] = name
	return len(names)
}

func init() {
	add("second")
	last = strings.ToUpper(names[1])
}

func Square(i int) int { return squares[i] }

func Names() (int, int, int, string) { return before, first, len(names), last }

func Register(name string) { drivers = append(drivers, name) }

func Drivers() []string { return slices.Clone(drivers) }

var (
	mu sync.Mutex
	// The explorer cannot run this to its end, and must not leave mu locked.
	directory = func() string {
		mu.Lock()
		defer mu.Unlock()
		name, _ := os.Getwd()
		return name
	}()
)

func Guarded() bool {
	mu.Lock()
	defer mu.Unlock()
	return true
}

type Set[T comparable] struct{ items map[T]bool }

func NewSet[T comparable](items ...T) *Set[T] {
	s := &Set[T]{map[T]bool{}}
	for _, item := range items {
		s.items[item] = true
	}
	return s
}

func (s *Set[T]) Has(item T) bool { return s.items[item] }

func Describe[T interface{ String() string }](items ...T) (text string) {
	for _, item := range items {
		text += item.String() + ";"
	}
	return text
}
