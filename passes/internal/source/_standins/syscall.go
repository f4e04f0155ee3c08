package syscall

import "heddle/machine"

func runtime_envs() []string { return nil }

func Getenv(key string) (value string, found bool) {
	if !machine.Known(key) {
		return machine.Unknown[string](), machine.Unknown[bool]()
	}
	if value, found = original_Getenv(key); !found {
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
func missing(path string) error {
	isLocal := machine.Index(path, "/") < 0 && path != "." && path != ".." && path != "testdata"
	if !isLocal && machine.Index(path, "/etc/") != 0 && machine.Index(path, "/usr/") != 0 {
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
