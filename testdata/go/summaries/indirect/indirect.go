// Package indirect calls methods of a package that it does not import.
package indirect

import "github.com/heddle/heddle/testdata/go/summaries/relay"

func MethodRacy() {
	plain := relay.NewPlain()
	use := func() { plain.Add() } // want `races with`
	go use()
	use()
}

func MethodSafe() {
	guarded := relay.NewGuarded()
	use := func() { guarded.Add() }
	go use()
	use()
}

func HiddenTypeRacy() {
	adder := relay.NewAdder()
	use := func() { adder.Add() } // want `races with`
	go use()
	use()
}
