package image

import (
	"debug/elf"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// moduleTree finds a kernel's modules. Debian's package has no modules.dep, so what each one needs
// is read from the module itself.
type moduleTree struct {
	paths   map[string]string // by name; empty for a module that is built in
	depends func(path string) ([]string, error)
}

func readModuleTree(dir string) (moduleTree, error) {
	t := moduleTree{map[string]string{}, moduleDepends}
	builtin, err := os.ReadFile(filepath.Join(dir, "modules.builtin"))
	if err != nil {
		return t, err
	}
	for _, path := range strings.Fields(string(builtin)) {
		t.paths[moduleName(path)] = ""
	}
	return t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".ko") {
			t.paths[moduleName(path)] = path
		}
		return err
	})
}

// resolve appends to order the files of the named modules, each after those that it needs.
func (t moduleTree) resolve(order, names []string) ([]string, error) {
	for _, name := range names {
		path, ok := t.paths[moduleName(name)]
		if !ok {
			return nil, fmt.Errorf("the kernel has no module %s", name)
		}
		if path == "" || slices.Contains(order, path) {
			continue
		}
		needs, err := t.depends(path)
		if err != nil {
			return nil, err
		}
		if order, err = t.resolve(order, needs); err != nil {
			return nil, err
		}
		order = append(order, path)
	}
	return order, nil
}

// moduleName spells a module's name or file the way the kernel does.
func moduleName(path string) string {
	return strings.ReplaceAll(strings.TrimSuffix(filepath.Base(path), ".ko"), "-", "_")
}

func moduleDepends(path string) ([]string, error) {
	f, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	section := f.Section(".modinfo")
	if section == nil {
		return nil, fmt.Errorf("%s is not a kernel module", path)
	}
	info, err := section.Data()
	for field := range strings.SplitSeq(string(info), "\x00") {
		if list, ok := strings.CutPrefix(field, "depends="); ok && list != "" {
			return strings.Split(list, ","), nil
		}
	}
	return nil, err
}
