package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

func addTime(t *Table) {
	t.Add("time", now, func(c *lower.Call) {
		if c.Result != nil {
			output(c, 0, c.Result)
		}
	})
	t.Add("clock tzset")
	t.Add("difftime", Pure)
	t.addFallible("gettimeofday ftime", Sets(0, 1), succeeds)
	t.addFallible("times", Sets(0))
	t.addFallible("clock_gettime clock_getres getitimer timer_gettime timerfd_gettime clock_getcpuclockid", Sets(1), validated)
	t.addFallible("timespec_get", Sets(0), length, usually(1))
	t.addFallible("settimeofday clock_settime", Gets(0, 1), status)
	t.addFallible("setitimer", Gets(1), Sets(2), validated)
	t.addFallible("timer_settime timerfd_settime", Gets(2), Sets(3), validated)
	t.addFallible("timer_create", notifies(1), Sets(2), status)
	t.addFallible("timer_delete usleep", validated)
	t.Add("sleep", atMost(ir.Unseen, 0))
	t.addFallible("nanosleep", Gets(0), maySet(1), validated)
	t.Add("thrd_sleep", Gets(0), maySet(1), Between(ir.Unseen, -2, 0), usually(0))
	t.Add("clock_nanosleep", Gets(2), maySet(3), errorNumber)
	t.addFallible("localtime gmtime", Gets(0), Reuses("the buffer of localtime"), ifInRange)
	t.addFallible("asctime", Gets(0), Reuses("the buffer of asctime"), ifInRange)
	t.addFallible("ctime", Gets(0), Reuses("the buffer of localtime"), Reuses("the buffer of asctime"), ifInRange)
	t.addFallible("localtime_r gmtime_r", Gets(0), Sets(1), Returns(1), ifInRange)
	t.addFallible("ctime_r asctime_r", Gets(0), Fills(1), Returns(1), ifInRange)
	t.addFallible("mktime timegm timelocal", Sets(0))
	t.Add("strftime", Reads(2), Gets(3), FillsBytes(0, 1), atMost(ir.Unseen, 1))
	t.Add("strptime", Reads(0, 1), Sets(2), Within(0), ifFound)
}

// now is the result of time. It stands still in an execution, where an input might go backwards.
func now(c *lower.Call) {
	const someSecond = 1_700_000_000
	if c.ResultType != nil && c.ResultType.Kind == ir.Int {
		c.Result = c.BinaryConst(ir.Add, c.Unknown(c.ResultType, ir.Optional), someSecond)
	}
}

// ifInRange lets a conversion of time fail, as it does only for a year too large for an int. In an execution it succeeds.
func ifInRange(c *lower.Call) {
	c.Result = c.Pick(c.Opaque, c.Unknown(ir.Bool, ir.Optional), ir.Zero(c.Opaque), c.Result)
}

// notifies runs the function in a struct sigevent with the value in it.
func notifies(arg int) lower.Effect {
	return func(c *lower.Call) {
		Gets(arg)(c)
		event := c.Pointer(arg)
		unlessNull(c.Emitter, event, func() {
			function := c.Load(c.Opaque, c.Displace(event, c.Opaque.Size+2*c.Int.Size), ir.Hidden)
			value := c.Load(c.Opaque, event, ir.Hidden)
			RunsLater(c.Emitter, function, value)
			queues(c, value)
		})
	}
}

func addFiles(t *Table) {
	t.addFallible("open open64 creat creat64 shm_open memfd_create", Reads(0), descriptor)
	t.addFallible("openat openat64", Reads(1), descriptor)
	t.addFallible("inotify_add_watch", Reads(1), printed)
	t.addFallible("dup eventfd timerfd_create inotify_init inotify_init1 epoll_create epoll_create1 posix_openpt", descriptor)
	t.addFallible("dup2 dup3", Returns(1), orMinusOne)
	t.Add("getdtablesize umask", length)
	t.addFallible(`close fsync fdatasync sync syncfs ftruncate ftruncate64 fchmod fchown fchdir flock lockf fallocate
		inotify_rm_watch grantpt unlockpt tcdrain tcflush tcflow tcsendbreak`, validated)
	t.addFallible("posix_fadvise posix_fadvise64 posix_fallocate posix_fallocate64", errorNumber)
	t.addFallible("lseek lseek64 fpathconf")
	t.addFallible("isatty", Between(ir.Unseen, 0, 1), usually(0))
	t.addFallible("read pread pread64", FillsBytes(1, 2), inward.overFile(1), atMost(ir.Input, 2), orMinusOne)
	t.addFallible("write pwrite pwrite64", ReadsBytes(1, 2), outward.overFile(1), atMost(ir.Input, 2), orMinusOne)
	t.addFallible("readv preadv", transfersVector(true, inward), printed)
	t.addFallible("writev pwritev", transfersVector(false, outward), printed)
	t.addFallible("process_vm_readv", transfersVector(true, inward), Reads(3), printed)
	t.addFallible("sendfile sendfile64", Sets(2), printed)
	t.addFallible("splice copy_file_range", Sets(1, 3), printed)
	t.addFallible("eventfd_write", func(c *lower.Call) { sendsValue(c, c.Arg(1)) }, validated)
	t.addFallible("eventfd_read", Sets(1), Receives(1), status)
	t.addFallible("pipe pipe2", fillsPair(0), status)
	t.addFallible("fcntl fcntl64 ioctl", mayAccess(2))
	t.addFallible(`access euidaccess unlink remove rmdir mkdir mkfifo mknod chdir chroot chmod chown lchown truncate truncate64
		shm_unlink rename link symlink utime utimes`, Reads(0, 1), status)
	t.addFallible("faccessat unlinkat mkdirat fchmodat fchownat utimensat futimens futimes renameat linkat", Reads(1, 2, 3), status)
	t.addFallible("stat lstat stat64 lstat64 statfs statfs64 statvfs statvfs64", Reads(0), Sets(1), status)
	t.addFallible("fstat fstat64 fstatfs fstatvfs tcgetattr", Sets(1), status)
	t.addFallible("fstatat fstatat64 __xstat __lxstat __fxstat __xstat64 __lxstat64 __fxstat64", Reads(1), Sets(2), status)
	t.addFallible("pathconf", Reads(0))
	t.addFallible("readlink", Reads(0), FillsBytes(1, 2), atMost(ir.Input, 2), orMinusOne)
	t.addFallible("realpath", Reads(0), Fills(1), Fresh, orArgument(1), orNull)
	t.addFallible("getcwd", FillsBytes(0, 1), Fresh, orArgument(0), orNull)
	t.addFallible("get_current_dir_name canonicalize_file_name", Reads(0), Fresh, orNull)
	t.addFallible("mkstemp mkstemp64 mkostemp mkstemps", Reads(0), mayFill(0), descriptor)
	t.addFallible("mkdtemp mktemp", Reads(0), mayFill(0), Returns(0), orNull)
	t.addFallible("ttyname ptsname getlogin", ownBuffer(Reuses), orNull)
	t.addFallible("tcsetattr", Gets(2), status)
	t.addFallible("cfmakeraw cfsetispeed cfsetospeed cfsetspeed", Sets(0), validated)
	t.addFallible("opendir fdopendir", Reads(0), Fresh, orNull)
	t.addFallible("readdir readdir64", func(c *lower.Call) { writesLocked(c, c.Pointer(0)) }, Within(0), orNull)
	t.addFallible("readdir_r", usesPrimitive(0), Sets(1), outputsArgument(2, 1), errorNumber)
	t.addFallible("closedir fts_close", Frees(0), validated)
	t.addFallible("rewinddir seekdir telldir dirfd", usesPrimitive(0))
	t.addFallible("scandir scandir64", Reads(0), visits(2), visits(3), outputsFresh(1), printed)
	t.Add("alphasort alphasort64 versionsort", ReadsAll(0, 1))
	t.addFallible("fts_open", ReadsAll(0), visits(2), Fresh, orNull)
	t.addFallible("fts_read fts_children", changesHandle(0), Fresh, orNull)
	t.addFallible("mount umount umount2", Reads(0, 1, 2, 4), status)
	t.addFallible("signalfd", Gets(1), descriptor)
	t.addFallible("ftw nftw", Reads(0), visits(1))
	t.addFallible("glob", Reads(0), visits(2), Sets(3), length)
	t.addFallible("wordexp", Reads(0), Sets(1), length)
	t.Add("globfree wordfree", Sets(0))
	t.Add("__fdelt_chk", func(c *lower.Call) { c.Result = c.BinaryConst(ir.Div, c.Integer(0), 8*c.Word.Size) })
	t.addFallible("select", Sets(1, 2, 3), mayAccess(4), printed)
	t.addFallible("pselect", Sets(1, 2, 3), Gets(4, 5), printed)
	t.addFallible("poll", ReadsUpTo(0, 1), mayFillUpTo(0, 1), printed)
	t.addFallible("ppoll", ReadsUpTo(0, 1), mayFillUpTo(0, 1), Gets(2, 3), printed)
	t.addFallible("epoll_ctl", Gets(3), Sends(3), validated)
	t.addFallible("epoll_wait epoll_pwait", fillsUpTo(1, 2), Receives(1), Gets(4), atMost(ir.Unseen, 2), Or(ir.Unseen, -1))
}

// outputsArgument stores another argument, or else a null pointer, through an argument.
func outputsArgument(arg, other int) lower.Effect {
	return func(c *lower.Call) {
		output(c, arg, c.Pick(c.Opaque, c.Unknown(ir.Bool, ir.Input), c.Pointer(other), ir.Zero(c.Opaque)))
	}
}

// visits calls a callback any number of times before the call returns, with the library's own data.
func visits(arg int) lower.Effect {
	return func(c *lower.Call) {
		callback := c.Pointer(arg)
		unlessNull(c.Emitter, callback, func() {
			c.Repeat(func() { c.Invoke(nil, callback, fresh(c.Emitter, nil), fresh(c.Emitter, nil)) })
		})
	}
}

// transfersVector accesses the buffers of an array of struct iovec.
func transfersVector(write bool, way passage) lower.Effect {
	return func(c *lower.Call) {
		Reads(1)(c)
		c.Loop(c.Integer(2), func(i ir.Operand) {
			entry := c.Index(c.Pointer(1), i, c.ArrayOf(c.Opaque, 2))
			buffer := c.Load(c.Opaque, entry, ir.Hidden)
			c.Emit(&ir.Touch{Addr: buffer, Extent: ir.Rest, Write: write, Clobber: write})
			way.pass(c.Emitter, buffer, talksToItself(c.Unit))
		})
	}
}

func addProcesses(t *Table) {
	t.addFallible("execl execlp execle execv execvp execve execvpe", func(c *lower.Call) {
		for i := range c.Args {
			ReadsAll(i)(c)
		}
	}, Yields(-1))
	t.addFallible("posix_spawn posix_spawnp", ReadsAll(1, 4, 5), Sets(0), errorNumber)
	t.addFallible("system", Reads(0))
	t.addFallible("wait", maySet(0), printed)
	t.addFallible("waitpid wait4", maySet(1, 3), printed)
	t.addFallible("waitid", Sets(2), Between(ir.Unseen, -1, 0))
	t.Add(`getpid getppid getuid geteuid getgid getegid getpgrp getpagesize get_nprocs get_nprocs_conf
		sched_get_priority_max sched_get_priority_min`, Between(ir.Unseen, 0, 1<<31-1))
	t.addFallible("timer_getoverrun setsid getsid getpgid sched_getcpu sched_getscheduler", printed)
	t.addFallible("setuid seteuid setgid setegid setreuid setregid setresuid setresgid setpgid setpgrp setpriority daemon", status)
	t.addFallible("getpriority nice")
	t.addFallible("sysconf", from(ir.Unseen), configuration)
	t.addFallible("prctl ptrace", mayAccess(1, 2, 3, 4))
	t.addFallible("syscall", systemCall)
	t.addFallible("getrlimit getrlimit64 getrusage sched_getparam", Sets(1), validated)
	t.addFallible("setrlimit setrlimit64 setgroups sched_setparam", Reads(1), status)
	t.addFallible("sched_setaffinity sched_setscheduler", Gets(2), status)
	t.addFallible("sched_getaffinity", Sets(2), validated)
	t.Add("__sched_cpucount", Gets(1), length)
	t.addFallible("uname sysinfo", Sets(0), validated)
	t.addFallible("getloadavg", Fills(0), printed)
	t.addFallible("getgroups", mayFill(1), printed)
	t.addFallible("initgroups", Reads(0), status)
	t.addFallible("gethostname getdomainname", FillsBytes(0, 1), validated)
	t.addFallible("getlogin_r", FillsBytes(0, 1), errorNumber)
	t.addFallible("getpass", Reads(0), Reuses("the buffer of getpass"), orNull)
	t.addFallible("getpwnam getpwuid getpwent getgrnam getgrgid getgrent getspnam", Reads(0), ownBuffer(reusesLocked), orNull)
	t.Add("getpwnam_r getpwuid_r getgrnam_r getgrgid_r gethostbyname_r",
		Reads(0), Sets(1, 5), FillsBytes(2, 3), pointsInto(1, 2), outputsArgument(4, 1), errorNumber)
	t.addFallible("dlopen", Reads(0), Fresh, orNull)
	t.addFallible("dlsym", Reads(1))
	t.addFallible("dlclose", status)
	t.Add("dlerror", Owned("the text of an error"), orNull)
	t.addFallible("ftok shmget semget msgget", Reads(0), printed)
	t.addFallible("shmat", Owned("shared memory"), orMinusOne)
	t.addFallible("shmdt", validated)
	t.addFallible("shmctl msgctl", mayAccess(2), printed)
}

// configuration gives an execution the values of a small machine.
func configuration(c *lower.Call) {
	const clockTicks, pageSize, processors, processorsOnline = 2, 30, 83, 84
	if name, ok := c.Arg(0).(*ir.Const); ok {
		if value, known := map[int64]int64{clockTicks: 100, pageSize: 4096, processors: 4, processorsOnline: 4}[name.Int]; known {
			usually(value)(c)
		}
	}
}

// received is the result of recv, which with MSG_TRUNC may be more than it stored.
func received(c *lower.Call) {
	const truncates = 0x20
	if flags, ok := c.Arg(3).(*ir.Const); !ok || flags.Int&truncates != 0 {
		printed(c)
		return
	}
	atMost(ir.Input, 2)(c)
	orMinusOne(c)
}

func addNetwork(t *Table) {
	t.addFallible("socket", descriptor)
	t.addFallible("socketpair", fillsPair(3), status)
	t.addFallible("listen shutdown", status)
	t.addFallible("bind connect", ReadsBytes(1, 2), status)
	t.addFallible("accept accept4", outputsSized(1, 2), descriptor)
	t.addFallible("getsockname getpeername", outputsSized(1, 2), status)
	t.addFallible("setsockopt", ReadsBytes(3, 4), status)
	t.addFallible("getsockopt", outputsSized(3, 4), status)
	t.addFallible("send", ReadsBytes(1, 2), outward.overFile(1), atMost(ir.Input, 2), orMinusOne)
	t.addFallible("sendto", ReadsBytes(1, 2), outward.overFile(1), ReadsBytes(4, 5), atMost(ir.Input, 2), orMinusOne)
	t.addFallible("recv", FillsBytes(1, 2), inward.overFile(1), received)
	t.addFallible("recvfrom", FillsBytes(1, 2), inward.overFile(1), outputsSized(4, 5), received)
	t.addFallible("sendmsg sendmmsg", ReadsAll(1), outward.overSocket, printed)
	t.addFallible("recvmsg recvmmsg", FillsAll(1), inward.overSocket, printed)
	t.Add("__cmsg_nxthdr", Gets(0, 1), Within(1), ifFound)
	t.addFallible("getaddrinfo", Reads(0, 1), Gets(2), outputsFresh(3), from(ir.Unseen), usually(0))
	t.addFallible("getnameinfo", ReadsBytes(0, 1), FillsBytes(2, 3), FillsBytes(4, 5), from(ir.Unseen), usually(0))
	t.addFallible("getifaddrs", outputsFresh(0), status)
	t.Add("freeaddrinfo freeifaddrs", Frees(0))
	t.addFallible("gethostbyname gethostbyname2 gethostbyaddr gethostent", Reads(0), ownBuffer(reusesLocked), orNull)
	t.Add("getservbyname getservbyport", Reads(0, 1), ownBuffer(reusesLocked), orNull)
	t.Add("getservbyname_r getservbyport_r", Reads(0, 1), Sets(2), FillsBytes(3, 4), pointsInto(2, 3), outputsArgument(5, 2), errorNumber)
	t.Add("getprotobyname getprotobynumber", Reads(0), ownBuffer(reusesLocked), orNull)
	t.Add("inet_addr inet_network if_nametoindex herror", Reads(0))
	t.Add("inet_aton", Reads(0), Sets(1), Between(ir.Unseen, 0, 1))
	t.addFallible("inet_pton", Reads(1), Sets(2), Between(ir.Unseen, -1, 1))
	t.Add("inet_ntoa", reusesPerThread("the buffer of inet_ntoa", int64(len("255.255.255.255")+1)))
	t.addFallible("inet_ntop", Gets(1), FillsBytes(2, 3), Returns(2), ifFound)
	t.addFallible("if_indextoname", Fills(1), Returns(1), orNull)
}

// fillsPair writes two descriptors.
func fillsPair(arg int) lower.Effect {
	return func(c *lower.Call) {
		touch(c, arg, ir.Touch{Size: ir.IntConst(c.SizeT, 2*c.Int.Size), Write: true, Clobber: true})
	}
}

// outputsSized fills a buffer whose size another argument points to, and sets that size.
func outputsSized(buffer, size int) lower.Effect {
	return func(c *lower.Call) {
		at := c.Pointer(size)
		unlessNull(c.Emitter, at, func() {
			touch(c, buffer, ir.Touch{Size: c.Load(c.Unsigned(c.Int.Size), at, ir.Plain), Write: true, Clobber: true})
			Sets(size)(c)
		})
	}
}
