// Package group has WaitGroups that never come back to zero.
package group

import "sync"

func MissedDone(task func() error) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		if err := task(); err != nil {
			return
		}
		wg.Done()
	}()
	wg.Wait() // want `the Wait on wg waits for ever once a goroutine has ended at group.go:\d+ without its Done`
}

func DeferredDone(task func() error) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		defer wg.Done()
		if err := task(); err != nil {
			return
		}
	}()
	wg.Wait()
}

func HandedOn(task func() error) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		if err := task(); err != nil {
			go wg.Done()
			return
		}
		wg.Done()
	}()
	wg.Wait()
}

func AddedEarly(names []string, open func(string) error) {
	var wg sync.WaitGroup
	for _, name := range names {
		wg.Add(1)
		if err := open(name); err != nil {
			continue
		}
		go wg.Done()
	}
	wg.Wait() // want `the Wait on wg waits for ever once the Add at group.go:\d+ has been left with no goroutine`
}

func AddedAndReturned(name string, open func(string) error) error {
	var wg sync.WaitGroup
	wg.Add(1)
	if err := open(name); err != nil {
		return err
	}
	go wg.Done()
	wg.Wait()
	return nil
}

func Tree(depth int) {
	var wg sync.WaitGroup
	for range depth {
		wg.Go(func() { Tree(depth - 1) })
	}
	wg.Wait()
}

type Session struct{ workers sync.WaitGroup }

func (s *Session) Start(read func() error) {
	s.workers.Go(func() {
		if err := read(); err != nil {
			s.Close()
		}
	})
}

func (s *Session) Close() {
	s.workers.Wait() // want `the Wait on Session.workers waits for ever: this goroutine is itself one of those that it waits for`
}

type PoliteSession struct{ workers sync.WaitGroup }

func (s *PoliteSession) Start(read func() error) {
	s.workers.Go(func() {
		if err := read(); err != nil {
			s.stop(false)
			go s.Close()
		}
	})
}

func (s *PoliteSession) stop(wait bool) {
	if wait {
		s.workers.Wait()
	}
}

func (s *PoliteSession) Close() { s.stop(true) }
