package os

import (
	"heddle/machine"
	"internal/filepathlite"
	"internal/poll"
	"internal/stringslite"
	"io"
	"slices"
	"sync"
	"syscall"
	"time"
)

// The files under machine.TempDir are kept in memory. Whatever is not modelled here comes to a system call, and stops.

type inode struct {
	data     []byte
	mode     FileMode
	modified time.Time
	number   int
}

type openFile struct {
	*inode
	path   string
	flag   int
	offset int64 // of a folder, how many entries have been read
	closed bool
}

var disk struct {
	sync.Mutex
	inodes map[string]*inode
	opened []*openFile // by descriptor, from 3
	made   int
}

// leave marks the use of any other file.
func leave() {}

func isTemporary(name string) bool {
	return stringslite.HasPrefix(filepathlite.Clean(name)+"/", machine.TempDir+"/")
}

func newInode(mode FileMode) *inode {
	if mode&0o600 != 0o600 || mode.IsDir() && mode&0o100 == 0 { // it would matter who the user is
		machine.Stop()
	}
	disk.made++
	return &inode{mode: mode &^ 0o022, modified: time.Now(), number: disk.made}
}

// find yields neither an inode nor an error for a name that is free in a folder that exists.
func find(name string) (path string, node *inode, err error) {
	if disk.inodes == nil {
		disk.inodes = map[string]*inode{machine.TempDir: newInode(ModeDir | 0o755)}
	}
	path = filepathlite.Clean(name)
	if node = disk.inodes[path]; node != nil {
		if !node.mode.IsDir() && name[len(name)-1] == '/' {
			return path, nil, syscall.ENOTDIR
		}
		return path, node, nil
	}
	_, folder, err := find(filepathlite.Dir(path))
	if err == nil && folder == nil {
		err = syscall.ENOENT
	} else if err == nil && !folder.mode.IsDir() {
		err = syscall.ENOTDIR
	}
	return path, nil, err
}

func existing(name string) (path string, node *inode, err error) {
	if path, node, err = find(name); node == nil && err == nil {
		err = syscall.ENOENT
	}
	return path, node, err
}

func below(folder string) (paths []string) {
	for path := range disk.inodes {
		if stringslite.HasPrefix(path, folder+"/") {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return paths
}

func failure(op, name string, err error) error {
	if err == nil {
		return nil
	}
	return &PathError{Op: op, Path: name, Err: err}
}

func openFileNolog(name string, flag int, perm FileMode) (*File, error) {
	if !isTemporary(name) {
		leave()
		return original_openFileNolog(name, flag, perm)
	}
	disk.Lock()
	defer disk.Unlock()
	path, node, err := find(name)
	switch writes := flag&(O_WRONLY|O_RDWR) != 0; {
	case err != nil:
	case node == nil && flag&O_CREATE == 0:
		err = syscall.ENOENT
	case node == nil:
		node = newInode(perm.Perm())
		disk.inodes[path] = node
	case flag&O_CREATE != 0 && flag&O_EXCL != 0:
		err = syscall.EEXIST
	case node.mode.IsDir() && (writes || flag&O_CREATE != 0):
		err = syscall.EISDIR
	case flag&O_TRUNC != 0:
		node.data = nil
	}
	if err != nil {
		return nil, failure("open", name, err)
	}
	f := &File{&file{name: name}}
	f.pfd.Sysfd, disk.opened = 3+len(disk.opened), append(disk.opened, &openFile{inode: node, path: path, flag: flag})
	return f, nil
}

func openDirNolog(name string) (*File, error) { return openFileNolog(name, O_RDONLY, 0) }

// with works on an open file. Of the standard streams, only writing is modelled.
func (f *file) with(work func(*openFile) error) error {
	if f.pfd.Sysfd < 3 {
		machine.Stop()
	}
	disk.Lock()
	defer disk.Unlock()
	if open := disk.opened[f.pfd.Sysfd-3]; !open.closed {
		return work(open)
	}
	return poll.ErrFileClosing
}

func (f *file) close() error {
	if f == nil {
		return syscall.EINVAL
	}
	if f.with(func(open *openFile) error { open.closed = true; return nil }) != nil {
		return failure("close", f.name, ErrClosed)
	}
	return nil
}

func (o *openFile) readAt(b []byte, offset int64) (int, error) {
	switch {
	case o.flag&O_WRONLY != 0:
		return 0, syscall.EBADF
	case o.mode.IsDir():
		return 0, syscall.EISDIR
	case len(b) > 0 && offset >= int64(len(o.data)):
		return 0, io.EOF
	}
	return copy(b, o.data[min(offset, int64(len(o.data))):]), nil
}

func (o *openFile) resize(size int64) error {
	if o.flag&(O_WRONLY|O_RDWR) == 0 {
		return syscall.EBADF
	}
	kept := min(size, int64(len(o.data)))
	o.data, o.modified = append(o.data[:kept], make([]byte, size-kept)...), time.Now()
	return nil
}

func (o *openFile) writeAt(b []byte, offset int64) (int, error) {
	if err := o.resize(max(int64(len(o.data)), offset+int64(len(b)))); err != nil {
		return 0, err
	}
	return copy(o.data[offset:], b), nil
}

func (f *File) read(b []byte) (n int, err error) {
	err = f.with(func(open *openFile) error {
		n, err = open.readAt(b, open.offset)
		open.offset += int64(n)
		return err
	})
	return n, err
}

func (f *File) pread(b []byte, offset int64) (n int, err error) {
	err = f.with(func(open *openFile) error { n, err = open.readAt(b, offset); return err })
	return n, err
}

func (f *File) write(b []byte) (n int, err error) {
	err = f.with(func(open *openFile) error {
		if open.flag&O_APPEND != 0 {
			open.offset = int64(len(open.data))
		}
		n, err = open.writeAt(b, open.offset)
		open.offset += int64(n)
		return err
	})
	return n, err
}

func (f *File) pwrite(b []byte, offset int64) (n int, err error) {
	err = f.with(func(open *openFile) error { n, err = open.writeAt(b, offset); return err })
	return n, err
}

func (f *File) seek(offset int64, whence int) (int64, error) {
	err := f.with(func(open *openFile) error {
		if offset += [...]int64{0, open.offset, int64(len(open.data))}[whence]; offset < 0 {
			return syscall.EINVAL
		}
		open.offset = offset
		return nil
	})
	return offset, err
}

func (f *File) readFrom(io.Reader) (written int64, handled bool, err error) { return }
func (f *File) writeTo(io.Writer) (written int64, handled bool, err error)  { return }

func (f *File) Truncate(size int64) error {
	if f == nil {
		return ErrInvalid
	}
	return f.wrapErr("truncate", f.with(func(open *openFile) error { return open.resize(size) }))
}

func (n *inode) describe(name string) FileInfo {
	info := &fileStat{name: filepathlite.Base(name), size: int64(len(n.data)), mode: n.mode, modTime: n.modified}
	info.sys.Ino = uint64(n.number)
	return info
}

func (f *File) Stat() (info FileInfo, err error) {
	if f == nil {
		return nil, ErrInvalid
	}
	err = f.wrapErr("stat", f.with(func(open *openFile) error { info = open.describe(f.name); return nil }))
	return info, err
}

func statNolog(name string) (FileInfo, error) {
	if !isTemporary(name) {
		return original_statNolog(name)
	}
	disk.Lock()
	defer disk.Unlock()
	_, node, err := existing(name)
	if err != nil {
		return nil, failure("stat", name, err)
	}
	return node.describe(name), nil
}

func lstatNolog(name string) (FileInfo, error) {
	if !isTemporary(name) {
		return original_lstatNolog(name)
	}
	return statNolog(name)
}

func (f *File) readdir(n int, mode readdirMode) (names []string, entries []DirEntry, infos []FileInfo, err error) {
	err = f.with(func(open *openFile) error {
		if !open.mode.IsDir() {
			return failure("readdirent", f.name, syscall.ENOTDIR)
		}
		paths := slices.DeleteFunc(below(open.path), func(path string) bool { return filepathlite.Dir(path) != open.path })
		if paths = paths[min(int(open.offset), len(paths)):]; n > 0 && len(paths) == 0 {
			return io.EOF
		} else if n > 0 {
			paths = paths[:min(n, len(paths))]
		}
		for _, path := range paths {
			info := disk.inodes[path].describe(path)
			names, infos = append(names, info.Name()), append(infos, info)
			entries = append(entries, &unixDirent{parent: f.name, name: info.Name(), typ: info.Mode().Type(), info: info})
		}
		open.offset += int64(len(paths))
		return nil
	})
	return names, entries, infos, err
}

func Mkdir(name string, perm FileMode) error {
	if !isTemporary(name) {
		return original_Mkdir(name, perm)
	}
	disk.Lock()
	defer disk.Unlock()
	path, node, err := find(name)
	if node != nil {
		err = syscall.EEXIST
	} else if err == nil {
		disk.inodes[path] = newInode(ModeDir | perm.Perm())
	}
	return failure("mkdir", name, err)
}

func Remove(name string) error {
	if !isTemporary(name) {
		leave()
		return original_Remove(name)
	}
	disk.Lock()
	defer disk.Unlock()
	path, _, err := existing(name)
	if path == machine.TempDir {
		machine.Stop()
	} else if err == nil && len(below(path)) > 0 {
		err = syscall.ENOTEMPTY
	} else if err == nil {
		delete(disk.inodes, path)
	}
	return failure("remove", name, err)
}

func removeAll(name string) error {
	path := filepathlite.Clean(name)
	if !isTemporary(name) || path == machine.TempDir {
		leave()
		machine.Stop()
	}
	disk.Lock()
	defer disk.Unlock()
	for _, path := range append(below(path), path) {
		delete(disk.inodes, path)
	}
	return nil
}

func rename(from, to string) error {
	if !isTemporary(from) || !isTemporary(to) {
		leave()
		machine.Stop()
	}
	disk.Lock()
	defer disk.Unlock()
	old, node, err := existing(from)
	path, replaced, other := find(to)
	if err == nil {
		err = other
	}
	if err != nil {
		return &LinkError{"rename", from, to, err}
	}
	if node.mode.IsDir() || replaced != nil && replaced.mode.IsDir() {
		machine.Stop()
	}
	delete(disk.inodes, old)
	disk.inodes[path] = node
	return nil
}
