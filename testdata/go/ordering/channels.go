package ordering

func SendRacy() int {
	done, x := make(chan bool), 0
	go func() {
		done <- true
		x = 1 // want `write to x`
	}()
	<-done
	return x
}

func SendSafe() int {
	done, x := make(chan bool, 1), 0
	go func() { x = 1; done <- true }()
	<-done
	return x
}

func BufferedRacy() int {
	c, x := make(chan bool, 1), 0
	go func() {
		x = 1 // want `write to x`
		<-c
	}()
	c <- true
	return x
}

func UnbufferedSafe() int {
	c, x := make(chan bool), 0
	go func() { x = 1; <-c }()
	c <- true
	return x
}

func CloseRacy() {
	c := make(chan bool, 1)
	go func() { c <- true }()
	close(c) // want `close`
}

func CloseSafe() int {
	done, x := make(chan bool), 0
	go func() { x = 1; close(done) }()
	<-done
	return x
}

func RangeRacy() {
	c, x := make(chan int), 0
	go func() {
		c <- 1
		x = 1 // want `write to x`
		close(c)
	}()
	for range c {
		println(x)
	}
}

func RangeSafe() int {
	c, x := make(chan int), 0
	go func() { c <- 1; x = 1; close(c) }()
	for range c {
	}
	return x
}

func SelectRacy() int {
	done, x := make(chan bool), 0
	go func() { x = 1; close(done) }() // want `write to x`
	select {
	case <-done:
		return 0
	default:
		return x
	}
}

func SelectSafe() int {
	done, x := make(chan bool), 0
	go func() { x = 1; close(done) }()
	select {
	case <-done:
		return x
	default:
		return 0
	}
}

func SemaphoreRacy() int {
	slots, x := make(chan bool, 2), 0
	go func() { slots <- true; x = 1; <-slots }() // want `write to x`
	slots <- true
	defer func() { <-slots }()
	return x
}

func SemaphoreSafe() int {
	slots, x := make(chan bool, 1), 0
	go func() { slots <- true; x = 1; <-slots }()
	slots <- true
	defer func() { <-slots }()
	return x
}

func HandOverRacy() {
	c := make(chan *int)
	go func() { println(*<-c) }()
	n := new(int)
	c <- n
	*n = 1 // want `write to`
}

func HandOverSafe() {
	c := make(chan *int)
	defer close(c)
	go func() {
		for n := range c {
			*n++
		}
	}()
	for range 3 {
		n := new(int)
		*n = 1
		c <- n
	}
}
