package bubble

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestRace(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		count := 0
		go func() { count++ }() // want `races with`
		println(count)
	})
}

func TestOrderedByWait(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		count, stop := 0, make(chan bool)
		go func() { count++ }()
		synctest.Wait()
		go func() { count++; <-stop }()
		synctest.Wait()
		println(count)
		close(stop)
	})
}

func TestHangsAfterAnHour(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		result := make(chan int)
		go func() {
			time.Sleep(time.Hour + time.Nanosecond)
			result <- 1 // want `waits for ever once the select at bubble_test.go:\d+ has timed out`
		}()
		select {
		case <-result:
		case <-time.After(time.Hour):
		}
		time.Sleep(time.Second)
	})
}

func TestIsJustInTime(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		result := make(chan int)
		go func() {
			time.Sleep(time.Hour - time.Nanosecond)
			result <- 1
		}()
		select {
		case <-result:
		case <-time.After(time.Hour):
		}
	})
}

func TestReceiverIsThereAfterWait(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		ready, done := make(chan bool), make(chan bool)
		go func() { <-ready; close(done) }()
		synctest.Wait()
		select {
		case ready <- true:
		default:
		}
		<-done
	})
}
