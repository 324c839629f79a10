package tmns

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func group(n uint32) netip.Addr { return netip.AddrFrom4([4]byte{239, 26, byte(n >> 8), byte(n)}) }

// benchMDL defines measurements 1 (12 bits), 2 (16) and 3 (8). By hex digit, they lie in
//
//	package 10  .1112222    package 12  111.....  (no standard header)
//	package 11  33111       package 20  2222.111
//	                        package 21  .....111  (no standard header)
//
// Messages 1 and 2 carry packages 10 and 11, and 3 carries 12. Message 4 never has data.
func benchMDL(port uint16) *mdl.Document {
	doc := &mdl.Document{Measurements: []*mdl.Measurement{{ID: 1, Name: "strain"}, {ID: 2, Name: "rpm"}, {ID: 3, Name: "oil"}}}
	for _, p := range []struct {
		id     uint32
		digits string
	}{{10, ".1112222"}, {11, "33111"}, {12, "111"}, {20, "2222.111"}, {21, ".....111"}} {
		def := &mdl.Package{ID: p.id, Name: fmt.Sprint("package ", p.id)}
		if p.id == 12 || p.id == 21 {
			def.Custom = new(mdl.CustomHeader)
		}
		for _, m := range doc.Measurements {
			if digit := fmt.Sprint(m.ID); strings.Contains(p.digits, digit) {
				mapping := mdl.Place(m, mdl.Unsigned, 0, 4*strings.Count(p.digits, digit))
				mapping.Words[0].Fields[0].Offset = 4 * strings.Index(p.digits, digit)
				def.Mappings = append(def.Mappings, mapping)
			}
		}
		doc.Packages = append(doc.Packages, def)
	}
	for i, packages := range [][]*mdl.Package{doc.Packages[:2], doc.Packages[:2], doc.Packages[2:3], nil} {
		id := uint32(i + 1)
		doc.Messages = append(doc.Messages, &mdl.Message{ID: id, Name: fmt.Sprint("message ", id), Address: group(id), Port: port, Packages: packages})
	}
	doc.Messages[0].DSCP, doc.Messages[0].MaxLength, doc.Messages[0].MaxLatency = 46, 200, 20*time.Millisecond
	return doc
}

// In benchRoles, "message-0" is MDID 1.
const benchRoles = `<NetworkNode><TmNSApps>
<TmNSApp><Name>Wing unit</Name><RoleID>dau</RoleID><TmNSLTCDataSource><LTCInterface>
  <TimeToLive>9</TimeToLive><MessageDefinitionRef IDREF="message-0"/></LTCInterface></TmNSLTCDataSource></TmNSApp>
<TmNSApp><Name>Recorder</Name><RoleID>recorder</RoleID>
  <TmNSLTCDataSink><MessageDefinitionRef IDREF="message-0"/><MessageDefinitionRef IDREF="message-1"/></TmNSLTCDataSink>
  <TmNSRCDataSource><ListeningPort>5540</ListeningPort><MessageDefinitionRef IDREF="message-0"/></TmNSRCDataSource></TmNSApp>
</TmNSApps></NetworkNode>`

func second(s float64) tmns.Time { return tmns.Time(s * 1e9) }

func pkg(pdid, delta uint32, digits string) tmns.Package {
	data, _ := hex.DecodeString(digits)
	return tmns.Package{PDID: pdid, TimeDelta: delta, Data: data}
}

func message(mdid uint32, seconds float64, packages ...tmns.Package) tmns.Message {
	m := tmns.Message{MDID: mdid, Time: second(seconds), Flags: tmns.FlagStandardHeaders}
	for _, p := range packages {
		m.Payload, _ = p.Append(m.Payload)
	}
	return m
}

// series returns a message of one MDID for each time.
func series(mdid uint32, seconds ...float64) (list []tmns.Message) {
	for _, s := range seconds {
		list = append(list, message(mdid, s))
	}
	return list
}

// expect compares messages with a transcript. Each is MDID#SEQUENCE@SECONDS,
// then its packages as (PDID+DELTA:DATA), or a payload with no standard headers as (DATA).
func expect(t testing.TB, messages []tmns.Message, want string) {
	t.Helper()
	var words []string
	for _, m := range messages {
		word := fmt.Sprintf("%d#%d@%g", m.MDID, m.Sequence, float64(m.Time)/1e9)
		packages := m.Packages()
		for p := (tmns.Package{}); packages.Next(&p); {
			word += fmt.Sprintf("(%d+%d:%x)", p.PDID, p.TimeDelta, p.Data)
		}
		if packages.Err() != nil {
			word += fmt.Sprintf("(%x)", m.Payload)
		}
		words = append(words, word)
	}
	if got := strings.Join(words, " "); got != want {
		t.Errorf("\ngot  %s\nwant %s", got, want)
	}
}
