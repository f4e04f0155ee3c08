// Package must offers an assertion to other packages.
package must

// Assert panics unless ok.
func Assert(ok bool, why ...string) {
	if !ok {
		panic(why)
	}
}
