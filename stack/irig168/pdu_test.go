package irig168

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

const (
	when     ATime = 0x07ea2c0db5e1e240
	whenHex        = " 07ea2c0db5e1e240 "
	statsHex       = "00000102 0003" + whenHex + "0004 07ea2c0db5e1e241 00000005 0006 07ea2c0db5e1e242 0007 07ea2c0db5e1e243"
)

var stats = Statistics{Tally{0x102, 3, when, 4, when + 1}, Tally{5, 6, when + 2, 7, when + 3}}

func header(t Type) Header { return Header{t, 0x11, Secret, 0x22, 0x01020304} }

func wire(typeAndSize, payload string) []byte {
	return unhex(typeAndSize + "11 03 22 0000 01020304" + payload)
}

var pduCases = []struct {
	wire []byte
	pdu  PDU
}{
	{wire("01 0019", whenHex+"01 00 613d31"), PDU{Header: header(TypeAccept), Reference: when, TimeSource: TimeUTC, Data: []byte("a=1")}},
	{wire("01 0021", whenHex+"03 00 07ea2c0db5e1e241 613d31"),
		PDU{Header: header(TypeAccept), Reference: when, TimeSource: TimeComputerClock, TSPIReference: when + 1, Data: []byte("a=1")}},
	{wire("02 003c", statsHex), PDU{Header: header(TypeClientStatistics), Statistics: stats}},
	{wire("03 003e", "0001"+statsHex), PDU{Header: header(TypeClientTerminate), Terminate: TerminateClientUser, Statistics: stats}},
	{wire("04 0016", whenHex+"0002"), PDU{Header: header(TypeKeepAlive), Generated: when, NoData: NoDataNotStarted}},
	{wire("05 000e", "cafe"), PDU{Header: header(TypeData), Data: []byte{0xca, 0xfe}}},
	{wire("06 001d", "0005 0002 0009"+whenHex+"613d31"),
		PDU{Header: header(TypeReject), Reject: RejectFormat, DataType: DataTSPI, Format: 9, Generated: when, Data: []byte("a=1")}},
	{wire("07 003c", statsHex), PDU{Header: header(TypeServerStatistics), Statistics: stats}},
	{wire("08 003e", "0003"+statsHex), PDU{Header: header(TypeServerTerminate), Terminate: TerminateMissionComplete, Statistics: stats}},
	{wire("09 0017", "0002 0004 02 000000 613d31"),
		PDU{Header: header(TypeSubscribe), DataType: DataTSPI, Format: Format6DOFHigh, TimeSource: TimeLocalClock, Data: []byte("a=1")}},
}

func TestChapter8_EveryPDU(t *testing.T) {
	for _, c := range pduCases {
		var got PDU
		err := got.Decode(c.wire)
		if diff := cmp.Diff(c.pdu, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("decode %s: %v\n%s", c.pdu.Type, err, diff)
		}
		if b, err := c.pdu.Append([]byte{0xff}); err != nil || !bytes.Equal(b[1:], c.wire) {
			t.Errorf("append %s: % x, %v", c.pdu.Type, b, err)
		}
	}
}

func TestBadPDUs(t *testing.T) {
	for _, c := range []struct {
		wire []byte
		want error
	}{
		{unhex("05 0003"), ErrShort},
		{wire("04 000d", "00"), ErrShort},
		{wire("05 000d", ""), ErrSize},
		{wire("05 000c", "00"), ErrSize},
		{wire("00 000c", ""), ErrType},
		{wire("0a 000c", ""), ErrType},
		{wire("01 0016", "07ea000000000000 0100"), ErrTime},
	} {
		if err := new(PDU).Decode(c.wire); err != c.want {
			t.Errorf("% x: %v, want %v", c.wire, err, c.want)
		}
	}
	big := PDU{Header: header(TypeData), Data: make([]byte, MaxSize-HeaderSize+1)}
	if _, err := big.Append(nil); err != ErrTooLarge {
		t.Error(err)
	}
}

func FuzzPDU(f *testing.F) {
	for _, c := range pduCases {
		f.Add(c.wire)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var p, again PDU
		if p.Decode(b) != nil || len(b) > MaxSize {
			return
		}
		out, err := p.Append(nil)
		if err != nil || len(out) != len(b) || again.Decode(out) != nil || !cmp.Equal(p, again) {
			t.Fatalf("rewritten as % x, %v", out, err)
		}
	})
}
