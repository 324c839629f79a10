package mdl

import (
	"math"
	"strconv"
)

// An Encoding is a DigitalEncoding, spelled as in the 1.0.0 dialect.
type Encoding string

// The encodings that AppendValue understands.
const (
	Unsigned       Encoding = "UnsignedBinary"
	TwosComplement Encoding = "TwosComplement"
	OnesComplement Encoding = "OnesComplement"
	SignMagnitude  Encoding = "SignedBinary"
	BCD            Encoding = "BCD"
	Float32        Encoding = "IEEE754SinglePrecision"
	Float64        Encoding = "IEEE754DoublePrecision"
)

// AppendValue adds to dst, in decimal, the number that a sample of the given
// width stands for. It adds nothing if the encoding is not one of those above,
// or the bits are not valid in it.
func (e Encoding) AppendValue(dst []byte, raw uint64, width int) []byte {
	if width < 1 || width > MaxWordWidth {
		return dst
	}
	negative, rest := raw>>(width-1)&1 == 1, ones(width-1)
	switch {
	case e == Unsigned, !negative && (e == TwosComplement || e == OnesComplement || e == SignMagnitude):
		return strconv.AppendUint(dst, raw, 10)
	case e == TwosComplement:
		return strconv.AppendInt(dst, int64(raw|^rest), 10)
	case e == OnesComplement:
		return strconv.AppendInt(dst, -int64(^raw&rest), 10)
	case e == SignMagnitude:
		return strconv.AppendInt(dst, -int64(raw&rest), 10)
	case e == BCD && isBCD(raw):
		return strconv.AppendUint(dst, raw, 16)
	case e == Float32 && width == 32:
		return strconv.AppendFloat(dst, float64(math.Float32frombits(uint32(raw))), 'g', -1, 32)
	case e == Float64 && width == 64:
		return strconv.AppendFloat(dst, math.Float64frombits(raw), 'g', -1, 64)
	}
	return dst
}

func isBCD(raw uint64) bool {
	for ; raw != 0; raw >>= 4 {
		if raw&0xf > 9 {
			return false
		}
	}
	return true
}
