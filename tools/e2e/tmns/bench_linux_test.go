package tmns_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/rtsp"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// stocked returns a recorder, freshly started, that holds the given number of
// 1000-byte messages, and its peak memory while it recorded them.
func stocked(b *testing.B, messages uint32) (*recorder, float64) {
	r := record(b, groups, "record_size = '4GiB'")
	newSender(b, r.port, groups, 1000).fill(r, messages, 1500)
	peak := r.PeakMiB()
	must(b, r.Stop())
	return r.up(), peak
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// connect returns the receiving end of a connection that dial makes to a port.
func connect(b *testing.B, dial func(port int)) net.Conn {
	l, err := net.Listen("tcp4", "127.0.0.1:0")
	must(b, err)
	defer l.Close()
	dial(l.Addr().(*net.TCPAddr).Port)
	conn, err := l.Accept()
	must(b, err)
	return conn
}

// swallow reads a connection to its end, and returns the bytes and seconds from began.
func swallow(conn net.Conn, began time.Time) (size int64, seconds float64) {
	defer conn.Close()
	size, _ = io.CopyBuffer(struct{ io.Writer }{io.Discard}, struct{ io.Reader }{conn}, readBuffer)
	return size, time.Since(began).Seconds()
}

var readBuffer = make([]byte, 256<<10)

// play times a range from PLAY to the close of the data channel.
func (r *recorder) play(b *testing.B, span string) (size int64, seconds float64) {
	control, err := net.Dial("tcp4", r.rtsp)
	must(b, err)
	defer control.Close()
	in, session := bufio.NewReader(control), ""
	ask := func(method, field string) {
		fmt.Fprintf(control, "%s %s RTSP/1.0\r\nCSeq: 1\r\n%s\r\n\r\n", method, r.uri(""), strings.TrimSpace(session+field))
		resp, err := rtsp.ReadResponse(in)
		if must(b, err); resp.Status != rtsp.StatusOK {
			b.Fatalf("%s: %v", method, resp)
		}
		id, _ := resp.Header.Session()
		session = "Session: " + id + "\r\n"
	}
	data := connect(b, func(port int) { ask("SETUP", fmt.Sprint("Transport: TMNS/TMNSP/TCP;unicast;client_port=", port)) })
	defer ask("TEARDOWN", "")
	began := time.Now()
	ask("PLAY", "Range: ptp-clock="+span)
	return swallow(data, began)
}

// copyFiles times sending a recorder's segment files as they are.
func (r *recorder) copyFiles(b *testing.B, send func(net.Conn, *os.File)) (size int64, seconds float64) {
	var out net.Conn
	in := connect(b, func(port int) {
		var err error
		out, err = net.Dial("tcp4", fmt.Sprint("127.0.0.1:", port))
		must(b, err)
	})
	files, _ := filepath.Glob(r.path("a.state/tmns/recordings/*.seg"))
	began := time.Now()
	go func() {
		defer out.Close()
		for _, path := range files {
			f, _ := os.Open(path)
			send(out, f)
			f.Close()
		}
	}()
	return swallow(in, began)
}

// BenchmarkReplay compares RTSP over TCP with two bare copies of the same files:
// by read and write, and by sendfile. All three read from the page cache.
func BenchmarkReplay(b *testing.B) {
	for _, megabytes := range []uint32{100, 1000} {
		b.Run(fmt.Sprint(megabytes, "MB"), func(b *testing.B) {
			r, _ := stocked(b, 1000*megabytes)
			var served, copied, spliced []float64
			rate := func(size int64, seconds float64) float64 {
				if size < 1e6*int64(megabytes) {
					b.Fatalf("only %d bytes came", size)
				}
				return float64(size) / 1e6 / seconds
			}
			for range 7 {
				served = append(served, rate(r.play(b, "start-end")))
				copied = append(copied, rate(r.copyFiles(b, func(c net.Conn, f *os.File) {
					io.CopyBuffer(struct{ io.Writer }{c}, struct{ io.Reader }{f}, make([]byte, 128<<10))
				})))
				spliced = append(spliced, rate(r.copyFiles(b, func(c net.Conn, f *os.File) { io.Copy(c, f) })))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(served), "MB/s")
			b.ReportMetric(median(served)/median(copied), "x-speed-of-copy")
			b.ReportMetric(median(served)/median(spliced), "x-speed-of-sendfile")
		})
	}
}

// BenchmarkSeek fetches one-second ranges from all over a 200 MB and a 2 GB store, in turn.
func BenchmarkSeek(b *testing.B) {
	const small, large, ranges = 200e3, 2000e3, 101
	few, _ := stocked(b, small)
	many, recording := stocked(b, large)
	fetch := func(r *recorder, first uint32) float64 {
		size, seconds := r.play(b, fmt.Sprintf("%v-%v", timeOf(first), timeOf(first+1000)))
		if want := int64(1000+groups-1)*1000 + tmns.HeaderSize; size != want {
			b.Fatalf("%d bytes came, want %d", size, want)
		}
		return seconds * 1e3
	}
	var inSmall, inLarge []float64
	for i := range uint32(ranges) {
		place := 1 + i*37%ranges
		inSmall, inLarge = append(inSmall, fetch(few, place*(small/125))), append(inLarge, fetch(many, place*(large/125)))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(inSmall), "ms-in-200MB")
	b.ReportMetric(median(inLarge), "ms-in-2GB")
	b.ReportMetric(median(inLarge)/median(inSmall), "x-time-of-200MB")
	b.ReportMetric(recording, "MiB-recording")
	b.ReportMetric(many.PeakMiB(), "MiB-serving")
}
