package tmns_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/tmns"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// IDs in the real capture.
const (
	captured = 990

	pcmMDID, firstPCM, lastPCM = 0x1101000d, 0xffff0000, 0xffff001f
	xMDID, xPDID, xMeasurement = 0x11010001, 0x0d830316, 0x10000001
)

// packagesOf lists the time, ID and data of the packages in one MDID's messages, as change leaves them.
func packagesOf(messages []tmns.Message, mdid uint32, change func(*tmns.Package)) (list []string) {
	for _, m := range messages {
		packages := m.Packages()
		for p := (tmns.Package{}); m.MDID == mdid && packages.Next(&p); {
			if change != nil {
				change(&p)
			}
			list = append(list, fmt.Sprintf("%v %d %x", m.Time+tmns.Time(p.TimeDelta), p.PDID, p.Data))
		}
	}
	return list
}

// xFromPCM takes the 16 samples of X out of a PCM package: one every 24 bytes, from byte 6.
func xFromPCM(p *tmns.Package) {
	var samples []byte
	for i := range 16 {
		samples = binary.BigEndian.AppendUint16(samples, binary.BigEndian.Uint16(p.Data[6+24*i:]))
	}
	p.PDID, p.Data = xPDID, samples
}

func TestRealCaptureIsRecordedOnceAndComesBackByEveryRequestType(t *testing.T) {
	t.Parallel()
	capture := rig.Conformance(t, "tmns/dau.pcapng")
	sent := read(t, capture)
	recorders := []*recorder{
		recordBy(t, rig.Conformance(t, "tmns/mdl-1.0.0/exampleDAU.xml"), ""),
		recordBy(t, rig.Conformance(t, "tmns/mdl-0.8.19/dau_exported_mdl.xml"), ""),
	}
	contains(t, recorders[0].Ctl("tmns", "replay", capture, "--interface", "lo"), "Sent 990 messages")
	for _, r := range recorders {
		rig.Eventually(t, "all is recorded", func() bool { return r.status().Recorder.Messages >= captured })
		if st := r.status(); st.Received != captured || st.Lost != 0 || len(st.Streams) != 4 {
			t.Errorf("%s: %+v", r.mdl, st)
		}
		must(t, r.Stop())
		got := r.up().fetch("")
		if !slices.EqualFunc(got, sent, func(a, b tmns.Message) bool {
			return a.MDID == b.MDID && a.Time == b.Time && a.Flags == b.Flags && string(a.Payload) == string(b.Payload)
		}) {
			t.Errorf("%s: %d messages came back, and they differ", r.mdl, len(got))
		}
		for list, want := range map[string][]string{
			fmt.Sprintf("&%d@%d-%d>7/", pcmMDID, uint32(firstPCM), uint32(lastPCM)):                            packagesOf(sent, pcmMDID, nil),
			fmt.Sprintf("&%d@%d#%d>7<%d/", xMDID, xPDID, xMeasurement, xPDID):                                  packagesOf(sent, xMDID, nil),
			fmt.Sprintf("&%d@%d-%d#%d>7<%d/", pcmMDID, uint32(firstPCM), uint32(lastPCM), xMeasurement, xPDID): packagesOf(sent, pcmMDID, xFromPCM),
		} {
			if got := packagesOf(r.fetch(list), 7, nil); len(want) < 55 || !slices.Equal(got, want) {
				t.Errorf("%s: %s gave %d packages, want %d:\n%.300s\n%.300s", r.mdl, list, len(got), len(want), fmt.Sprint(got), fmt.Sprint(want))
			}
		}
		if merged := r.fetch("@0-4294967295>7/"); !slices.IsSortedFunc(merged, func(a, b tmns.Message) int { return cmp.Compare(a.Time, b.Time) }) {
			t.Errorf("%s: time goes back in the packages of all four MDIDs", r.mdl)
		}
	}
}

func TestRealFilesAreShown(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(rig.Conformance(t, "tmns/mdl-*/*.xml"))
	if len(files) == 0 {
		t.Error("no MDL files")
	}
	for _, file := range files {
		if r := rig.Fieldctl(t, "", "tmns", "mdl", "--fields", file); r.Status != 0 || !strings.HasPrefix(r.Stdout, "MDL ") {
			t.Errorf("%s: %s", file, r.Stderr)
		}
	}
	r := rig.Fieldctl(t, "", "decode", "--as", "tmns", "--json", rig.Conformance(t, "tmns/dau.pcapng"))
	if r.Status != 0 || strings.Count(r.Stdout, "\n") != captured {
		t.Errorf("status %d, %d lines: %s", r.Status, strings.Count(r.Stdout, "\n"), r.Stderr)
	}
}
