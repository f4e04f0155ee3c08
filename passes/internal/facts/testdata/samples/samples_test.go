// The explorer must break each assertion that is marked, and no other. A test ends with
// a marked one to show that it can be run to its end.
package samples

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func assert(bool) {}

var prepared, tornDown bool

func TestMain(m *testing.M) {
	prepared = true
	defer func() { tornDown = true }()
	m.Run()
}

func TestSetUp(t *testing.T) {
	steps := ""
	t.Run("inner", func(t *testing.T) {
		t.Cleanup(func() { steps += "b" })
		t.Log("a")
		steps += "a"
	})
	assert(prepared && !tornDown && steps == "ab" && !testing.Short())
	assert(steps == "") // fails
}

func TestStoppedCallback(t *testing.T) {
	var ran atomic.Int32
	timer := time.AfterFunc(time.Second, func() { ran.Add(1) })
	stopped := timer.Stop()
	time.Sleep(time.Second)
	assert(!stopped || ran.Load() == 0)
	assert(stopped)  // fails
	assert(!stopped) // fails
	timer.Reset(0)
	assert(!stopped || ran.Load() <= 1)
	assert(ran.Load() < 2) // fails
}

func TestTimerFiresOnce(t *testing.T) {
	after, timer := time.After(time.Second), time.NewTimer(time.Second)
	<-after
	timer.Stop()
	select {
	case <-after:
		assert(false)
	case <-timer.C:
		assert(false)
	default:
	}
	timer.Reset(time.Second)
	<-timer.C
	assert(timer.Stop()) // fails
}

func TestTicker(t *testing.T) {
	ticker := time.NewTicker(time.Second)
	<-ticker.C
	<-ticker.C
	ticker.Stop()
	select {
	case <-ticker.C:
		assert(false)
	default:
		assert(false) // fails
	}
}

type key int

func TestContext(t *testing.T) {
	parent, cancel := context.WithCancel(context.Background())
	child, stop := context.WithCancel(context.WithValue(parent, key(1), "one"))
	defer stop()
	done := child.Done()
	assert(child.Err() == nil && child.Value(key(1)) == "one" && child.Value(key(2)) == nil)
	cancel()
	cancel()
	select {
	case <-done:
	default:
		assert(false)
	}
	assert(child.Err() == nil) // fails
}

func TestMap(t *testing.T) {
	var m sync.Map
	m.Store("a", 1)
	old, loaded := m.LoadOrStore("a", 2)
	assert(loaded && old == 1 && !m.CompareAndSwap("a", 2, 3) && m.CompareAndSwap("a", 1, 4))
	m.Store("b", 5)
	m.Store("c", 6)
	m.Delete("c")
	total := 0
	m.Range(func(_, value any) bool {
		total += value.(int)
		return true
	})
	assert(total == 9)
	_, found := m.Load("c")
	assert(found) // fails
}

func TestPool(t *testing.T) {
	pool, item := sync.Pool{New: func() any { return new(int) }}, new(int)
	pool.Put(item)
	first, second := pool.Get(), pool.Get()
	assert(first != second)
	assert(first != item) // fails
}

func TestOncePanicsAgain(t *testing.T) {
	once, panics := sync.OnceFunc(func() { panic("once") }), 0
	for range 2 {
		func() {
			defer func() {
				if recover() != nil {
					panics++
				}
			}()
			once()
		}()
	}
	assert(panics == 2)
	assert(panics == 0) // fails
}

func TestSmallFunctions(t *testing.T) {
	var buffer bytes.Buffer
	buffer.WriteString(fmt.Sprint(time.Now().Unix()))
	runtime.Gosched()
	err, text := errors.New("e"), strings.ToUpper("n")+strconv.Itoa(-4)
	assert(err != errors.New("e") && err.Error() == "e" && text == "N-4" && strings.HasSuffix(text, "4") && !strings.Contains(text, "n"))
	assert(runtime.NumCPU() == runtime.NumCPU())
	n := rand.Intn(3)
	assert(n >= 0 && n < 3)
	assert(n != 2) // fails
}

func built(n int) (s []int) {
	for i := range n {
		s = append(s, i)
	}
	return s
}

func TestSharedRandomSource(t *testing.T) {
	assert(rand.Float64() < 1)
	assert(rand.Float64() < 0.9) // fails
}

func TestSeededRandomSource(t *testing.T) {
	rand.Seed(7)
	assert(rand.Intn(100) == rand.New(rand.NewSource(7)).Intn(100))
	assert(false) // fails
}

func TestCapacities(t *testing.T) {
	word := strings.ToLower("FIVES")
	held := &struct {
		bytes, literal []byte
		runes          []rune
		ints           []int
		texts          []string
	}{bytes: []byte(word), literal: []byte("fives"), runes: []rune(word)}
	held.ints = append(held.ints, 1, 2, 3, 4, 5)
	assert(cap(held.bytes) == 8 && cap(held.literal) == 5 && cap(held.runes) == 6 && cap(held.ints) == 6 && held.bytes[:8][7] == 0)
	held.ints, held.texts = append(make([]int, 512), 1), append(make([]string, 32), "")
	assert(cap(held.ints) == 848 && cap(held.texts) == 71 && cap(built(4)) == 4 && cap(built(5)) == 8)
	assert(cap(held.ints) == 1024) // fails
}

func TestCapacityOnTheStack(t *testing.T) {
	assert(cap([]byte(strings.ToLower("A"))) == 32)
}

func isReady(c <-chan time.Time) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func TestTimerThatIsDue(t *testing.T) {
	assert(isReady(time.After(0)))
	short, long := time.NewTimer(time.Millisecond), time.NewTimer(time.Hour)
	ticker := time.NewTicker(2 * time.Second)
	time.Sleep(time.Second)
	assert(isReady(short.C))
	<-time.After(time.Second)
	assert(isReady(ticker.C) && !isReady(short.C))
	assert(isReady(long.C)) // fails
}

func TestEndlessTimer(t *testing.T) {
	var ran atomic.Bool
	timer := time.AfterFunc(1<<63-1, func() { ran.Store(true) })
	assert(!ran.Load() && timer.Reset(0))
	assert(!ran.Load()) // fails
}

func TestTickerNeedsAPeriod(t *testing.T) {
	defer func() { assert(recover() == nil) }() // fails
	time.NewTicker(0)
	assert(false)
}

func TestNoTimeLeft(t *testing.T) {
	over, cancel := context.WithTimeout(context.Background(), 0)
	defer cancel()
	assert(over.Err() != nil)
	open, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	assert(open.Err() != nil) // fails
	past, cancel := context.WithDeadline(context.Background(), time.Time{})
	defer cancel()
	assert(past.Err() != nil)
}

func TestSignalWakesTheOldest(t *testing.T) {
	cond, waiting, woken := sync.NewCond(new(sync.Mutex)), make(chan bool), make(chan int)
	start, order := [2]chan bool{make(chan bool), make(chan bool)}, [2]int{1, 0}
	for i := range 2 {
		go func() {
			<-start[i]
			cond.L.Lock()
			waiting <- true
			cond.Wait()
			cond.L.Unlock()
			woken <- i
		}()
	}
	for _, i := range order {
		start[i] <- true
		<-waiting
	}
	cond.L.Lock()
	cond.Signal()
	cond.L.Unlock()
	first := <-woken
	assert(first == 1)
	assert(first == 0) // fails
}

func TestValueKeepsItsType(t *testing.T) {
	var value atomic.Value
	value.Store(1)
	assert(value.Swap(2) == 1)
	defer func() { assert(recover() == nil) }() // fails
	value.Store("three")
	assert(false)
}
