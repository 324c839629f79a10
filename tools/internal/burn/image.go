// Package burn prepares a card's image in memory, writes it to a drive or a file, and reads it back.
package burn

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/fieldgate/fieldgate/firmware/card"
)

// An Image is all that goes on a card. It is a card.Disk.
type Image []byte

// Size is the length of every image.
var Size = card.DataArea.End()

// Load reads a plain or compressed image, and checks that it is a whole one.
func Load(path string) (Image, card.Header, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, card.Header{}, err
	}
	defer f.Close()
	image, err := read(f)
	if err != nil {
		return nil, card.Header{}, fmt.Errorf("%s: %w", path, err)
	}
	h, err := card.ReadHeader(image, card.SlotA)
	if err != nil {
		return nil, h, fmt.Errorf("%s: slot a: %w", path, err)
	}
	return image, h, nil
}

func read(f *os.File) (Image, error) {
	r, err := decompress(f)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	// Asking for a byte too many has the decompressor check its checksum.
	image, n := make(Image, Size+1), 0
	for err == nil && n < len(image) {
		var more int
		more, err = r.Read(image[n:])
		n += more
	}
	switch _, notCard := card.Identify(image); {
	case err != nil && err != io.EOF:
		return nil, fmt.Errorf("%w: the file is damaged or cut short, so get a new copy", err)
	case bytes.HasPrefix(image, []byte("FGB")):
		return nil, errors.New("this is a bundle, which is for `fieldctl update`")
	case errors.Is(notCard, card.ErrNotCard):
		return nil, errors.New("this is not a Fieldgate image: `make image` makes one")
	case notCard != nil:
		return nil, notCard
	case int64(n) < Size:
		return nil, fmt.Errorf("the image is cut short, at %d of %d bytes: get a new copy", n, Size)
	case int64(n) > Size:
		return nil, fmt.Errorf("it is longer than an image's %d bytes: a copy of a used card would give two boards one identity", Size)
	}
	return image[:Size], nil
}

// decompress goes by a file's first bytes, not by its name.
func decompress(f *os.File) (io.ReadCloser, error) {
	in := bufio.NewReaderSize(f, 1<<20)
	start, _ := in.Peek(6) // what is shorter is no image, as read finds
	switch magic := string(start); {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		return gzip.NewReader(in)
	case magic == "\xfd7zXZ\x00":
		r, err := xz.NewReader(in)
		return io.NopCloser(r), err
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"):
		r, err := zstd.NewReader(in)
		if err != nil {
			return nil, err
		}
		return r.IOReadCloser(), nil
	case strings.HasPrefix(magic, "BZh"):
		return io.NopCloser(bzip2.NewReader(in)), nil
	case strings.HasPrefix(magic, "PK\x03\x04"):
		return unzip(f)
	}
	return io.NopCloser(in), nil
}

func unzip(f *os.File) (io.ReadCloser, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(f, info.Size())
	if err != nil {
		return nil, err
	}
	var images []*zip.File
	for _, file := range archive.File {
		if strings.HasSuffix(strings.ToLower(file.Name), ".img") && !strings.HasPrefix(file.Name, "__MACOSX/") {
			images = append(images, file)
		}
	}
	if len(images) != 1 {
		return nil, fmt.Errorf("the archive holds %d .img files: unpack it, and name the image", len(images))
	}
	return images[0].Open()
}

// ReadAt implements io.ReaderAt.
func (i Image) ReadAt(b []byte, offset int64) (int, error) {
	return bytes.NewReader(i).ReadAt(b, offset)
}

// WriteAt implements io.WriterAt.
func (i Image) WriteAt(b []byte, offset int64) (int, error) {
	if offset < 0 || offset+int64(len(b)) > int64(len(i)) {
		return 0, io.ErrShortWrite
	}
	return copy(i[offset:], b), nil
}

// Sync does nothing.
func (Image) Sync() error { return nil }
