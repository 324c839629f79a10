// Package rtsp reads and writes the control channel of IRIG 106 Chapter 26:
// RTSP 1.0 (RFC 2326) requests and responses, with the URI, Range and
// Transport forms that TmNS adds.
package rtsp

import (
	"strconv"
	"strings"
)

// DefaultPort is where a data source listens unless its MDL says otherwise.
const DefaultPort = 55554

const protocol = "RTSP/1.0"

// The methods that TmNS requires.
const (
	Options  = "OPTIONS"
	Setup    = "SETUP"
	Play     = "PLAY"
	Pause    = "PAUSE"
	Teardown = "TEARDOWN"
)

// Response fields that Fieldgate adds. Other programs ignore them.
const (
	DetailField    = "X-Detail"    // why a request was refused
	AvailableField = "X-Available" // after PLAY, the Range that the requested data covers so far
)

// A Field is one header line.
type Field struct{ Name, Value string }

// A Header holds fields in order. Names match whatever their case.
type Header []Field

// Lookup returns the value of a field. Repeats are joined with commas.
func (h Header) Lookup(name string) (value string, ok bool) {
	for _, f := range h {
		switch {
		case !strings.EqualFold(f.Name, name):
		case ok:
			value += "," + f.Value
		default:
			value, ok = f.Value, true
		}
	}
	return value, ok
}

// Get is Lookup, with "" for a missing field.
func (h Header) Get(name string) string {
	value, _ := h.Lookup(name)
	return value
}

// Add appends a field.
func (h *Header) Add(name, value string) { *h = append(*h, Field{name, value}) }

// Session returns the identifier in the Session field, and the timeout in
// seconds that comes with it, 60 by default.
func (h Header) Session() (id string, timeout int) {
	id, parameter, _ := strings.Cut(h.Get("Session"), ";")
	name, value, _ := strings.Cut(parameter, "=")
	seconds, err := strconv.ParseUint(strings.TrimSpace(value), 10, 31)
	if err != nil || seconds == 0 || !strings.EqualFold(strings.TrimSpace(name), "timeout") {
		seconds = 60
	}
	return strings.TrimSpace(id), int(seconds)
}

// Closes reports whether the sender ends the connection after this exchange.
func (h Header) Closes() bool {
	for token := range strings.SplitSeq(h.Get("Connection"), ",") {
		if strings.EqualFold(strings.TrimSpace(token), "close") {
			return true
		}
	}
	return false
}

func (h Header) append(dst []byte) []byte {
	for _, f := range h {
		dst = appendLine(dst, f.Name+": "+f.Value)
	}
	return dst
}

// appendLine blanks control characters, so that no text can start a new line.
func appendLine(dst []byte, line string) []byte {
	for _, c := range []byte(line) {
		dst = append(dst, max(c, ' '))
	}
	return append(dst, '\r', '\n')
}

// A Request is a client's message. None of the TmNS methods has a body.
type Request struct {
	Method, URI string
	Header      Header
}

// Append adds the wire form of r to dst.
func (r *Request) Append(dst []byte) []byte {
	dst = appendLine(dst, r.Method+" "+r.URI+" "+protocol)
	return appendLine(r.Header.append(dst), "")
}

// A Response is a server's message.
type Response struct {
	Status Status
	Header Header
}

// Append adds the wire form of r to dst.
func (r *Response) Append(dst []byte) []byte {
	dst = appendLine(dst, protocol+" "+r.Status.String())
	return appendLine(r.Header.append(dst), "")
}
