package drbg

import "heddle/machine"

func Read(b []byte) {
	for i := range b {
		b[i] = byte(machine.Random())
	}
}
