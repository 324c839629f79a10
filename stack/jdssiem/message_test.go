package jdssiem

import (
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
)

const (
	xsi      = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	document = `<JDSSDMMessage xmlns="` + jdssdm.Namespace11 + `" ` + xsi + `><Id>1</Id></JDSSDMMessage>`
	payload  = `<i:Payload xmlns:i="` + Namespace + `" xmlns="` + jdssdm.Namespace11 + `" ` + xsi + ` xsi:type="JDSSDMMessageType"><Id>1</Id></i:Payload>`
	set0     = `<SyncSetNumber>0</SyncSetNumber>`
	policy   = `<TrailingEdgeSPN>1</TrailingEdgeSPN><FullSyncSupported>true</FullSyncSupported>`
	syncable = `<SyncableMessageInfo>` + set0 + `<SyncPointNumber>3</SyncPointNumber>` + policy + `</SyncableMessageInfo>`
	setInfo  = `<SyncSetInfo>` + set0 + `<CurrentSPN>3</CurrentSPN>` + policy + `</SyncSetInfo>`
)

func envelope(body string) string {
	return `<JDSSIEMProtocolMessage xmlns="` + Namespace + `"><SourceGateway><GatewayID>a</GatewayID><SessionID>1</SessionID></SourceGateway>` + body + `</JDSSIEMProtocolMessage>`
}

var (
	one      = [][]byte{[]byte(document)}
	at3      = []SetInfo{point(3, 1)}
	examples = []struct {
		message Message
		body    string
	}{
		{Message{Kind: PayloadMessage, Payloads: one}, `<PayloadMessage>` + payload + `</PayloadMessage>`},
		{Message{Kind: PayloadMessage, Sets: at3, Payloads: one}, `<PayloadMessage>` + syncable + payload + `</PayloadMessage>`},
		{Message{Kind: MessageSyncReply, Sets: at3, Payloads: one}, `<MessageSyncReply>` + syncable + payload + `</MessageSyncReply>`},
		{Message{Kind: FullSyncReply, Sets: at3, Payloads: append(one, one...)}, `<FullSyncReply>` + setInfo + payload + payload + `</FullSyncReply>`},
		{Message{Kind: HeartBeat, Sets: append(at3, SetInfo{Set: 2})}, `<HeartBeat>` + setInfo +
			`<SyncSetInfo><SyncSetNumber>2</SyncSetNumber><CurrentSPN>0</CurrentSPN><FullSyncSupported>false</FullSyncSupported></SyncSetInfo></HeartBeat>`},
		{Message{Kind: SyncRequest, Target: Gateway{"<b>", -2}, Requests: []Request{some(0, 4), all(0)}},
			`<TargetGateway><GatewayID>&lt;b&gt;</GatewayID><SessionID>-2</SessionID></TargetGateway><SyncRequest>` +
				`<MessageSyncRequest>` + set0 + `<SyncPointNumber>4</SyncPointNumber></MessageSyncRequest><FullSyncRequest>` + set0 + `</FullSyncRequest></SyncRequest>`},
	}
)

func wantDecoded(t *testing.T, xml string, want Message) {
	t.Helper()
	var got Message
	want.Source = peerA
	if err := got.Decode([]byte(xml)); err != nil {
		t.Errorf("%s: %v", xml, err)
	} else if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestChapter4_TheFiveMessages(t *testing.T) {
	for _, e := range examples {
		e.message.Source = peerA
		if got, err := e.message.Append(nil); err != nil || string(got) != envelope(e.body) {
			t.Errorf("%v\n got %s\nwant %s", err, got, envelope(e.body))
		}
		wantDecoded(t, envelope(e.body), e.message)
	}
}

func TestOtherSpellingsAndUnknownElementsAreRead(t *testing.T) {
	wantDecoded(t, envelope(`<MessagePayload>`+payload+`</MessagePayload>`), examples[0].message)
	wantDecoded(t, envelope(`<New><HeartBeat/></New><HeartBeat> <x:SyncSet xmlns:x="x"/><SyncSet>`+set0+
		`<SyncPointNumber> 3 </SyncPointNumber><New/>`+policy+`</SyncSet></HeartBeat>`), Message{Kind: HeartBeat, Sets: at3})
}

func TestUTF16Latin1AndABOMAreRead(t *testing.T) {
	text := envelope(`<TargetGateway><GatewayID>é</GatewayID><SessionID>2</SessionID></TargetGateway><HeartBeat/>`)
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	latin := `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.Replace(text, "é", "\xe9", 1)
	for _, xml := range []string{"\ufeff" + text, string(wide), latin} {
		wantDecoded(t, xml, Message{Kind: HeartBeat, Target: Gateway{"é", 2}})
	}
}

func TestA1_PrefixesInTypeValuesSurviveTheEnvelope(t *testing.T) {
	const content = `<i:Id>1</i:Id><i:Any xsi:type="n:Mine"> <plain>&lt;</plain></i:Any>`
	original := `<i:JDSSDMMessage xmlns:i="` + jdssdm.Namespace11 + `" xmlns:n="urn:nation" ` + xsi + ` n:a="b">` + content + `</i:JDSSDMMessage>`
	m := Message{Kind: PayloadMessage, Source: peerA, Payloads: [][]byte{[]byte(original)}}
	xml, err := m.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	wantDecoded(t, string(xml), m)

	// A peer may declare the prefixes on the envelope.
	outer := strings.Replace(envelope(`<PayloadMessage><Payload xsi:type="q:JDSSDMMessageType"><q:Id xsi:type="n:T"/></Payload></PayloadMessage>`),
		">", ` xmlns:q="`+jdssdm.Namespace11+`" xmlns:n="urn:nation" `+xsi+">", 1)
	m.Payloads[0] = []byte(`<q:JDSSDMMessage xmlns:q="` + jdssdm.Namespace11 + `" xmlns:n="urn:nation" ` + xsi + `><q:Id xsi:type="n:T"/></q:JDSSDMMessage>`)
	wantDecoded(t, outer, m)
}

func TestABadMessageNamesItsFault(t *testing.T) {
	for xml, want := range map[string]string{
		`<Other/>`:                           "root element",
		envelope(``):                         "none of the five bodies",
		envelope(`<HeartBeat/><HeartBeat/>`): "follows another body",
		envelope(`<HeartBeat>`):              "HeartBeat",
		envelope(`<MessageSyncReply>` + payload + `</MessageSyncReply>`):                  "1 to 1 sync sets, not 0",
		envelope(`<HeartBeat><SyncSet>` + set0 + `</SyncSet></HeartBeat>`):                "needs a SyncSetNumber and an SPN",
		envelope(`<HeartBeat><SyncSet><CurrentSPN>-1</CurrentSPN></SyncSet></HeartBeat>`): `CurrentSPN "-1" is not a whole number`,
		envelope(`<HeartBeat>` + strings.Repeat(setInfo, MaxSets+1) + `</HeartBeat>`):     "0 to 64 sync sets",
		envelope(strings.Repeat("<a>", MaxDepth)):                                         "64",
		envelope(strings.Repeat(" ", MaxSize)):                                            "larger than",
		`<!DOCTYPE x [<!ENTITY e SYSTEM "entity.txt">]>` + envelope(`<HeartBeat/>`):       "DOCTYPE",
	} {
		if err := new(Message).Decode([]byte(xml)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200s: error %v, want %q", xml, err, want)
		}
	}
}

func TestMessagesRoundTrip(t *testing.T) {
	gateways := rapid.Custom(func(t *rapid.T) Gateway {
		return Gateway{rapid.StringMatching(`[a-f0-9<>&"é]{1,20}`).Draw(t, "id"), rapid.Int64().Draw(t, "session")}
	})
	rapid.Check(t, func(t *rapid.T) {
		want := Message{Kind: HeartBeat, Source: gateways.Draw(t, "source"), Sets: rapid.SliceOfN(rapid.Make[SetInfo](), 0, MaxSets).Draw(t, "sets")}
		for i := range want.Sets {
			want.Sets[i].HasWindow = want.Sets[i].HasWindow || want.Sets[i].TrailingEdge > 0
		}
		if rapid.Bool().Draw(t, "request") {
			want.Kind, want.Sets, want.Target = SyncRequest, nil, gateways.Draw(t, "target")
			want.Requests = []Request{all(rapid.Uint32().Draw(t, "set")), some(1, rapid.SliceOf(rapid.Uint32()).Draw(t, "spns")...)}
		}
		var got Message
		xml, err := want.Append(nil)
		if err == nil {
			err = got.Decode(xml)
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}

// Whatever decodes can be given to an engine, and sent on with the same meaning.
func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add([]byte(envelope(e.body)))
	}
	f.Fuzz(func(t *testing.T, xml []byte) {
		var first, second Message
		if first.Decode(xml) != nil {
			return
		}
		r := newRig(t)
		r.Receive(0, &first)
		r.pass(Profiles()[0].Timers.Heartbeat)
		again, err := first.Append(nil)
		if err == nil {
			err = second.Decode(again)
		}
		if err != nil || len(first.Payloads) != len(second.Payloads) {
			t.Fatalf("%v in %s", err, again)
		}
		if diff := cmp.Diff(first, second, cmpopts.IgnoreFields(Message{}, "Payloads")); diff != "" {
			t.Fatal(diff)
		}
	})
}
