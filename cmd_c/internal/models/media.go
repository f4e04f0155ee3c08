package models

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// A medium is a part of the system through which threads can signal each other.
//
//	result = 42; write(ends[1], "", 1);   ||   read(ends[0], &byte, 1); assert(result == 42);
//
// At the edge of the process a call may return at any time, with whatever its contract allows. If the
// program is at both ends of the medium that is not so, and no witness goes through the call. Proofs
// take no order from it.
type medium struct {
	name        string
	hasBothEnds func(*lower.Unit) bool
	// isOpen marks a medium that other processes can change too, so that any result is real until a thread starts.
	isOpen bool
}

var (
	channels     = medium{name: "a pipe or socket of its own", hasBothEnds: ownsChannel}
	fifos        = medium{name: "a FIFO of its own", hasBothEnds: makesFIFO}
	fileContents = medium{name: "a file that it writes", hasBothEnds: rereadsFiles, isOpen: true}
	fileNames    = medium{name: "a folder that it changes", hasBothEnds: watchesFileNames, isOpen: true}
	fileLocks    = medium{name: "a lock on a file", hasBothEnds: locksFiles, isOpen: true}
	signals      = medium{name: "a signal of its own", hasBothEnds: func(u *lower.Unit) bool { return usesAny(u, signalSenders+signalTimers) }}
)

const (
	signalSenders = "raise kill killpg tgkill pthread_kill sigqueue pthread_sigqueue "
	signalTimers  = "alarm ualarm setitimer timer_settime "
	opens         = "open open64 shm_open "
	opensAt       = "openat openat64 "
	opensStream   = "fopen fopen64 freopen freopen64 "
	makesScratch  = "mkstemp mkstemp64 mkostemp mkstemps tmpfile tmpfile64 memfd_create "
	// Each of these changes a folder, and its result tells whether another call has.
	changesNames = "mkdir mkdirat rmdir unlink unlinkat remove rename renameat link linkat symlink shm_unlink "
	changesFiles = "creat creat64 truncate truncate64 chmod fchmodat chown lchown fchownat utime utimes utimensat chdir "
	probesNames  = `access euidaccess faccessat stat lstat stat64 lstat64 fstatat fstatat64 __xstat __lxstat __xstat64 __lxstat64
		readlink realpath canonicalize_file_name getcwd opendir readdir readdir64 readdir_r scandir scandir64 glob ftw nftw fts_read `
)

func addMedia(t *Table) {
	t.prepend(`read pread pread64 readv preadv write pwrite pwrite64 writev pwritev ioctl close`, func(c *lower.Call) {
		if descriptor, ok := c.Arg(0).(*ir.Const); !ok || descriptor.Int > 2 || redirects(c.Unit) {
			crossesDescriptor(c)
		}
	})
	t.prepend("sendfile sendfile64 splice copy_file_range", crossesDescriptor)
	t.prepend("fstat fstat64 __fxstat __fxstat64 lseek lseek64 ftruncate ftruncate64", fileContents.cross)
	t.prepend(`send sendto sendmsg sendmmsg recv recvfrom recvmsg recvmmsg accept accept4 connect shutdown eventfd_read eventfd_write
		poll ppoll select pselect epoll_wait epoll_pwait`, channels.cross)
	t.prepend(opens+opensAt+opensStream, fifos.cross)
	t.prepend(opens+opensAt+opensStream+changesNames+changesFiles+probesNames, fileNames.cross)
	t.prepend("flock fcntl fcntl64", fileLocks.cross)
	t.prepend("raise kill killpg tgkill pthread_kill sigqueue sigwait sigwaitinfo sigtimedwait sigpending", signals.cross)
	t.prepend("pause sigsuspend", endsExecution("the wait for a signal handler")) // which no execution runs
}

// crossesDescriptor is for a call on any kind of descriptor. Closing one neither blocks nor learns anything.
func crossesDescriptor(c *lower.Call) {
	for _, m := range []medium{channels, fileContents} {
		if c.Name == "close" {
			m.signal(c)
		} else {
			m.cross(c)
		}
	}
}

// crossesStream is crossesDescriptor for a stream.
func crossesStream(c *lower.Call, isStandard bool) {
	if isStandard && !redirects(c.Unit) {
		return
	}
	if redirects(c.Unit) || c.Uses("fdopen") || makesFIFO(c.Unit) {
		channels.cross(c)
	}
	fileContents.cross(c)
}

func (m medium) signal(c *lower.Call) {
	if m.hasBothEnds(c.Unit) {
		c.Emit(&ir.Signal{Kind: ir.Handover, Addr: state(c.Unit, m.name), Internal: true})
	}
}

// cross is for a call that may both signal and wait, as a write to a full pipe does.
func (m medium) cross(c *lower.Call) {
	if !m.hasBothEnds(c.Unit) {
		return
	}
	stop := func() { endsExecution("the system on " + m.name)(c) }
	if m.isOpen {
		c.When(c.Truth(c.Load(ir.Byte, threadsStarted(c.Unit), ir.Hidden)), stop)
	} else {
		stop()
	}
	m.signal(c)
	c.Emit(&ir.Wait{Kind: ir.Handover, Addr: state(c.Unit, m.name), Excludes: m.name == fileLocks.name, Internal: true})
}

// endsExecution stops the explorer's thread, and means nothing to the analyses.
func endsExecution(name string) lower.Effect {
	return func(c *lower.Call) {
		stop := c.Helper(name, func(*lower.Emitter) {})
		stop.Approximate = true
		c.Invoke(nil, c.FuncValue(stop))
	}
}

func threadsStarted(u *lower.Unit) ir.Operand { return state(u, "whether a thread has started") }

// notesThread comes before each spawn.
func notesThread(c *lower.Call) {
	if rereadsFiles(c.Unit) || watchesFileNames(c.Unit) || locksFiles(c.Unit) {
		c.Store(threadsStarted(c.Unit), ir.IntConst(ir.Byte, 1), ir.Hidden)
	}
}

// redirects reports whether a standard stream or descriptor may be something else.
func redirects(u *lower.Unit) bool { return usesAny(u, "dup dup2 dup3 freopen freopen64") }

func makesFIFO(u *lower.Unit) bool { return usesAny(u, "mkfifo mkfifoat mknod") }

func ownsChannel(u *lower.Unit) bool {
	return makesFIFO(u) ||
		usesAny(u, "pipe pipe2 socketpair eventfd timerfd_create signalfd inotify_init inotify_init1 posix_openpt openpty") ||
		u.Uses("bind", "listen") && u.Uses("connect", "sendto", "sendmsg", "sendmmsg") ||
		u.Uses("shutdown") // which ends another thread's wait on the socket
}

// The flags of open on Linux.
const (
	accessMode = 3
	readOnly   = 0
	writeOnly  = 1
	creates    = 0o100
	exclusive  = 0o200
)

// mayOpen reports whether a file may be opened with flags that pass a test, or as a stream with one of some letters in its mode.
func mayOpen(u *lower.Unit, flags func(int64) bool, letters string) bool {
	return usesAny(u, makesScratch) || mayPass(u, opens, 1, numberThat(flags)) || mayPass(u, opensAt, 2, numberThat(flags)) ||
		mayPass(u, opensStream, 1, textWithAny(letters))
}

func writesFiles(u *lower.Unit) bool {
	return usesAny(u, changesFiles) || mayOpen(u, func(flags int64) bool { return flags&accessMode != readOnly || flags&creates != 0 }, "wa+")
}

func readsFiles(u *lower.Unit) bool {
	return mayOpen(u, func(flags int64) bool { return flags&accessMode != writeOnly || flags&exclusive != 0 }, "r+x")
}

func rereadsFiles(u *lower.Unit) bool {
	return writesFiles(u) && (readsFiles(u) || usesAny(u, probesNames+"fstat fstat64 lseek lseek64 ftell"))
}

func watchesFileNames(u *lower.Unit) bool { return usesAny(u, changesNames) || rereadsFiles(u) }

// locksFiles leaves out the locks of lockf and F_SETLK, which all the threads of a process hold together.
func locksFiles(u *lower.Unit) bool {
	const firstOwnLock, lastOwnLock = 36, 38 // F_OFD_GETLK to F_OFD_SETLKW
	return u.Uses("flock") ||
		mayPass(u, "fcntl fcntl64", 1, numberThat(func(command int64) bool { return command >= firstOwnLock && command <= lastOwnLock }))
}

// isStandardStream recognises stdin, stdout and stderr.
func isStandardStream(stream ir.Operand) bool {
	if load := ir.Definition[*ir.Load](stream); load != nil {
		variable, ok := load.Addr.(*ir.Address)
		return ok && slices.Contains(standardStreams, variable.Global.Name)
	}
	return false
}
