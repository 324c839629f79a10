package store

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
)

// A segment file is a header, then blocks. All numbers are big-endian.
//
//	header  "FGTMNSEG" | version u16 | 6 zero bytes
//	block   "FGBK" | checksum u32 | position u32 | length u32 | whole messages
//
// The checksum is the CRC-32C of the rest of the block, started from the block's
// offset in the file, so a block inside a message's payload is never taken for a
// real one. The position is that of the block's first byte within the segment's
// part of the log.
const (
	formatVersion = 1

	segmentMagic      = "FGTMNSEG"
	segmentHeaderSize = 16
	blockMagic        = "FGBK"
	blockHeaderSize   = 16
	maxBlock          = blockHeaderSize + MaxMessage
)

func checksum(seed uint32, b []byte) uint32 {
	return crc32.Update(seed, crc32.MakeTable(crc32.Castagnoli), b)
}

func segmentHeader() []byte {
	return append(binary.BigEndian.AppendUint16([]byte(segmentMagic), formatVersion), 0, 0, 0, 0, 0, 0)
}

// A block is a run of messages in a segment file.
type block struct {
	start, end uint32 // in the file
	position   uint32
	messages   []byte
}

// seal fills in the header of b, whose messages follow it.
func seal(b []byte, offset, position uint32) block {
	copy(b, blockMagic)
	binary.BigEndian.PutUint32(b[8:], position)
	binary.BigEndian.PutUint32(b[12:], uint32(len(b)-blockHeaderSize))
	binary.BigEndian.PutUint32(b[4:], checksum(offset, b[8:]))
	return block{offset, offset + uint32(len(b)), position, b[blockHeaderSize:]}
}

// A region is a stretch of a segment file that starts at a block.
type region struct{ start, end uint32 }

// A scanner reads the sound blocks of regions, and steps over damage.
type scanner struct {
	file    *os.File
	regions []region // still to read
	buf     []byte   // maxBlock bytes
	skipped bool     // something was not a sound block
}

// next returns a block that is valid until the following call.
func (s *scanner) next() (block, bool) {
	for len(s.regions) > 0 {
		r := &s.regions[0]
		if r.start >= r.end {
			s.regions = s.regions[1:]
			continue
		}
		if b, ok := s.readAt(r.start); ok {
			r.start = b.end
			return b, true
		}
		s.skipped = true
		r.start = s.findMagic(r.start+1, r.end)
	}
	return block{}, false
}

func (s *scanner) readAt(offset uint32) (block, bool) {
	header := s.buf[:blockHeaderSize]
	if _, err := s.file.ReadAt(header, int64(offset)); err != nil || string(header[:4]) != blockMagic {
		return block{}, false
	}
	length := binary.BigEndian.Uint32(header[12:])
	if length > MaxMessage {
		return block{}, false
	}
	b := s.buf[:blockHeaderSize+length]
	if _, err := s.file.ReadAt(b[blockHeaderSize:], int64(offset)+blockHeaderSize); err != nil {
		return block{}, false
	}
	sound := checksum(offset, b[8:]) == binary.BigEndian.Uint32(b[4:])
	return block{offset, offset + uint32(len(b)), binary.BigEndian.Uint32(b[8:]), b[blockHeaderSize:]}, sound
}

// findMagic returns the next offset at which a block might start, or end.
// It goes a page at a time, so an unreadable sector hides only itself.
func (s *scanner) findMagic(from, end uint32) uint32 {
	const page = 4096
	for ; from < end; from += page {
		n, err := s.file.ReadAt(s.buf[:page+len(blockMagic)-1], int64(from))
		if i := bytes.Index(s.buf[:n], []byte(blockMagic)); i >= 0 {
			return from + uint32(i)
		}
		if err == io.EOF {
			break
		}
	}
	return end
}
