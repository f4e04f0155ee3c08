package debug

import "heddle/machine"

func Stack() []byte { return machine.Unknown[[]byte]() }
func PrintStack()   {}

func ReadBuildInfo() (*BuildInfo, bool) {
	machine.Assume("it was built with no record of its modules")
	return nil, false
}
