package cross

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// compilerScript runs Debian's cross compiler against musl, which adds a tenth of what the GNU C
// Library does to a static binary. Its values are the compiler, and musl's folder and triplet.
const compilerScript = `#!/bin/sh
here=$(dirname "$0")
musl=$here/%[2]s/usr
exec %[1]s -static -no-pie -B "$musl/lib/%[3]s" -nostdinc -isystem "$musl/include/%[3]s" \
	-isystem "$(%[1]s -print-file-name=include)" -isystem "$here/kernel" "$@"
`

const compilerName = "musl-cc"

// A toolchain is a C compiler with its library.
type toolchain struct {
	cc      string
	libc    debian.Download
	licence string // the library's file
}

func (b Builder) toolchain(a Arch) (t toolchain, err error) {
	if t.libc, err = b.Cache.Package("musl-dev:" + a.debian); err != nil {
		return t, err
	}
	runtime, err := b.Cache.Package("musl:" + a.debian)
	if err != nil {
		return t, err
	}
	t.licence = filepath.Join(runtime.Root, "usr/share/doc/musl/copyright")
	dir, err := b.Cache.Folder(fmt.Sprintf("cc-%s-%.16s", a.Name, t.libc.SHA256), func(dir string) error {
		musl, err := filepath.Rel(dir, t.libc.Root)
		kernel := filepath.Join(dir, "kernel")
		err = errors.Join(err, os.Mkdir(kernel, 0o755))
		for _, name := range []string{"linux", "asm", "asm-generic"} {
			err = errors.Join(err, os.Symlink(filepath.Join("/usr", a.triplet, "include", name), filepath.Join(kernel, name)))
		}
		return errors.Join(err, os.WriteFile(filepath.Join(dir, compilerName), fmt.Appendf(nil, compilerScript, a.triplet+"-gcc", musl, a.musl), 0o755))
	})
	t.cc = filepath.Join(dir, compilerName)
	return t, err
}
