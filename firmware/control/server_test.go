package control

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type echo struct {
	Text string `json:"text"`
}

func testMux() *Mux {
	m := new(Mux)
	Handle(m, "test.echo", func(_ context.Context, p echo) (echo, error) { return p, nil })
	Handle(m, "test.refuse", func(context.Context, None) (None, error) { return None{}, fmt.Errorf("so: %w", Errorf(Refused, "no")) })
	Handle(m, "test.panic", func(context.Context, None) (None, error) { panic("bug") })
	HandleStream(m, "test.follow", func(ctx context.Context, _ None, out Stream[int]) error {
		err := errors.Join(out.Ready(), out.Send(1))
		<-ctx.Done()
		return err
	})
	return m
}

// A script is a connection whose input is fixed.
type script struct {
	io.Reader
	bytes.Buffer
}

func (s *script) Read(b []byte) (int, error) { return s.Reader.Read(b) }
func (s *script) Close() error               { return nil }

func answer(ctx context.Context, input string) string {
	s := &script{Reader: strings.NewReader(input)}
	testMux().ServeConn(ctx, s)
	return s.String()
}

func TestEachLineGetsItsAnswerAndTheNextIsStillServed(t *testing.T) {
	const next, nextReply = `{"v":1,"id":9,"call":"test.echo"}` + "\n", `{"v":1,"id":9,"result":{"text":""}}` + "\n"
	for line, want := range map[string]string{
		`{"v":1,"id":1,"call":"test.echo","params":{"text":"<a>"}}`:         `{"v":1,"id":1,"result":{"text":"<a>"}}`,
		"\x00[ 1.5] usb 1-1: " + `{"v":1,"id":1,"call":"test.echo"}` + "\r": `{"v":1,"id":1,"result":`,
		"U-Boot 2023.01":             "",
		`{"v":1,"id":1,"result":{}}`: "",
		`{"v":1,"id":1,"call":"test.echo","params":{"txet":""}}`: `"code":"bad_request","message":"bad params: json: unknown field \"txet\""`,
		`{"v":1,"id":1,"call":`:                                  `"code":"bad_request"`,
		"{" + strings.Repeat(" ", MaxLine):                       `"code":"bad_request","message":"a line is longer`,
		`{"v":2,"id":1,"call":"test.echo"}`:                      `"code":"bad_version"`,
		`{"v":1,"id":1,"call":"mib.get"}`:                        `is there a [mib] table`,
		`{"v":1,"id":1,"call":"test.other"}`:                     `"code":"unknown_call"`,
		`{"v":1,"id":1,"call":"test.refuse"}`:                    `{"code":"refused","message":"so: no"}`,
		`{"v":1,"id":1,"call":"test.panic"}`:                     `{"code":"failed","message":"test.panic panicked: bug"}`,
	} {
		got, served := strings.CutSuffix(answer(t.Context(), line+"\n"+next), nextReply)
		if !served || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%.80q\n got %q\nwant %q", line, got, want)
		}
	}
}

func TestStreamsRunBesideCallsAndFreeTheirPlaceWhenCancelled(t *testing.T) {
	near, far := net.Pipe()
	go testMux().ServeConn(t.Context(), far)
	c := NewClient(near)
	defer c.Close()
	enough := errors.New("enough")
	for i := range 3 * maxStreams {
		ready := false
		err := Watch(t.Context(), c, "test.follow", None{}, func() { ready = true }, func(int) error {
			if got, err := Call[echo](t.Context(), c, "test.echo", echo{"x"}); err != nil || got.Text != "x" {
				t.Errorf("a call within a stream: %v, %v", got, err)
			}
			return enough
		})
		if err != enough || !ready {
			t.Fatalf("stream %d: %v, ready %t", i, err, ready)
		}
	}
	far.Close()
	if _, err := Call[echo](t.Context(), c, "test.echo", echo{}); err == nil {
		t.Error("a call on a closed connection succeeded")
	}
}

func TestOpenStreamsAreLimited(t *testing.T) {
	var input string
	for id := range maxStreams + 1 {
		input += fmt.Sprintf(`{"v":1,"id":%d,"call":"test.follow"}`+"\n", id)
	}
	if got := answer(t.Context(), input); strings.Count(got, `"unavailable"`) != 1 {
		t.Errorf("the replies are\n%s", got)
	}
}

func TestTheSocketIsItsOwnersAndReplacesOnlyADeadOne(t *testing.T) {
	dir, err := os.MkdirTemp("", "fg") // short enough for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "s")
	l, err := Listen(path)
	if err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
	os.WriteFile(path+"f", nil, 0o600)
	for path, want := range map[string]string{path: "another node is using it", path + "f": "another kind of file", path + strings.Repeat("x", 100): "shorter"} {
		if _, err := Listen(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	l.(*net.UnixListener).SetUnlinkOnClose(false)
	l.Close()
	if l, err = Listen(path); err != nil {
		t.Fatalf("over a dead socket: %v", err)
	}
	go testMux().Serve(t.Context(), l)
	for i := 0; i <= maxConnections; i++ {
		c, err := Dial(path)
		if err != nil {
			t.Fatal(err)
		}
		defer c.Close()
		if _, err := Call[echo](t.Context(), c, "test.echo", echo{}); (err != nil) != (i == maxConnections) {
			t.Fatalf("connection %d: %v", i+1, err)
		}
	}
}

func FuzzServeConn(f *testing.F) {
	f.Add(`{"v":1,"id":1,"call":"test.follow"}` + "\n" + `{"v":1,"id":2,"call":"cancel","params":{"id":1}}`)
	f.Fuzz(func(t *testing.T, input string) {
		lines := bufio.NewScanner(strings.NewReader(answer(t.Context(), input)))
		for lines.Buffer(nil, maxReplyLine); lines.Scan(); {
			var r reply
			if err := json.Unmarshal(lines.Bytes(), &r); err != nil || r.Version != Version {
				t.Fatalf("the node wrote %q", lines.Text())
			}
		}
	})
}
