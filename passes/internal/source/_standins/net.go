package net

import (
	"context"
	"heddle/machine"
	"os"
	"syscall"
)

// Listening stops a thread, so no other thread of the program can be at the address.
func (d *Dialer) DialContext(ctx context.Context, network, address string) (Conn, error) {
	machine.Assume("nothing accepts its connections")
	return nil, &OpError{Op: "dial", Net: network, Err: os.NewSyscallError("connect", syscall.ECONNREFUSED)}
}
