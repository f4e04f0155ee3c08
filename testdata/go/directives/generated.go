// Code generated to look as if a tool had written it. DO NOT EDIT.

package directives

func Generated() int {
	x := 0
	go func() { x = 1 }()
	return x
}
