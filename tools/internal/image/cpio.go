package image

import (
	"fmt"
	"path"
	"syscall"
)

// An archive is a root file system in the "newc" cpio format that the kernel unpacks into RAM.
// Everything in it belongs to root and has the time 0.
type archive struct {
	data    []byte
	folders map[string]bool
	inodes  int
}

func (a *archive) addFile(name string, permissions int, data []byte) {
	a.addFolder(path.Dir(name))
	a.add(name, syscall.S_IFREG|permissions, 0, 0, data)
}

func (a *archive) addCharDevice(name string, major, minor int) {
	a.addFolder(path.Dir(name))
	a.add(name, syscall.S_IFCHR|0o600, major, minor, nil)
}

func (a *archive) addFolder(name string) {
	if name == "." || a.folders[name] {
		return
	}
	if a.folders == nil {
		a.folders = map[string]bool{}
	}
	a.folders[name] = true
	a.addFolder(path.Dir(name))
	a.add(name, syscall.S_IFDIR|0o755, 0, 0, nil)
}

func (a *archive) finish() []byte {
	a.add("TRAILER!!!", 0, 0, 0, nil)
	return a.data
}

func (a *archive) add(name string, mode, major, minor int, data []byte) {
	a.inodes++
	a.data = append(a.data, "070701"...)
	// inode, mode, owner, group, links, time, size, device (2), device referred to (2), name size, checksum
	for _, field := range []int{a.inodes, mode, 0, 0, 1, 0, len(data), 0, 0, major, minor, len(name) + 1, 0} {
		a.data = fmt.Appendf(a.data, "%08x", field)
	}
	a.data = pad(append(a.data, name+"\x00"...), 4)
	a.data = pad(append(a.data, data...), 4)
}

// pad appends zeros to b until its length is a multiple of n.
func pad(b []byte, n int) []byte { return append(b, make([]byte, (n-len(b)%n)%n)...) }
