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

func unknownHost(host string) error {
	machine.Assume("no name of a host can be resolved")
	return &DNSError{Err: errNoSuchHost.Error(), Name: host, IsNotFound: true}
}

func (r *Resolver) lookupHost(ctx context.Context, host string) ([]string, error) {
	return nil, unknownHost(host)
}

func (r *Resolver) lookupIP(ctx context.Context, network, host string) ([]IPAddr, error) {
	return nil, unknownHost(host)
}
