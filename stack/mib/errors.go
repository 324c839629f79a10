package mib

import "errors"

// Reasons for which an element cannot be decoded or built.
var (
	ErrTruncated   = errors.New("data ends inside an element")
	ErrTrailing    = errors.New("bytes follow the last element")
	ErrTooLarge    = errors.New("more than 1280 bytes")
	ErrTooMany     = errors.New("more than 255 elements")
	ErrTooDeep     = errors.New("elements nest more than 16 deep")
	ErrType        = errors.New("unknown element type")
	ErrBoolean     = errors.New("BOOLEAN is neither 0 nor 1")
	ErrNotASCII    = errors.New("STRING is not ASCII")
	ErrStructOdd   = errors.New("STRUCT has a name without a value")
	ErrStructName  = errors.New("STRUCT name is not a STRING")
	ErrEmptyPoint  = errors.New("MONITORPOINT has no value")
	ErrNotRecord   = errors.New("not a device data record: the first byte is not 13")
	ErrLength      = errors.New("record's length field disagrees with its size")
	ErrNoTimestamp = errors.New("record's time is not a TIMESTAMP")
	ErrNoArray     = errors.New("record's points are not an ARRAY")
	ErrNotPoint    = errors.New("record holds an element that is not a MONITORPOINT")
	ErrDuplicate   = errors.New("record holds the same point twice")
	ErrUnbalanced  = errors.New("builder must hold exactly one element, with an End for each Begin")
)
