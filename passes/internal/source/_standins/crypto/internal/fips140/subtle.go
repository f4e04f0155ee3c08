package subtle

import "unsafe"

func xorBytes(dst, a, b *byte, n int) {
	to, x, y := unsafe.Slice(dst, n), unsafe.Slice(a, n), unsafe.Slice(b, n)
	for i := range to {
		to[i] = x[i] ^ y[i]
	}
}
