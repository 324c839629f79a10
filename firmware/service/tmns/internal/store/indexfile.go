package store

import (
	"encoding/binary"
	"errors"
	"io"
	"os"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// An index file holds nothing that its segment does not, so a missing or
// damaged one is simply built again.
//
//	header  "FGTMNIDX" | version u16 | damaged u8 | 0 | segment size u32 | messages u32
//	        | summary count u32 | extent count u32 | CRC-32C of the extents u32
//	        | CRC-32C of the header before this field and the summary u32
//	then the summary, then the extents, each entry
//	        MDID u32 | start u32 | end u32 | position after u32 | first time i64 | last time i64
const (
	indexMagic      = "FGTMNIDX"
	indexHeaderSize = 36
	extentSize      = 32
)

var (
	errIndex = errors.New("the index does not match its segment")
	// An index is written only once its segment is synced, so no power cut explains this.
	errShrunk = errors.New("the segment is shorter than its index says")
)

func (x *index) fileSize() int64 {
	return indexHeaderSize + extentSize*int64(len(x.summary)+len(x.extents))
}

func appendExtents(b []byte, list []extent) []byte {
	for _, e := range list {
		for _, v := range [...]uint32{e.mdid, e.start, e.end, e.after} {
			b = binary.BigEndian.AppendUint32(b, v)
		}
		b = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, uint64(e.First)), uint64(e.Last))
	}
	return b
}

func decodeExtent(b []byte) extent {
	be := binary.BigEndian
	return extent{
		be.Uint32(b), region{be.Uint32(b[4:]), be.Uint32(b[8:])}, be.Uint32(b[12:]),
		Window{tmns.Time(be.Uint64(b[16:])), tmns.Time(be.Uint64(b[24:]))},
	}
}

// writeIndex saves the index of a segment that has stopped growing. It is not
// synced: its checksums catch what a power cut leaves.
func writeIndex(path string, x *index, size uint32, damaged bool) error {
	b := make([]byte, indexHeaderSize, x.fileSize())
	b = appendExtents(appendExtents(b, x.summary), x.extents)
	split := indexHeaderSize + extentSize*len(x.summary)
	header := append(binary.BigEndian.AppendUint16(append(b[:0], indexMagic...), formatVersion), 0, 0)
	if damaged {
		header[10] = 1
	}
	for _, v := range [...]uint32{size, x.messages, uint32(len(x.summary)), uint32(len(x.extents)), checksum(0, b[split:])} {
		header = binary.BigEndian.AppendUint32(header, v)
	}
	binary.BigEndian.PutUint32(b[len(header):], checksum(checksum(0, header), b[indexHeaderSize:split]))
	return os.WriteFile(path, b, 0o600)
}

// readSummary fills in s from the front of its index file.
func (s *segment) readSummary() error {
	f, err := os.Open(s.indexPath())
	if err != nil {
		return err
	}
	defer f.Close()
	var header [indexHeaderSize]byte
	if _, err := io.ReadFull(f, header[:]); err != nil {
		return err
	}
	field := func(i int) uint32 { return binary.BigEndian.Uint32(header[12+4*i:]) }
	if string(header[:8]) != indexMagic || binary.BigEndian.Uint16(header[8:]) != formatVersion ||
		field(0) < s.size || field(2) > 2*maxExtents || field(3) > field(0)/tmns.HeaderSize {
		return errIndex
	}
	b := make([]byte, extentSize*field(2))
	if _, err := io.ReadFull(f, b); err != nil {
		return err
	}
	if checksum(checksum(0, header[:indexHeaderSize-4]), b) != field(5) {
		return errIndex
	}
	if field(0) > s.size {
		return errShrunk
	}
	s.damaged, s.messages, s.summary = header[10] != 0, field(1), make([]extent, field(2))
	s.indexSize = indexHeaderSize + extentSize*int64(field(2)+field(3))
	for i := range s.summary {
		s.summary[i] = decodeExtent(b[i*extentSize:])
	}
	return nil
}

// readExtents streams the extents of an index file through buf. After an
// error, what was visited is not to be trusted.
func readExtents(path string, buf []byte, visit func(extent)) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if _, err := io.ReadFull(f, buf[:indexHeaderSize]); err != nil {
		return err
	}
	offset := indexHeaderSize + extentSize*int64(binary.BigEndian.Uint32(buf[20:]))
	left, want, sum := extentSize*int64(binary.BigEndian.Uint32(buf[24:])), binary.BigEndian.Uint32(buf[28:]), uint32(0)
	if left == 0 {
		return errIndex // only a segment with messages is searched
	}
	for left > 0 {
		b := buf[:min(left, MaxMessage)]
		if _, err := f.ReadAt(b, offset); err != nil {
			return err
		}
		sum, offset, left = checksum(sum, b), offset+int64(len(b)), left-int64(len(b))
		for ; len(b) > 0; b = b[extentSize:] {
			visit(decodeExtent(b))
		}
	}
	if sum != want {
		return errIndex
	}
	return nil
}
