package syscall

import "heddle/machine"

func runtime_envs() []string { return nil }

func Getenv(key string) (value string, found bool) {
	if !machine.Known(key) {
		return machine.Unknown[string](), machine.Unknown[bool]()
	}
	if value, found = original_Getenv(key); !found {
		if key == "PATH" { // which every shell sets
			return machine.Unknown[string](), true
		}
		machine.Assume("$" + key + " is not set")
	}
	return value, found
}

func Environ() []string {
	machine.Assume("the environment is empty")
	return original_Environ()
}

func runtimeSetenv(k, v string) {
	if k == "GODEBUG" { // whose settings keep their defaults here
		machine.Stop()
	}
}

func runtimeUnsetenv(k string)           {}
func runtimeClearenv(env map[string]int) {}
func Getpagesize() int                   { return 4096 }

// missing serves for settings, which may well be absent: a file in the working folder or in /etc.
// Any other may be one that is always there, such as /dev/null, or that comes with the source.
// A test's working folder is that of the source, and it may wait for what it has read there.
func missing(path string) error {
	if path == "/dev/tty" {
		machine.Assume("it has no terminal")
		return ENXIO
	}
	isLocal := machine.Index(path, "/") < 0 && path != "." && path != ".." && path != "testdata"
	if isLocal && machine.JudgesTest() || !isLocal && machine.Index(path, "/etc/") != 0 && machine.Index(path, "/usr/") != 0 {
		machine.Stop()
	}
	machine.Assume("the file " + path + " does not exist")
	return ENOENT
}

func Open(path string, mode int, perm uint32) (int, error) {
	if mode&O_CREAT != 0 {
		machine.Stop()
	}
	return -1, missing(path)
}

func Stat(path string, stat *Stat_t) error  { return missing(path) }
func Lstat(path string, stat *Stat_t) error { return missing(path) }

func Getpid() int {
	machine.Miss("a process may have any ID")
	return 4242
}

func Getppid() int { return Getpid() - 1 }
func Getuid() int  { return user() }
func Geteuid() int { return user() }
func Getgid() int  { return user() }
func Getegid() int { return user() }

func user() int {
	machine.Assume("its user and group have the ID 1000")
	return 1000
}

func Syscall(trap, a1, a2, a3 uintptr) (r1, r2 uintptr, err Errno) {
	return Syscall6(trap, a1, a2, a3, 0, 0, 0)
}

func Syscall6(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, err Errno) {
	if trap != SYS_IOCTL || a1 > 2 {
		leave()
	}
	machine.Assume("it has no terminal")
	return ^uintptr(0), 0, ENOTTY
}

// leave marks a system call that may do anything.
func leave() { machine.Stop() }
