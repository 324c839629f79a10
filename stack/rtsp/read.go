package rtsp

import (
	"bufio"
	"io"
	"strconv"
	"strings"
)

// Limits on a message.
const (
	MaxURI    = 4096     // bytes
	MaxHeader = 8192     // bytes in all fields together
	MaxFields = 64       // header fields
	MaxBody   = 64 << 10 // bytes, which are read and dropped

	maxFirstLine = MaxURI + 64
	maxSkipped   = 1 << 20 // bytes of an overlong line that are read to find its end
)

// ReadRequest reads one request. After an *Error the stream may be out of
// step, so the caller should answer and close; the result then holds the
// fields that could be read, CSeq perhaps among them. Other errors are r's,
// with io.EOF for an end between requests.
func ReadRequest(r *bufio.Reader) (Request, error) {
	var req Request
	line, err := readFirstLine(r)
	if err != nil {
		return req, err
	}
	words := strings.Fields(line)
	long := len(line) > maxFirstLine || len(words) > 1 && len(words[1]) > MaxURI
	if len(words) < 2 && !long {
		return req, Errorf(StatusBadRequest, "%.40q is not a request line", line)
	}
	req.Header, err = readHeader(r)
	switch {
	case long:
		return req, Errorf(StatusURITooLarge, "the URI is longer than %d bytes", MaxURI)
	case err != nil:
		return req, err
	case len(words) != 3 || !strings.HasPrefix(words[2], "RTSP/"):
		return req, Errorf(StatusBadRequest, "the request line must be METHOD URI %s", protocol)
	case words[2] != protocol:
		return req, Errorf(StatusUnsupportedVersion, "only %s is spoken", protocol)
	}
	req.Method, req.URI = words[0], words[1]
	return req, skipBody(r, req.Header)
}

// ReadResponse reads one response.
func ReadResponse(r *bufio.Reader) (Response, error) {
	var resp Response
	line, err := readFirstLine(r)
	if err != nil {
		return resp, err
	}
	rest, ok := strings.CutPrefix(line, protocol+" ")
	code, _, _ := strings.Cut(rest, " ")
	status, err := strconv.ParseUint(code, 10, 16)
	if !ok || err != nil || len(code) != 3 {
		return resp, Errorf(StatusBadRequest, "%.40q is not an %s status line", line, protocol)
	}
	resp.Status = Status(status)
	if resp.Header, err = readHeader(r); err != nil {
		return resp, err
	}
	return resp, skipBody(r, resp.Header)
}

// readFirstLine passes over the few empty lines that may lie between messages.
func readFirstLine(r *bufio.Reader) (line string, err error) {
	for tries := 0; line == "" && err == nil && tries < 8; tries++ {
		line, err = readLine(r, maxFirstLine)
	}
	return line, err
}

// readLine returns a line without its ending. Of one that is longer than
// limit, it returns limit+1 bytes.
func readLine(r *bufio.Reader, limit int) (string, error) {
	var line []byte
	for total := 0; total < maxSkipped; {
		part, err := r.ReadSlice('\n')
		total += len(part)
		line = append(line, part[:min(len(part), limit+3-len(line))]...)
		if err == nil {
			break
		}
		if err == io.EOF && total > 0 {
			return "", io.ErrUnexpectedEOF
		}
		if err != bufio.ErrBufferFull {
			return "", err
		}
	}
	text := strings.TrimSuffix(strings.TrimSuffix(string(line), "\n"), "\r")
	return text[:min(len(text), limit+1)], nil
}

func readHeader(r *bufio.Reader) (Header, error) {
	var h Header
	for room := MaxHeader; ; {
		line, err := readLine(r, room)
		if err == io.EOF {
			err = io.ErrUnexpectedEOF
		}
		if err != nil || line == "" {
			return h, err
		}
		room -= len(line)
		name, value, ok := strings.Cut(line, ":")
		switch {
		case room < 0 || len(h) == MaxFields:
			return h, Errorf(StatusBadRequest, "the header is over the limit of %d bytes or %d fields", MaxHeader, MaxFields)
		case len(h) > 0 && (line[0] == ' ' || line[0] == '\t'):
			h[len(h)-1].Value += " " + strings.TrimSpace(line)
		case !ok || strings.TrimSpace(name) == "":
			return h, Errorf(StatusBadRequest, "%.40q is not a header field", line)
		default:
			h.Add(strings.TrimSpace(name), strings.TrimSpace(value))
		}
	}
}

func skipBody(r *bufio.Reader, h Header) error {
	text, ok := h.Lookup("Content-Length")
	if !ok {
		return nil
	}
	n, err := strconv.ParseUint(text, 10, 63)
	switch {
	case err != nil:
		return Errorf(StatusBadRequest, "Content-Length %.40q is not a number", text)
	case n > MaxBody:
		return Errorf(StatusBodyTooLarge, "the body is longer than %d bytes", MaxBody)
	}
	if _, err = r.Discard(int(n)); err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
