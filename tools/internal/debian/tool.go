package debian

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// toolPackages names the Debian package of each program that the build and the board tests run.
var toolPackages = map[string]string{
	"aarch64-linux-gnu-gcc":   "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
	"arm-linux-gnueabihf-gcc": "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
	"apt-cache":               "apt",
	"apt-get":                 "apt",
	"bzip2":                   "bzip2",
	"dpkg-deb":                "dpkg",
	"e2fsck":                  "e2fsprogs",
	"make":                    "make",
	"mcopy":                   "mtools",
	"mformat":                 "mtools",
	"mke2fs":                  "e2fsprogs",
	"pkg-config":              "pkg-config",
	"qemu-aarch64":            "qemu-user",
	"qemu-arm":                "qemu-user",
	"qemu-system-arm":         "qemu-system-arm",
	"tar":                     "tar",
}

// Tool returns the path of a program, or an error that says how to install it.
func Tool(name string) (string, error) {
	// An ordinary user's PATH lacks /sbin, where Debian keeps mke2fs.
	for _, candidate := range []string{name, filepath.Join("/sbin", name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	if packages, ok := toolPackages[name]; ok {
		return "", fmt.Errorf("%s is missing: run `make deps`, or `sudo apt-get install %s`", name, packages)
	}
	return "", fmt.Errorf("%s is missing", name)
}

// Run runs a program in dir, with env added to the environment, and returns its standard output.
// An error carries the end of what the program printed.
func Run(dir string, env []string, name string, args ...string) (string, error) {
	path, err := Tool(name)
	if err != nil {
		return "", err
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(path, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	cmd.Env = append(append(os.Environ(), "LC_ALL=C"), env...)
	if err := cmd.Run(); err != nil {
		output := append(stdout.Bytes(), stderr.Bytes()...)
		return "", fmt.Errorf("%s: %w\n%s", name, err, output[max(0, len(output)-4096):])
	}
	return stdout.String(), nil
}
