package tmns_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	tmnssvc "github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// flight starts a recorder that holds one package for each of five seconds from 2026-03-01 12:00:00 UTC.
func flight(t *testing.T) *recorder {
	t.Parallel()
	r := record(t, 2, `max_delay = "0s"`)
	params := tmnssvc.PushParams{MDID: 1}
	for i := range 5 {
		at := tmns.FromUTC(time.Date(2026, 3, 1, 12, 0, i, 0, time.UTC))
		params.Packages = append(params.Packages, tmnssvc.PushPackage{PDID: 10, Time: at.String(), Data: fmt.Sprintf("%04x%04x", uint16(-i), 2400+i)})
	}
	rig.Call[tmnssvc.PushResult](r.Node, "tmns.push", params)
	return r
}

func secondsOf(messages []tmns.Message) (digits string) {
	for _, m := range messages {
		digits += fmt.Sprint(m.Time.UTC().Second())
	}
	return digits
}

func TestGetTakesTimesAsPeopleTypeThem(t *testing.T) {
	r := flight(t)
	for flags, want := range map[string]string{
		"--from=2026-03-01 12:00:01.5|--until=2026-03-01T13:00:03+01:00": "12",
		"--from=start+1s|--until=+2s":                                    "12",
		"--from=end-1.5s":                                                "234",
		"--from=1772366440|--until=2026-03-02":                           "34", // ends after the data, long ago
		"--udp|--bandwidth=1Mb/s":                                        "01234",
		"--packed-time|--from=start+4s|--speed=100":                      "4",
	} {
		if got := secondsOf(r.fetch("&1", strings.Split(flags, "|")...)); got != want {
			t.Errorf("%s: got seconds %s, want %s", flags, got, want)
		}
	}
}

func TestSection26_4_1_GetTakesThePortFromTheMDL(t *testing.T) {
	r := flight(t)
	_, port, _ := strings.Cut(r.rtsp, ":")
	file := rig.WriteFile(t, r.dir, "roles.xml", "<MDLRoot><TmNSApp><RoleID>recorder</RoleID><TmNSRCDataSource><ListeningPort>"+port+
		"</ListeningPort></TmNSRCDataSource></TmNSApp></MDLRoot>")
	contains(t, r.Ctl("tmns", "get", "127.0.0.1", "--mdl", file, "--role", "recorder"), "2026-03-01T12:00:04.000000000Z  MDID 1")
}

func TestGetFollowsLiveDataUntilInterrupted(t *testing.T) {
	r := flight(t)
	p := rig.Background(t, "tmns", "get", r.rtsp, "--from", "now", "--json")
	p.Await(`"data":"fffc0964"`)
	if out := rig.Fieldctl(t, "\ufeff0x12 0x34 56:78\r\n", r.To("tmns", "push", "0x2", "10")...); out.Stdout != "Pushed 1 packages.\n" {
		t.Errorf("%+v", out)
	}
	p.Await(`"data":"12345678"`)
	if out := p.Interrupt(); out.Status != 0 || len(r.status().RTSP.Sessions) != 0 {
		t.Errorf("%+v, sessions %v", out, r.status().RTSP.Sessions)
	}
}

func TestMeasurementsAsCSV(t *testing.T) {
	r := flight(t)
	const want = "utc,ptp,mdid,pdid,measurement_id,measurement,raw,value\n" +
		"2026-03-01T12:00:04.000000000Z,1772366441.000000000,9,10,1,\"'=strain, left\",65532,-4\n"
	if got := r.Ctl("tmns", "get", r.uri("&1@10#1>9<10"), "--from", "start+4s", "--mdl", r.mdl, "--format", "csv"); got != want {
		t.Errorf("got\n%s", got)
	}
	got := r.Ctl("tmns", "get", r.rtsp, "--mdl", r.mdl, "--measurement", "RPM")
	if contains(t, got, ",2,rpm,2400,2400\n", ",2,rpm,2404,2404\n"); strings.Contains(got, "strain") {
		t.Errorf("got\n%s", got)
	}
}

func TestARecordingExportsToPcapngThatDecodesAndReplays(t *testing.T) {
	r, other := flight(t), record(t, 2, "")
	must(t, r.Stop())
	capture := r.path("flight.pcapng")
	other.Ctl("tmns", "export", r.path("a.state/tmns/recordings"), "--mdl", other.mdl, "--from", "start+1s", "-o", capture)
	contains(t, other.Ctl("decode", "--as", "tmns", "--json", capture),
		`"mdid":1,"sequence":1,"flags":`, `"seconds":1772366438,"nanoseconds":0`, `"packages":[{"pdid":10,"length":16,"status":0,"time_delta":0,"data":"ffff0961"}]`)

	listener := rig.Background(t, other.To("tmns", "listen", "--mdl", other.mdl, "--count", "4")...)
	listener.Await("Listening")
	began := time.Now()
	if other.Ctl("tmns", "replay", capture, "--speed", "10", "--interface", "lo"); time.Since(began) < 300*time.Millisecond {
		t.Errorf("3 s at ten times the pace took %v", time.Since(began))
	}
	heard := listener.Wait()
	lines := strings.Split(strings.TrimSpace(heard.Stdout), "\n")
	if row := strings.Fields(lines[len(lines)-1]); heard.Status != 0 || len(row) < 9 || fmt.Sprint(row[:3], row[5:9]) != "[1 wing 1] [4 0 0 0]" {
		t.Errorf("%+v", heard)
	}
	rig.Eventually(t, "the node has them", func() bool { return other.status().Received == 4 })
	if got := secondsOf(other.fetch("")); got != "1234" {
		t.Errorf("replayed seconds %s", got)
	}
}

func TestMDLShowsWhatAFileDefines(t *testing.T) {
	r := flight(t)
	contains(t, strings.Join(strings.Fields(r.Ctl("tmns", "mdl", "--fields", r.mdl)), " "), "MDL 1.0.0: 2 messages, 1 packages, 2 measurements",
		fmt.Sprintf("2 0x00000002 wing 2 239.26.1.2:%d", r.port), "10 2 rpm UnsignedBinary 16 16 1")
	contains(t, r.Ctl("tmns", "mdl", "--json", r.mdl), `"bit_offset":16,"bits":16`)
}

func TestMistakesAreNamedAndSpareTheOutputFile(t *testing.T) {
	r := flight(t)
	kept, broken := rig.WriteFile(t, r.dir, "kept", "kept"), rig.WriteFile(t, r.dir, "broken.xml", "<MDLRoot>\n<Name>\n</MDLRoot>")
	for _, c := range []struct {
		status int
		want   string
		args   []string
	}{
		{1, "412 Precondition Failed: this source has none", []string{"get", r.uri("&77"), "-o", kept}},
		{1, "457 Invalid Range", []string{"get", r.rtsp, "--from", "2026-03-02", "-o", kept}},
		{2, "day first or month first", []string{"get", r.rtsp, "--from", "01/03/2026", "-o", kept}},
		{2, "is not after the start", []string{"get", r.rtsp, "--from", "12:00", "--until", "11:00", "-o", kept}},
		{2, "CSV needs --mdl", []string{"get", r.rtsp, "--format", "csv", "-o", kept}},
		{2, `needs ">" and the delivery MDID`, []string{"get", r.uri("&1@10"), "-o", kept}},
		{2, "would overwrite the source", []string{"export", kept, "-o", kept}},
		{1, "is not a pcap or pcapng capture", []string{"export", broken, "-o", kept}},
		{1, "line 3: <Name>: not well-formed", []string{"mdl", broken}},
		{1, "does not carry PDID 11", []string{"push", "1", "11", "00"}},
	} {
		if got := rig.Fieldctl(t, "", r.To(append([]string{"tmns"}, c.args...)...)...); got.Status != c.status || !strings.Contains(got.Stderr, c.want) {
			t.Errorf("%q: %+v, want status %d and %s", c.args, got, c.status, c.want)
		}
	}
	if b, _ := os.ReadFile(kept); string(b) != "kept" {
		t.Errorf("the output file now holds %q", b)
	}
}

func TestDiagNamesAGapWithAdvice(t *testing.T) {
	r := flight(t)
	file := r.path("gap.tmns")
	wire, _ := (&tmns.Message{MDID: 2, Time: 100e9}).Append(nil)
	wire, _ = (&tmns.Message{MDID: 2, Time: 100e9 + 1, Sequence: 4}).Append(wire)
	must(t, os.WriteFile(file, wire, 0o600))
	r.Ctl("tmns", "replay", file, "--mdl", r.mdl, "--interface", "lo")
	rig.Eventually(t, "both have come", func() bool { return r.status().Received == 2 })
	contains(t, strings.Join(strings.Fields(rig.Fieldctl(t, "", r.To("diag")...).Stdout), " "), "MDID 2 lost 3 of 5", "check cables")
}

func TestRangeDemoReplaysWhatItRecorded(t *testing.T) {
	t.Parallel()
	p := rig.Background(t, "demo", "--role", "range")
	p.Await("frame 50 ")
	p.Await("range-b  ")
	out := p.Interrupt()
	if contains(t, out.Stdout, "in order and unchanged"); out.Status != 0 {
		t.Errorf("%+v", out)
	}
}
