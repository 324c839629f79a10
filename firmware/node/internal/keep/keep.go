// Package keep makes a change to a config and its files all or nothing, and keeps the last good ones.
//
// Before anything is overwritten, what was there is copied to the store and listed in its record.
// While that list exists the change is not made, and the next start undoes it. One atomic write of
// the record ends it.
package keep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// Folder is the name of the store's folder in a node's state folder.
const Folder = "config"

const (
	version    = 1
	recordName = "record.json"
	// largestCopy is the size above which a file is not copied with the last good config.
	largestCopy = 16 << 20
)

// A snapshot maps names in the config's folder to copies in the store. nil is a file that did not exist.
type snapshot map[string]*upload.Sum

type record struct {
	Version int `json:"version"`
	// Config is the file that the rest is about. Several may take turns on one state folder.
	Config string   `json:"config"`
	Good   snapshot `json:"good,omitempty"`
	Undo   snapshot `json:"undo,omitempty"`
	// Created are the files that changes have added. Only these are ever deleted.
	Created []string `json:"created,omitempty"`
	Notice  string   `json:"notice,omitempty"`
}

// A Store belongs to one config file. It is not safe for concurrent use.
type Store struct {
	dir    string
	record record
}

// Open reads the store of the config at the absolute path, and writes nothing. A record that cannot
// be read gives an error, and an empty store that works.
func Open(stateDir, path string) (*Store, error) {
	s := &Store{filepath.Join(stateDir, Folder), record{Version: version, Config: path}}
	data, err := os.ReadFile(filepath.Join(s.dir, recordName))
	if errors.Is(err, fs.ErrNotExist) {
		return s, nil
	}
	var r record
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err == nil && r.Version != version {
		err = fmt.Errorf("it has version %d and this release reads %d", r.Version, version)
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", filepath.Join(s.dir, recordName), err)
	}
	if r.Config == path {
		s.record = r
	}
	return s, nil
}

// Path returns the place of a name beside the config.
func (s *Store) Path(name string) string {
	return filepath.Join(filepath.Dir(s.record.Config), filepath.FromSlash(name))
}

// Name returns the config's own name.
func (s *Store) Name() string { return filepath.Base(s.record.Config) }

// Notice returns the reason given to the last Undo, unless a change has been made since.
func (s *Store) Notice() string { return s.record.Notice }

// Created returns the names of the files that changes have added.
func (s *Store) Created() []string { return s.record.Created }

// Pending reports whether a change was begun, and neither committed nor undone.
func (s *Store) Pending() bool { return s.record.Undo != nil }

// Begin starts a change that may then write the config and the named files.
func (s *Store) Begin(names []string) error {
	r := s.record
	r.Undo, r.Notice = snapshot{}, ""
	for _, name := range append(slices.Clone(names), s.Name()) {
		sum, err := s.copyIn(s.Path(name))
		if errors.Is(err, fs.ErrNotExist) {
			r.Created = append(slices.Clone(r.Created), name)
		} else if err != nil {
			return err
		}
		r.Undo[name] = sum
	}
	return s.save(r)
}

// Undo puts back what was there at Begin. If it fails or is cut short, it can be called again.
func (s *Store) Undo(notice string) error {
	r := s.record
	r.Undo, r.Notice = nil, notice
	for name, sum := range s.record.Undo {
		var err error
		if sum == nil {
			r.Created = slices.DeleteFunc(slices.Clone(r.Created), func(n string) bool { return n == name })
			err = remove(s.Path(name))
		} else {
			err = s.copyOut(*sum, s.Path(name))
		}
		if err != nil {
			return err
		}
	}
	return s.save(r)
}

// Commit ends any change, and keeps text and the files that it refers to as the last good config.
// It writes nothing if they are that already. Files that changes added and text does not need are deleted.
func (s *Store) Commit(text []byte, references []string) error {
	r := s.record
	sum, err := s.put(text)
	if err != nil {
		return err
	}
	r.Good, r.Undo = snapshot{s.Name(): sum}, nil
	for _, name := range references {
		if info, err := os.Stat(s.Path(name)); err == nil && info.Size() <= largestCopy {
			if r.Good[name], err = s.copyIn(s.Path(name)); err != nil {
				return err
			}
		}
	}
	if !s.Pending() {
		if maps.EqualFunc(r.Good, s.record.Good, func(a, b *upload.Sum) bool { return b != nil && *a == *b }) {
			return nil
		}
		return s.save(r)
	}
	var unused []string
	r.Created = slices.DeleteFunc(slices.Clone(r.Created), func(name string) bool {
		if name != s.Name() && !slices.Contains(references, name) {
			unused = append(unused, name)
		}
		return !slices.Contains(references, name)
	})
	if err := s.save(r); err != nil {
		return err
	}
	for _, name := range unused {
		os.Remove(s.Path(name)) // one that stays does no harm
	}
	return nil
}

// save writes the record, and then deletes the copies that it does not need.
func (s *Store) save(r record) error {
	data, err := json.Marshal(r)
	if err == nil {
		err = disk.MkdirAll(s.dir)
	}
	if err == nil {
		err = disk.WriteFile(filepath.Join(s.dir, recordName), data, 0o600)
	}
	if err != nil {
		return err
	}
	s.record = r
	s.sweep()
	return nil
}
