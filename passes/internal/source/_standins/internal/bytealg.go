package bytealg

import "heddle/machine"

// The race detector does not watch assembly, so none of these reads can race.

func MakeNoZero(n int) []byte { return append([]byte(nil), make([]byte, n)...) }

func Compare(a, b []byte) int { return CompareString(machine.Peek(a), machine.Peek(b)) }

func CompareString(a, b string) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return 0
}

func Count(b []byte, c byte) int { return CountString(machine.Peek(b), c) }

func CountString(s string, c byte) (count int) {
	for i := IndexByteString(s, c); i >= 0; i = IndexByteString(s, c) {
		count, s = count+1, s[i+1:]
	}
	return count
}

func Index(a, b []byte) int                { return machine.Index(machine.Peek(a), machine.Peek(b)) }
func IndexString(a, b string) int          { return machine.Index(a, b) }
func IndexByte(b []byte, c byte) int       { return IndexByteString(machine.Peek(b), c) }
func IndexByteString(s string, c byte) int { return machine.Index(s, machine.Char(c)) }
