// Package summaries has races that show only through the summaries of another package.
package summaries

import "github.com/heddle/heddle/testdata/go/summaries/store"

func MethodRacy() {
	var plain store.Plain
	use := func() { plain.Add() } // want `races with`
	go use()
	use()
}

func MethodSafe() {
	var guarded store.Guarded
	use := func() { guarded.Add() }
	go use()
	use()
}

func OnceSafe() {
	var lazy store.Lazy
	use := func() { lazy.Get() }
	go use()
	use()
}

func GlobalRacy() {
	use := func() { store.AddToTotal() } // want `total`
	go use()
	use()
}

func CallbackRacy() int {
	var a, b store.Guarded
	x := 0
	go a.With(func() { x = 1 }) // want `write to x`
	b.Lock()
	defer b.Unlock()
	return x
}

func CallbackSafe() int {
	var guarded store.Guarded
	x := 0
	go guarded.With(func() { x = 1 })
	guarded.Lock()
	defer guarded.Unlock()
	return x
}

func GoroutineRacy() int {
	var tasks store.Tasks
	defer tasks.Wait()
	x := 0
	tasks.Start(func() { x = 1 }) // want `write to x`
	return x
}

func GoroutineSafe() int {
	var tasks store.Tasks
	x := 0
	tasks.Start(func() { x = 1 })
	tasks.Wait()
	return x
}

func GenericRacy() byte {
	var pair store.Pair[[4]int, byte]
	go func() { pair.SetSecond(1) }() // want `Second`
	return pair.Second
}

func GenericSafe() [4]int {
	var pair store.Pair[[4]int, byte]
	go func() { pair.SetSecond(1) }()
	return pair.First
}
