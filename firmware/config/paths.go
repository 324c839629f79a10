package config

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/stack/textenc"
)

// Path returns a place on the node, which need not exist yet. A relative path
// starts at the config file; def is returned as it is.
func (t *Table) Path(key, def string) string {
	return Value(t, key, def, func(s string) (string, error) { return resolve(t.file.dir, s) })
}

// File returns the path of an existing file that belongs with the config, such
// as a schema, or "" if the key is unset or the file is missing.
func (t *Table) File(key string) string { return Value(t, key, "", t.file.existing) }

// Files is File for a list.
func (t *Table) Files(key string) []string { return List(t, key, t.file.existing) }

// UseFilesIn makes Table.File look in dir, for a copy of a config that keeps its files elsewhere.
func (f *File) UseFilesIn(dir string) { f.filesDir = dir }

// References returns the files that Table.File has found, with the schemas that they include or
// import, as sorted names that start at the config's folder. Files outside that folder are left out.
func (f *File) References() []string {
	var names []string
	for _, file := range f.files {
		if name, err := filepath.Rel(f.filesDir, file); err == nil && filepath.IsLocal(name) {
			names = append(names, filepath.ToSlash(name))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func resolve(dir, name string) (string, error) {
	if name == "" {
		return "", errors.New("is empty: name a path, or leave the key out")
	}
	if name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")); filepath.IsAbs(name) {
		return name, nil
	}
	return filepath.Join(dir, name), nil
}

func (f *File) existing(name string) (string, error) {
	file, err := resolve(f.filesDir, name)
	if err != nil {
		return "", err
	}
	info, err := os.Stat(file)
	if err != nil && f.filesDir != f.dir { // a copy lacks what was outside the config's folder
		file, _ = resolve(f.dir, name)
		info, err = os.Stat(file)
	}
	if err != nil {
		return "", fmt.Errorf("cannot be read: %w", err)
	}
	if info.Mode().IsRegular() {
		for _, part := range withIncludes(file) {
			f.files = append(f.files, part)
			f.sawFile(part)
		}
	}
	return file, nil
}

// withIncludes returns file and, if it is a schema, each existing file that it leads to.
func withIncludes(file string) []string {
	const most = 2000 // as stack/xsd loads
	files := []string{file}
	for i := 0; i < len(files); i++ {
		for _, location := range schemaLocations(files[i]) {
			next := filepath.Join(filepath.Dir(files[i]), filepath.FromSlash(location))
			if len(files) < most && !slices.Contains(files, next) && isRegular(os.Stat(next)) {
				files = append(files, next)
			}
		}
	}
	return files
}

func isRegular(info fs.FileInfo, err error) bool { return err == nil && info.Mode().IsRegular() }

// schemaLocations looks for the attribute without parsing, so that checking a config does not build
// each schema twice. What it finds in a comment costs only the sending of a file that is not needed.
func schemaLocations(file string) (locations []string) {
	if !strings.EqualFold(filepath.Ext(file), ".xsd") {
		return nil
	}
	data, _ := os.ReadFile(file) // the service that uses the schema reports its faults
	data, _ = textenc.Decode(data)
	for _, rest := range strings.Split(string(data), "schemaLocation")[1:] {
		if rest = strings.TrimLeft(rest, " \t\r\n="); rest == "" || rest[0] != '"' && rest[0] != '\'' {
			continue
		}
		location, _, _ := strings.Cut(rest[1:], rest[:1])
		location = strings.ReplaceAll(strings.TrimSpace(location), `\`, "/")
		if strings.Contains(location, ":") { // a URL stands for a file beside this one
			location = path.Base(location)
		}
		locations = append(locations, location)
		if plain, err := url.PathUnescape(location); err == nil {
			locations = append(locations, plain)
		}
	}
	return locations
}
