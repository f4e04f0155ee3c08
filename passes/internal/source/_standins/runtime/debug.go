package debug

import "heddle/machine"

func Stack() []byte { return machine.Unknown[[]byte]() }
func PrintStack()   {}
