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

func runtimeSetenv(k, v string)          {}
func runtimeUnsetenv(k string)           {}
func runtimeClearenv(env map[string]int) {}
func Getpagesize() int                   { return 4096 }

// No file can be made, and none is there to be read, but for those that always are.
func missing(path string) error {
	if len(path) < 3 || path[:3] == "../" || path[0] == '/' && (len(path) < 5 || path[:5] != "/etc/" && path[:5] != "/usr/") {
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
