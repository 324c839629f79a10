// Package control is the protocol between a node and the programs that manage
// or use it: one JSON object a line, over any byte stream.
//
// It assumes no more of the stream than a serial line gives. There is no
// handshake, every line carries the version and the call's id, and lines that
// are not JSON objects are skipped. docs/control.md describes the wire form.
package control

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Version is the protocol version in every line.
const Version = 1

// MaxLine is the longest line, in bytes, that a node reads.
const MaxLine = 4 << 20

// maxReplyLine is the longest line that a client reads.
const maxReplyLine = 64 << 20

// None stands for the parameters or the result of a call that has none.
type None struct{}

// A Code tells a program why a call failed.
type Code string

// The codes of Error.
const (
	BadRequest  Code = "bad_request"  // the line or its parameters are malformed
	BadVersion  Code = "bad_version"  // the node does not speak the line's version
	UnknownCall Code = "unknown_call" // no such call, or its service is not configured
	Refused     Code = "refused"      // understood, but trying again will not help
	Unavailable Code = "unavailable"  // try again later
	Failed      Code = "failed"       // anything else
)

// An Error is the failure of one call.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an Error for a handler to return. Any other error has the code Failed.
func Errorf(code Code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

func asError(err error) *Error {
	if coded, ok := errors.AsType[*Error](err); ok {
		return &Error{coded.Code, err.Error()}
	}
	return &Error{Failed, err.Error()}
}

type request struct {
	Version int             `json:"v"`
	ID      uint64          `json:"id"`
	Call    string          `json:"call"`
	Params  json.RawMessage `json:"params,omitempty"`
}

// A reply has exactly one of Ready, Event, Result and Error. The last two end the call.
type reply struct {
	Version int             `json:"v"`
	ID      uint64          `json:"id"`
	Ready   bool            `json:"ready,omitempty"`
	Event   json.RawMessage `json:"event,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   *Error          `json:"error,omitempty"`
}

type cancelParams struct {
	ID uint64 `json:"id"`
}

// marshal is json.Marshal, less the HTML escapes that would double the size of XML.
func marshal(v any) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return nil, err
	}
	return buf.Bytes()[:buf.Len()-1], nil
}

// JSON returns the JSON form of a status object. A value that has none, such
// as NaN, gives an object whose "error" says so.
func JSON[T any](v T) json.RawMessage {
	b, err := marshal(v)
	if err != nil {
		b, _ = marshal(map[string]string{"error": err.Error()})
	}
	return b
}
