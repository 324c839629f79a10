package cross

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

// notices gathers the licence of everything that is linked into the firmware.
func (b Builder) notices(env []string, libusb, libcLicence string) (string, error) {
	intro, err := os.ReadFile(filepath.Join(b.Root, "boards", "NOTICES.txt"))
	if err != nil {
		return "", err
	}
	usb, usbErr := Notice("libusb", licenceFiles(libusb)...)
	libc, libcErr := Notice("musl", libcLicence)
	modules, err := GoNotices(b.Root, append(env, "GOFLAGS=-tags="+buildTags), mainPackage)
	return string(intro) + usb + libc + modules, errors.Join(usbErr, libcErr, err)
}

// GoNotices returns the licences of Go and of each module that is linked into a main package, when
// it is built in the checkout root with env added to the environment.
func GoNotices(root string, env []string, mainPackage string) (text string, err error) {
	modules, err := debian.Run(root, env, "go", "list", "-deps", "-f",
		"{{with .Module}}{{.Path}} {{.Version}}\t{{.Dir}}{{else}}Go\t{{.Root}}{{end}}", mainPackage)
	if err != nil {
		return "", err
	}
	works := strings.Split(strings.TrimSpace(modules), "\n")
	slices.Sort(works)
	for _, work := range slices.Compact(works) {
		name, dir, _ := strings.Cut(work, "\t")
		notice, err := Notice(strings.TrimSpace(name), licenceFiles(dir)...)
		if err != nil {
			return "", err
		}
		text += notice
	}
	return text, nil
}

func licenceFiles(dir string) []string {
	var paths []string
	for _, name := range []string{"LICENSE", "LICENSE.md", "LICENSE.txt", "license", "COPYING", "NOTICE", "AUTHORS"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths
}

// Notice returns one section of a notices file: a heading, then the files.
func Notice(work string, paths ...string) (string, error) {
	if len(paths) == 0 {
		return "", fmt.Errorf("found no licence for %s", work)
	}
	text := "\n======== " + work + " ========\n"
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		text += "\n" + string(data)
	}
	return text, nil
}

// WriteRecords writes PATH.inputs and PATH.notices beside the output at path.
func WriteRecords(path string, inputs []string, notices string) error {
	if err := os.WriteFile(path+".inputs", []byte(strings.Join(inputs, "\n")+"\n"), 0o644); err != nil {
		return err
	}
	return os.WriteFile(path+".notices", []byte(notices), 0o644)
}
