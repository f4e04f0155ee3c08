//go:build go1.21

package constructs

// Before Go 1.22, all the iterations share one variable.
func LoopVariableRacy() {
	for i := 0; i < 3; i++ { // want `write to i`
		go func() { println(i) }()
	}
}
