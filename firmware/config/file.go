// Package config reads a node's TOML file.
//
// It knows no key of its own. Each service reads its table through typed
// getters that take the default and the limits; a getter never fails, but
// records the problem with its file and line. When everyone has read, File.Err
// reports those problems and every key that nobody asked for.
package config

import (
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strings"
)

// Version is the newest format that this build reads. A file may state its
// own with a top-level "version" key; one that does not is version 1.
const Version = 1

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 1 << 20

// maxProblems is how many problems of one file are reported.
const maxProblems = 200

// A Problem is something wrong, or doubtful, at one place in a file.
type Problem struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Key     string `json:"key,omitempty"`
	Message string `json:"message"`
}

func (p Problem) Error() string {
	text := strings.TrimSpace(p.Key + " " + p.Message)
	if p.Line == 0 {
		return p.File + ": " + text
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, text)
}

// Problems is the error of a file that cannot be used, in line order.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

// A File is a parsed config file and the record of what was read from it.
// It is not safe for concurrent use.
type File struct {
	name     string
	dir      string
	filesDir string // where Table.File looks
	text     string // UTF-8, but for any legacy bytes in comments, with LF line ends
	crlf     bool   // the file had CRLF
	root     *Table
	files    []string  // that Table.File was asked for
	reads    hash.Hash // set during Track
	problems Problems
	warnings Problems
}

// Read returns the bytes of the file at path, or enough of them for Parse to refuse one that is too large.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, MaxSize+1))
}

// Load reads and parses the file at path.
func Load(path string) (*File, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Salvage returns what can be parsed of data: all that comes before its first syntax error.
func Salvage(path string, data []byte) *File {
	f := newFile(path)
	_ = f.parse(data) // Parse reports it
	return f
}

func newFile(path string) *File {
	f := &File{name: path, dir: filepath.Dir(path), filesDir: filepath.Dir(path)}
	f.root = &Table{file: f}
	f.root.host = f.root
	return f
}

// Parse parses data as the file at path: errors name that path, and relative
// paths start at its folder. The error is of type Problems.
func Parse(path string, data []byte) (*File, error) {
	f := newFile(path)
	if err := f.parse(data); err != nil {
		var p Problem
		if !errors.As(err, &p) {
			p = Problem{File: path, Message: err.Error()}
		}
		return nil, Problems{p}
	}
	if v := Int(f.root, "version", Version, 1, 1<<20); v > Version {
		f.root.Errorf("version", "%d is newer than this program reads (%d): update the program", v, Version)
		return nil, f.problems
	}
	return f, nil
}

// Root returns the top-level table.
func (f *File) Root() *Table { return f.root }

// Err returns, as Problems, what the getters recorded and the keys that none asked for.
func (f *File) Err() error {
	all := f.root.appendUnknown(slices.Clone(f.problems))
	if len(all) == 0 {
		return nil
	}
	sort.SliceStable(all, func(i, j int) bool { return all[i].Line < all[j].Line })
	return all
}

// Warnings returns what is allowed but probably not meant.
func (f *File) Warnings() Problems { return f.warnings }

// Bytes returns the file as it is to be saved: with no byte-order mark, and with the line ends that it had.
func (f *File) Bytes() []byte { return f.withLineEnds(f.text) }

func (f *File) withLineEnds(text string) []byte {
	if f.crlf {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return []byte(text)
}

// lineEnd returns the offset of the line feed that ends the line at offset, or the end of the text.
func (f *File) lineEnd(offset int) int {
	line, _, _ := strings.Cut(f.text[offset:], "\n")
	return offset + len(line)
}
