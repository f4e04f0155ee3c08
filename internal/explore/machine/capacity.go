package machine

import "slices"

// Go promises only that a capacity is enough. An execution takes the one that Go's runtime
// gives an array on the heap (runtime/slice.go and msize.go). With -race, append uses no other.

// sizeClasses are the sizes in which the runtime hands out small blocks. Larger ones are whole pages.
var sizeClasses = []int64{
	0, 8, 16, 24, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240, 256, 288, 320, 352, 384, 416, 448, 480,
	512, 576, 640, 704, 768, 896, 1024, 1152, 1280, 1408, 1536, 1792, 2048, 2304, 2688, 3072, 3200, 3456, 4096, 4864, 5376,
	6144, 6528, 6784, 6912, 8192, 9472, 9728, 10240, 10880, 12288, 13568, 14336, 16384, 18432, 19072, 20480, 21760, 24576,
	27264, 28672, 32768,
}

const (
	heapPage    = 8192
	blockHeader = 8   // of a block with more pointer slots than a word has bits
	gentleFrom  = 256 // the capacity from which a slice no longer doubles
	stackBuffer = 32  // how many bytes or runes of a string the compiler has room for on the stack
)

const anyCapacity = "a new slice may have any capacity"

// roomFor returns how many elements fit in the block that the runtime takes for n of them.
func roomFor(n, size, word int64, scanned bool) int64 {
	if size == 0 {
		return n
	}
	bytes, header := n*size, int64(0)
	if bytes > sizeClasses[len(sizeClasses)-1]-blockHeader {
		return (bytes + heapPage - 1) / heapPage * heapPage / size
	}
	if scanned && bytes > 8*word*word {
		header = blockHeader
	}
	class, _ := slices.BinarySearch(sizeClasses, bytes+header)
	return (sizeClasses[class] - header) / size
}

// grownCapacity takes the length needed, the old capacity, an element's size, and whether it has pointers.
func grownCapacity(o *operands) Value {
	o.m.miss(anyCapacity)
	return runtimeCapacity(o)
}

// runtimeCapacity is grownCapacity for code that is only ever built with that runtime.
func runtimeCapacity(o *operands) Value {
	needed, wanted, size := o.int(0), o.int(1), o.int(2)
	switch {
	case needed > 2*wanted || size == 0:
		wanted = needed
	case wanted < gentleFrom:
		wanted *= 2
	}
	for wanted < needed {
		wanted += (wanted + 3*gentleFrom) / 4
	}
	return count(int(roomFor(wanted, size, o.result.Size, o.int(3) != 0)))
}

// exactCapacity takes the length of a slice that the compiler gives no spare room.
func exactCapacity(o *operands) Value {
	o.m.miss(anyCapacity)
	return o.values[0]
}

// convertedCapacity takes the length and capacity of a slice that was made from a string. A short
// one lies in a larger buffer on the stack instead, unless the compiler finds that it escapes.
func convertedCapacity(o *operands) Value {
	if o.int(0) <= stackBuffer {
		return unknown
	}
	return o.values[1]
}
