//go:build linux

package qemu

import (
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/image"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// An Image is a built card image.
type Image struct{ Board, Path string }

// A Workshop builds the firmware once, and each image once, for all the tests of a package.
type Workshop struct {
	// Root is the checkout, and Dir the folder to build in.
	Root, Dir string

	mu     sync.Mutex
	base   image.Spec
	images map[string]Image
}

// Spec returns what `make image` would build for a board, for a test to change.
func (w *Workshop) Spec(t *testing.T, board string) image.Spec {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	var err error
	if w.images == nil {
		w.base = image.Spec{Root: w.Root, Version: cross.Describe(w.Root)}
		w.base.Cache, err = debian.UserCache()
		check(t, err)
		w.base.Time, err = cross.SourceTime(w.Root)
		check(t, err)
		builder := cross.Builder{Root: w.Root, Cache: w.base.Cache, Version: w.base.Version}
		w.base.Firmware, err = builder.Build(cross.ARMv7, filepath.Join(w.Dir, "fieldgate"))
		check(t, err)
		w.images = map[string]Image{}
	}
	spec := w.base
	spec.Board, err = image.LoadBoard(w.Root, board)
	check(t, err)
	return spec
}

// Stock returns a board's image exactly as `make image` builds it.
func (w *Workshop) Stock(t *testing.T, board string) Image {
	t.Helper()
	return w.Build(t, board, w.Spec(t, board))
}

// Build returns the image of the given name, building it from spec the first time.
func (w *Workshop) Build(t *testing.T, name string, spec image.Spec) Image {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, ok := w.images[name]; !ok {
		built := Image{spec.Board.Name, filepath.Join(w.Dir, name+".img")}
		check(t, spec.Write(built.Path))
		w.images[name] = built
	}
	return w.images[name]
}

// A Card is a copy of an image, for one machine. A test may change it while the machine is off.
type Card struct {
	*os.File
	t     *testing.T
	image Image
}

func flash(t *testing.T, image Image, path string) *Card {
	t.Helper()
	from, err := os.Open(image.Path)
	check(t, err)
	defer from.Close()
	to, err := os.Create(path)
	check(t, err)
	t.Cleanup(func() { to.Close() })
	_, err = io.Copy(to, from)
	check(t, err)
	return &Card{to, t, image}
}

// Flash writes the card afresh with "fieldctl flash" and the given flags.
func (c *Card) Flash(flags ...string) {
	c.t.Helper()
	if r := rig.Fieldctl(c.t, "", append([]string{"flash", c.image.Path, c.Name(), "--yes"}, flags...)...); r.Status != 0 {
		c.t.Fatalf("fieldctl flash: %+v", r)
	}
}

// Configure puts a config, and any files that it refers to, in the seed.
func (c *Card) Configure(config string, files ...card.File) {
	c.t.Helper()
	check(c.t, card.WriteSeed(c, append(files, card.File{Name: card.ConfigName, Data: []byte(config)})))
}

// Region returns a region's bytes.
func (c *Card) Region(r card.Region) []byte {
	c.t.Helper()
	b := make([]byte, r.Size)
	_, err := c.ReadAt(b, r.Offset)
	check(c.t, err)
	return b
}

// Spoil overwrites the sector at offset with rubbish.
func (c *Card) Spoil(offset int64) {
	c.t.Helper()
	rubbish := make([]byte, card.SectorSize)
	for i := range rubbish {
		rubbish[i] = byte(i*167 + 13)
	}
	_, err := c.WriteAt(rubbish, offset)
	check(c.t, err)
}
