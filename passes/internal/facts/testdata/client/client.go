// Package client calls each function of effects with its own parameters.
package client

import "github.com/heddle/heddle/passes/internal/facts/testdata/effects"

func Write(b *effects.Box) { effects.Write(b) }

func Global() { effects.Global() }

func Elements(to, from []byte) { effects.Elements(to, from) }

func Map(b *effects.Box) int { return effects.Map(b) }

func Fresh() int { return effects.Fresh() }

func Locked(b *effects.Box) { effects.Locked(b) }

func ReadAfterUnlock(b *effects.Box) int { return effects.ReadAfterUnlock(b) }

func TryLocked(b *effects.Box) { effects.TryLocked(b) }

func PerhapsLocked(b *effects.Box, lock bool) { effects.PerhapsLocked(b, lock) }

func Acquire(b *effects.Box) { effects.Acquire(b) }

func Release(b *effects.Box) { effects.Release(b) }

func Lazy(b *effects.Box) int { return effects.Lazy(b) }

func SpinLocked(b *effects.Box) { effects.SpinLocked(b) }

func Publish(b *effects.Box) { effects.Publish(b) }

func Await(b *effects.Box) int { return effects.Await(b) }

func Start(b *effects.Box, work func(*effects.Box)) { effects.Start(b, work) }

func ForkJoin(b *effects.Box) { effects.ForkJoin(b) }

func Flush(b *effects.Box, w effects.Writer) { effects.Flush(b, w) }

func Wrap(data []byte) *effects.Box { return effects.Wrap(data) }

func Link(b, next *effects.Box) { effects.Link(b, next) }

func Walk(b *effects.Box) { effects.Walk(b) }

func Recurse(b *effects.Box) { effects.Recurse(b) }

func Quit() { effects.Quit() }

func Fail() { effects.Fail() }

func Unseen(b *effects.Box) { effects.Unseen(b) }
