package maphash

import "heddle/machine"

func randUint64() uint64 { return machine.Random() }

func rthash(buf []byte, seed uint64) uint64 { return rthashString(string(buf), seed) }

// Any hash will do. This one is FNV-1a.
func rthashString(s string, hash uint64) uint64 {
	for i := range len(s) {
		hash = (hash ^ uint64(s[i])) * 0x100000001b3
	}
	return hash
}

func comparableHash[T comparable](v T, seed Seed) uint64 {
	switch v := any(v).(type) {
	case string:
		return rthashString(v, seed.s)
	case int:
		return (seed.s ^ uint64(v)) * 0x9e3779b97f4a7c15
	}
	return machine.Unknown[uint64]()
}
