package constructs

func MapRacy() int {
	m := map[string]int{}
	go func() { m["a"] = 1 }() // want `write to .*m`
	return m["b"]
}

func MapSafe() int {
	m := map[string]int{"a": 1}
	go func() { println(len(m)) }()
	return m["a"]
}

func ElementRacy() int {
	s := make([]int, 2)
	go func() { s[1] = 1 }() // want `write to`
	return s[1]
}

func ElementSafe() int {
	s := make([]int, 2)
	go func() { s[0] = 1 }()
	return s[1]
}

func AppendRacy() int {
	s := make([]int, 2)
	go func() { _ = append(s[:1], 1) }() // want `write to`
	return s[1]
}

func AppendSafe() int {
	s := make([]int, 2)
	go func() { _ = append(s[:1:1], 1) }()
	return s[1]
}

func CopyRacy() int {
	s := make([]int, 2)
	go func() { copy(s, []int{1, 2}) }() // want `write to`
	return s[1]
}

func CopySafe() int {
	s := make([]int, 2)
	go func() { copy(make([]int, 2), s) }()
	return s[1]
}

func StringRacy() string {
	b := []byte("ab")
	go func() { b[0] = 'x' }() // want `write to`
	return string(b)
}

func StringSafe() string {
	s := "ab"
	b := []byte(s)
	go func() { b[0] = 'x' }()
	return s
}

type point struct{ x, y int }

func StructCopyRacy() point {
	var p point
	go func() { p.y = 1 }() // want `write to .*y`
	return p
}

func StructFieldSafe() int {
	var p point
	go func() { p.y = 1 }()
	return p.x
}

func ArrayCopyRacy() [4]int {
	var a [4]int
	go func() { a[2] = 1 }() // want `write to a`
	return a
}

func ArrayCopySafe() [4]int {
	var a [4]int
	b := a
	go func() { a[2] = 1 }()
	return b
}

func LoopVariableSafe() {
	for i := 0; i < 3; i++ {
		go func() { println(i) }()
	}
}

func OneSlotRacy() {
	results := make([]int, 3)
	for i := range results {
		go func() { results[0] = i }() // want `write to`
	}
}

func SlotEachSafe() {
	results := make([]int, 3)
	for i := range results {
		go func() { results[i] = i }()
	}
}
