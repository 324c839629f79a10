package gnss

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/nmea"
)

const tpv = `{"class":"TPV","device":"a","mode":3,"lat":52.1,"lon":5.2,"altMSL":12.5,"alt":99,"geoidSep":47}`

func TestGpsdReports(t *testing.T) {
	for lines, want := range map[string]string{
		tpv: "52.1 12.5 0;",
		`{"class":"SKY","device":"a","uSat":7}` + "\n" + tpv:   "52.1 12.5 7;",
		strings.Replace(tpv, `"altMSL":12.5,`, "", 1):          "52.1 99 0;",
		strings.Replace(tpv, `:3`, ":2", 1):                    "52.1 NaN 0;",
		strings.Replace(tpv, `:3`, ":1", 1):                    "NaN NaN 0;",
		strings.Replace(tpv, `:3`, `:3,"status":5`, 1):         "NaN NaN 0;",
		`{"class":"TPV","mode":3}`:                             "NaN NaN 0;",
		tpv + "\n" + `{"class":"TPV","device":"b","mode":1}`:   "52.1 12.5 0;",
		`{"class":"VERSION","release":"3.22","proto_major":3}`: "",
	} {
		var g gpsdReader
		got := ""
		for line := range strings.SplitSeq(lines, "\n") {
			if err := g.feed(time.Now(), []byte(line), func(f nmea.Fix) { got += fmt.Sprint(f.Lat, f.Altitude, f.Satellites, ";") }); err != nil {
				t.Error(err)
			}
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", lines, got, want)
		}
	}
}

func TestSilenceEndsTheFix(t *testing.T) {
	l, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	s := &Service{env: &service.Env{Log: slog.New(slog.DiscardHandler), Ready: func() {}}, gpsd: netip.MustParseAddrPort(l.Addr().String()), timeout: 100 * time.Millisecond}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- s.Run(ctx) }()
	conn, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	bufio.NewReader(conn).ReadString('\n')
	for round := range uint64(2) {
		fmt.Fprint(conn, strings.Repeat("x", 2*maxLine), "\n", tpv, "\n")
		for {
			fix, changed := s.Fix()
			if fix == nil && s.fixes.Load() == round+1 && s.status().State == silent {
				break
			}
			select {
			case <-changed:
			case <-ctx.Done():
				t.Fatalf("round %d: %+v", round, s.status())
			}
		}
	}
	if conn.Close(); <-ended == nil {
		t.Error("the end of the connection is no error, so it would not be made again")
	}
}

func FuzzGpsd(f *testing.F) {
	f.Add([]byte(tpv))
	f.Fuzz(func(t *testing.T, line []byte) {
		new(gpsdReader).feed(time.Now(), line, func(f nmea.Fix) {
			if f.Valid && !(math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 180) {
				t.Fatalf("got %+v", f)
			}
		})
	})
}
