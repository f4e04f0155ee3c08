package os

import "heddle/machine"

func runtime_args() []string {
	machine.Assume("the program has no arguments")
	return []string{"program"}
}

func newFileFromNewFile(fd uintptr, name string) *File {
	if fd > 2 {
		machine.Stop()
	}
	f := &File{&file{name: name, stdoutOrErr: fd > 0}}
	f.pfd.Sysfd = int(fd)
	return f
}

// writers stands for the lock of a file, which orders those who write to it.
var writers int32

func (f *File) Write(b []byte) (n int, err error) {
	if f == nil || !f.stdoutOrErr {
		return f.original_Write(b)
	}
	machine.Miss("a write may fail")
	machine.Order(&writers)
	machine.Read(b)
	machine.Order(&writers)
	return len(b), nil
}

func (f *File) WriteString(s string) (n int, err error) {
	if f == nil || !f.stdoutOrErr {
		return f.original_WriteString(s)
	}
	f.Write(nil)
	return len(s), nil
}

func (f *File) Sync() error {
	if f == nil {
		return ErrInvalid
	} else if !f.stdoutOrErr {
		return f.wrapErr("sync", f.with(func(*openFile) error { return nil }))
	}
	machine.Miss("a write may fail")
	return nil
}

func Hostname() (string, error) {
	machine.Assume("the host is called host")
	return "host", nil
}

func runtime_rand() uint64 { return machine.Random() }
