package tmns

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/textproto"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A client speaks RTSP as plain text, with none of the server's code.
type client struct {
	t            testing.TB
	control      net.Conn
	in           *textproto.Reader
	cseq         int
	uri, session string
	data         net.Conn
}

func (n *node) dial(list string) *client { return n.dialWith(new(net.Dialer), list) }

func (n *node) dialWith(d *net.Dialer, list string) *client {
	n.t.Helper()
	addr := n.status().RTSP.Address
	conn, err := d.Dial("tcp4", addr)
	must(n.t, err)
	n.t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(patience))
	return &client{t: n.t, control: conn, in: textproto.NewReader(bufio.NewReader(conn)), uri: "rtsp://" + addr + "/TmNS/1.0/" + list}
}

func (c *client) exchange(request string) (status int, fields textproto.MIMEHeader) {
	c.t.Helper()
	_, err := io.WriteString(c.control, request)
	must(c.t, err)
	line, err := c.in.ReadLine()
	must(c.t, err)
	_, err = fmt.Sscanf(line, "RTSP/1.0 %d", &status)
	must(c.t, err)
	fields, err = c.in.ReadMIMEHeader()
	must(c.t, err)
	return status, fields
}

// ask makes a request, and requires its status and CSeq.
func (c *client) ask(want int, method string, lines ...string) textproto.MIMEHeader {
	c.t.Helper()
	c.cseq++
	request := fmt.Sprintf("%s %s RTSP/1.0\r\nCSeq: %d\r\n", method, c.uri, c.cseq)
	if c.session != "" {
		request += "Session: " + c.session + "\r\n"
	}
	for _, line := range lines {
		request += line + "\r\n"
	}
	status, fields := c.exchange(request + "\r\n")
	if status != want || fields.Get("CSeq") != fmt.Sprint(c.cseq) {
		c.t.Fatalf("%.300s\ngot %d %v, want %d", request, status, fields, want)
	}
	if method == "SETUP" && status == 200 {
		c.session, _, _ = strings.Cut(fields.Get("Session"), ";")
	}
	return fields
}

func listenTCP(t testing.TB, ip string) (l *net.TCPListener, transport string) {
	t.Helper()
	l, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.ParseIP(ip)})
	must(t, err)
	t.Cleanup(func() { l.Close() })
	return l, fmt.Sprintf("Transport: TMNS/TMNSP/TCP;unicast;client_port=%d", l.Addr().(*net.TCPAddr).Port)
}

func (c *client) accept(l *net.TCPListener) *client {
	c.t.Helper()
	l.SetDeadline(time.Now().Add(patience))
	data, err := l.Accept()
	must(c.t, err)
	c.t.Cleanup(func() { data.Close() })
	c.data = data
	data.SetDeadline(time.Now().Add(patience))
	return c
}

// setup opens a session with a TCP data channel.
func (n *node) setup(list string) *client {
	n.t.Helper()
	c := n.dial(list)
	l, transport := listenTCP(n.t, "127.0.0.1")
	defer l.Close()
	c.ask(200, "SETUP", transport)
	return c.accept(l)
}

func (n *node) play(list string, lines ...string) *client {
	n.t.Helper()
	c := n.setup(list)
	c.ask(200, "PLAY", lines...)
	return c
}

// fetch returns all that a request yields.
func (n *node) fetch(list string, lines ...string) []tmns.Message {
	n.t.Helper()
	c := n.play(list, lines...)
	messages := c.rest()
	c.ask(200, "TEARDOWN")
	return messages
}

// refuse requires SETUP to fail.
func (n *node) refuse(status int, list string) {
	n.t.Helper()
	_, transport := listenTCP(n.t, "127.0.0.1")
	if n.dial(list).ask(status, "SETUP", transport).Get("X-Detail") == "" {
		n.t.Errorf("%s: the refusal gives no reason", list)
	}
}

var endOfData = []byte("\x10\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x18\x00\x00\x00\x00\x00\x00\x00\x00")

// next returns false at End of Data.
func (c *client) next() (m tmns.Message, ok bool) {
	c.t.Helper()
	b := make([]byte, tmns.HeaderSize)
	_, err := io.ReadFull(c.data, b)
	must(c.t, err)
	b = append(b, make([]byte, binary.BigEndian.Uint32(b[12:])-tmns.HeaderSize)...)
	_, err = io.ReadFull(c.data, b[tmns.HeaderSize:])
	must(c.t, errors.Join(err, m.Decode(b)))
	return m, !bytes.Equal(b, endOfData)
}

func (c *client) take(n int) (messages []tmns.Message) {
	c.t.Helper()
	for len(messages) < n {
		m, ok := c.next()
		if !ok {
			c.t.Fatalf("End of Data after %d of %d messages", len(messages), n)
		}
		messages = append(messages, m)
	}
	return messages
}

// rest reads up to End of Data, after which the source must close the channel.
func (c *client) rest() (messages []tmns.Message) {
	c.t.Helper()
	for m, ok := c.next(); ok; m, ok = c.next() {
		messages = append(messages, m)
	}
	if _, err := c.data.Read(make([]byte, 1)); err != io.EOF {
		c.t.Fatalf("after End of Data: %v", err)
	}
	return messages
}

// silent requires the data channel to stay open and carry nothing for a moment.
func (c *client) silent() {
	c.t.Helper()
	c.data.SetDeadline(time.Now().Add(150 * time.Millisecond))
	if n, err := c.data.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Fatalf("read %d bytes, %v", n, err)
	}
	c.data.SetDeadline(time.Now().Add(patience))
}
