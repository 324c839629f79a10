package exi

import (
	"cmp"
	"errors"
	"math"
)

// An Alignment is the layout of a stream's body.
type Alignment uint8

// The layouts. The Recommendation treats Compression as an option of its own,
// which excludes the other three.
const (
	BitPacked      Alignment = iota
	ByteAligned              // every item starts on a byte
	PreCompression           // grouped into channels, for a transport that compresses
	Compression              // grouped into channels, then DEFLATE
)

// Preserve is a set of fidelity options.
type Preserve uint8

// What a stream can keep beyond elements, attributes and values.
const (
	PreserveDTD           Preserve = 1 << iota // the DOCTYPE, and references to external entities
	PreservePrefixes                           // prefixes and namespace declarations
	PreserveLexicalValues                      // the spelling of typed values, and all white space
	PreserveComments
	PreservePIs
)

// An Effort says how hard DEFLATE tries. Any decoder reads the result of either.
type Effort uint8

// The efforts.
const (
	Fast Effort = iota
	Best        // searches for the cheapest matches and blocks
)

// A Limit is an optional upper bound. The zero Limit is unbounded.
type Limit struct {
	max     uint32
	bounded bool
}

// AtMost returns the Limit n.
func AtMost(n uint32) Limit { return Limit{n, true} }

// Max returns the bound, and whether there is one.
func (l Limit) Max() (n uint32, bounded bool) { return l.max, l.bounded }

func (l Limit) value() int {
	if !l.bounded {
		return math.MaxInt32
	}
	return int(min(l.max, math.MaxInt32))
}

// Defaults and fixed limits.
const (
	DefaultBlockSize = 1_000_000
	MaxDepth         = 1024 // of elements
	MaxAttributes    = 1024 // on one element of XML text

	largestSize      = 1 << 30
	leastDefaultSize = 16 << 20
	defaultRatio     = 200
)

// Options configure an Encoder or a Decoder. The zero value gives schema-less,
// bit-packed streams with a header of one byte.
type Options struct {
	// Both ends must agree on these. A Decoder takes them from the stream's header if it has them.

	Grammar                *Grammar // nil for schema-less streams
	Alignment              Alignment
	Strict                 bool // allow only what the schema declares, in fewer bits
	Fragment               bool // any number of top-level elements
	Preserve               Preserve
	BlockSize              uint32 // values in a block of channels; 0 means DefaultBlockSize
	ValueMaxLength         Limit  // the longest value that enters the string table
	ValuePartitionCapacity Limit  // values in the string table at once

	// SchemaID names the Grammar. An Encoder writes it with IncludeSchemaID. A
	// Decoder that has one refuses a stream that names another.
	SchemaID string

	// Only an Encoder reads these.

	IncludeCookie  bool // start with "$EXI"
	IncludeOptions bool // write the options into the header
	// IncludeSchemaID implies IncludeOptions, and adds the SchemaID, or a note
	// that the stream is schema-less or uses only the built-in types.
	IncludeSchemaID bool
	KeepSpace       bool // keep white space between elements
	Effort          Effort

	// MaxSize bounds what a Decoder makes of one stream, in bytes: the inflated
	// body, the XML text, and the events, which count their values, 16 for each
	// event but an end tag, and 64 for each new name. The most is 1 GiB. 0 means
	// 200 times the stream's length, and at least 16 MiB.
	MaxSize int
}

func (o *Options) check() error {
	switch {
	case o.Alignment > Compression || o.Preserve >= PreservePIs<<1 || o.Effort > Best:
		return errors.New("unknown Alignment, Preserve or Effort")
	case o.Strict && o.Preserve&^PreserveLexicalValues != 0:
		return errors.New("a strict stream cannot preserve comments, processing instructions, the DTD or prefixes")
	case o.MaxSize < 0 || o.MaxSize > largestSize:
		return errors.New("the size limit must be between 0 and 1 GiB")
	}
	return nil
}

func (o *Options) blockSize() int {
	return int(min(cmp.Or(o.BlockSize, DefaultBlockSize), math.MaxInt32))
}

// maxSize returns the limit for a stream of the given length.
func (o *Options) maxSize(length int) int {
	return cmp.Or(o.MaxSize, int(min(max(defaultRatio*int64(length), leastDefaultSize), largestSize)))
}

func (o *Options) keeps(p Preserve) bool { return o.Preserve&p != 0 }

func (o *Options) channels() bool { return o.Alignment >= PreCompression }
