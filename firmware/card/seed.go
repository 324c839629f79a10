package card

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"strings"
)

// ConfigName is the config's name, in the seed and on the data partition.
const ConfigName = "fieldgate.toml"

// A File is one file of the seed. The seed is how a laptop that cannot write ext4 puts a config on
// a card: the board copies it to a data partition that has no config, and runs on it when the
// data partition is damaged.
type File struct {
	// Name is a relative path with forward slashes.
	Name string
	Data []byte
}

// The seed is "FGD1", the body's length (u32) and its CRC-32 (u32). The body has each file's name
// and then its data, each after its length (u32). Numbers are big-endian.
const (
	seedMagic      = "FGD1"
	seedHeaderSize = 12
	maxSeedName    = 255
)

var errSeedDamaged = errors.New("the seed is damaged: flash the card again")

// WriteSeed replaces the seed. It does not erase what a longer seed left behind.
func WriteSeed(d Disk, files []File) error {
	b := append([]byte(seedMagic), make([]byte, seedHeaderSize-len(seedMagic))...)
	for _, f := range files {
		if !validSeedName(f.Name) {
			return fmt.Errorf("%q cannot go on the card: use a relative path of at most %d bytes, with / and without \"..\"", f.Name, maxSeedName)
		}
		b = appendField(appendField(b, []byte(f.Name)), f.Data)
	}
	if int64(len(b)) > SeedArea.Size {
		return fmt.Errorf("the config and its files take %d bytes and the card has room for %d", len(b), SeedArea.Size)
	}
	body := b[seedHeaderSize:]
	binary.BigEndian.PutUint32(b[4:], uint32(len(body)))
	binary.BigEndian.PutUint32(b[8:], crc32.ChecksumIEEE(body))
	if err := store(d, SeedArea.Offset, b); err != nil {
		return fmt.Errorf("write the seed: %w", err)
	}
	return nil
}

// ReadSeed returns the seed's files: none if the card has no seed.
func ReadSeed(r io.ReaderAt) ([]File, error) {
	header, err := load(r, SeedArea.Offset, seedHeaderSize)
	if err != nil {
		return nil, fmt.Errorf("read the seed: %w", err)
	}
	if string(header[:4]) != seedMagic {
		return nil, nil
	}
	size := seedHeaderSize + int64(binary.BigEndian.Uint32(header[4:]))
	if size > SeedArea.Size {
		return nil, errSeedDamaged
	}
	b, err := load(r, SeedArea.Offset, int(size))
	if err != nil {
		return nil, fmt.Errorf("read the seed: %w", err)
	}
	if crc32.ChecksumIEEE(b[seedHeaderSize:]) != binary.BigEndian.Uint32(header[8:]) {
		return nil, errSeedDamaged
	}
	return decodeFiles(b[seedHeaderSize:])
}

func decodeFiles(body []byte) ([]File, error) {
	var files []File
	for len(body) > 0 {
		name, rest, _ := cutField(body)
		data, rest, ok := cutField(rest)
		if !ok || !validSeedName(string(name)) {
			return nil, errSeedDamaged
		}
		files = append(files, File{string(name), data})
		body = rest
	}
	return files, nil
}

func validSeedName(name string) bool {
	return fs.ValidPath(name) && name != "." && len(name) <= maxSeedName && !strings.ContainsAny(name, "\\\x00")
}

func appendField(b, field []byte) []byte {
	return append(binary.BigEndian.AppendUint32(b, uint32(len(field))), field...)
}

func cutField(b []byte) (field, rest []byte, ok bool) {
	if len(b) < 4 || uint64(binary.BigEndian.Uint32(b)) > uint64(len(b)-4) {
		return nil, nil, false
	}
	end := 4 + int(binary.BigEndian.Uint32(b))
	return b[4:end], b[end:], true
}
