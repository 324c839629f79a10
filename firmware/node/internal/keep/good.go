package keep

import (
	"errors"
	"os"
	"path/filepath"
)

var errNoGood = errors.New("there is no last good config")

// Good returns the text of the last good config.
func (s *Store) Good() ([]byte, error) {
	sum := s.record.Good[s.Name()]
	if sum == nil {
		return nil, errNoGood
	}
	if err := s.verify(*sum); err != nil {
		return nil, err
	}
	return os.ReadFile(s.copyOf(*sum))
}

// GoodFiles returns a folder that has the last good config's files under their own names.
func (s *Store) GoodFiles() (string, error) {
	dir := filepath.Join(s.dir, "fallback")
	if err := os.RemoveAll(dir); err != nil {
		return "", err
	}
	return dir, s.Export(dir)
}

// Export writes the last good config's files in dir, and then the config.
func (s *Store) Export(dir string) error {
	for _, isConfig := range []bool{false, true} {
		for name, sum := range s.record.Good {
			if sum != nil && isConfig == (name == s.Name()) {
				if err := s.copyOut(*sum, filepath.Join(dir, filepath.FromSlash(name))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
