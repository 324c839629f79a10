package rtsp

import (
	"bufio"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
)

func reader(text string) *bufio.Reader {
	return bufio.NewReaderSize(iotest.HalfReader(strings.NewReader(text)), 64)
}

// statusOf returns the status that answers err.
func statusOf(err error) Status {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Status
	}
	if err != nil {
		return StatusInternalError
	}
	return StatusOK
}

const playText = "PLAY rtsp://h/TmNS/1.0/&1@2#3>4<5/ RTSP/1.0\r\nCSeq: 2\r\nSession: 77\r\n\r\n"

func TestSection26_4_1_MessagesFollowRFC2326(t *testing.T) {
	req := Request{Play, "rtsp://h/TmNS/1.0/&1@2#3>4<5/", Header{{"CSeq", "2"}, {"Session", "77"}}}
	if got, err := ReadRequest(reader(playText)); err != nil || !reflect.DeepEqual(got, req) || string(req.Append(nil)) != playText {
		t.Errorf("request: read %+v, %v; wrote %q", got, err, req.Append(nil))
	}
	const text = "RTSP/1.0 457 Invalid Range\r\nCSeq: 2\r\n\r\n"
	resp := Response{StatusInvalidRange, Header{{"CSeq", "2"}}}
	if got, err := ReadResponse(reader(text)); err != nil || !reflect.DeepEqual(got, resp) || string(resp.Append(nil)) != text {
		t.Errorf("response: read %+v, %v; wrote %q", got, err, resp.Append(nil))
	}
}

func TestLooseButLegalRequests(t *testing.T) {
	r := reader("\r\nOPTIONS * RTSP/1.0\ncseq:1\nTransport: a,\n\tb\nTRANSPORT: c\nContent-Length: 3\n\nxyz" + playText)
	first, err := ReadRequest(r)
	if err != nil || first.Header.Get("CSeq") != "1" || first.Header.Get("Transport") != "a, b,c" {
		t.Errorf("first: %+v, %v", first, err)
	}
	if second, err := ReadRequest(r); err != nil || second.Method != Play {
		t.Errorf("second: %+v, %v", second, err)
	}
	if _, err := ReadRequest(r); err != io.EOF {
		t.Errorf("at the end: %v", err)
	}
	if _, err := ReadRequest(reader(playText[:50])); err != io.ErrUnexpectedEOF {
		t.Errorf("cut short: %v", err)
	}
}

func TestBadRequestsKeepTheirCSeq(t *testing.T) {
	for _, c := range []struct {
		line, fields string
		want         Status
	}{
		{"PLAY " + strings.Repeat("x", MaxURI) + " RTSP/1.0", "", StatusOK},
		{"PLAY " + strings.Repeat("x", MaxURI+1) + " RTSP/1.0", "", StatusURITooLarge},
		{"PLAY " + strings.Repeat("x", 100000) + " RTSP/1.0", "", StatusURITooLarge},
		{"GET / HTTP/1.1", "", StatusBadRequest},
		{"PLAY *", "", StatusBadRequest},
		{"PLAY * RTSP/2.0", "", StatusUnsupportedVersion},
		{"PLAY * RTSP/1.0", "no colon\r\n", StatusBadRequest},
		{"PLAY * RTSP/1.0", "A: " + strings.Repeat("x", MaxHeader) + "\r\n", StatusBadRequest},
		{"PLAY * RTSP/1.0", strings.Repeat("A: b\r\n", MaxFields), StatusBadRequest},
		{"PLAY * RTSP/1.0", "Content-Length: -1\r\n", StatusBadRequest},
		{"PLAY * RTSP/1.0", "Content-Length: 99999999999\r\n", StatusBodyTooLarge},
	} {
		req, err := ReadRequest(reader(c.line + "\r\nCSeq: 9\r\n" + c.fields + "\r\n"))
		if statusOf(err) != c.want || req.Header.Get("CSeq") != "9" {
			t.Errorf("%.30q %.30q: %v, CSeq %q; want %v", c.line, c.fields, err, req.Header.Get("CSeq"), c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(playText)
	f.Add("RTSP/1.0 200 OK\r\nContent-Length: 1\r\n\r\nx")
	f.Fuzz(func(t *testing.T, text string) {
		ReadResponse(reader(text))
		req, err := ReadRequest(reader(text))
		if err != nil {
			return
		}
		if out := string(req.Append(nil)); strings.Count(out, "\n") != len(req.Header)+2 {
			t.Fatalf("wrote %q", out)
		}
	})
}
