package tmns

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// flight has strain a11, b22, c33 and d44, in that order.
func flight(t *testing.T) *node {
	n := start(t, "")
	custom := tmns.Message{MDID: 3, Time: second(12), Payload: []byte{0xd4, 0x4f, 0xff, 0xff}}
	n.feed(message(1, 10, pkg(10, 5, "fa111234"), pkg(11, 7, "77b22f")), message(2, 11, pkg(10, 9, "fc335678")), custom)
	return n
}

func TestSection26_4_1_5_1_MessagesKeepTheirMDIDs(t *testing.T) {
	n := flight(t)
	const one, two, three = "1#0@10(10+5:fa111234)(11+7:77b22f)", "2#0@11(10+9:fc335678)", "3#0@12(d44fffff)"
	expect(t, n.fetch("&2/"), two)
	expect(t, n.fetch("&1&3&77/"), one+" "+three)
	expect(t, n.fetch("&02-3/"), two+" "+three)
	expect(t, n.fetch("%261"), one)
}

func TestSection26_4_1_4_NoListMeansEveryMDID(t *testing.T) {
	if got := flight(t).fetch(""); len(got) != 3 {
		t.Errorf("got %v", got)
	}
}

func TestSection26_4_1_5_1_OptionsFlagsAndStatusAreRetained(t *testing.T) {
	n := start(t, "")
	m := message(1, 10, tmns.Package{PDID: 10, Status: 0xa5, Data: []byte{1}})
	m.Flags, m.Options = m.Flags|tmns.SourceFlags|0x4000, []byte{0xc1, 3, 9, 1}
	n.feed(m)
	if got := n.fetch("")[0]; got.Flags != m.Flags || !bytes.Equal(got.Options, m.Options) || !bytes.Equal(got.Payload, m.Payload) {
		t.Errorf("got %+v, want %+v", got, m)
	}
}

func TestSection26_4_1_5_UndefinedMDIDsAre412(t *testing.T) {
	n := flight(t)
	for _, list := range []string{"&77/", "&5-98/", "&77@10>99/", "&77@10#1>99<20/"} {
		n.refuse(412, list)
	}
}

func TestSection26_4_1_5_OnlyTheRCDataSourceListIsServed(t *testing.T) {
	n := start(t, `role = "recorder"`)
	n.feed(message(1, 10), message(2, 11))
	n.refuse(412, "&2/")
	expect(t, n.fetch(""), "1#0@10")
}

func TestSection26_4_1_5_DefinedMDIDWithNoMessagesGetsEndOfData(t *testing.T) {
	expect(t, flight(t).fetch("&4/"), "")
}

func TestSection26_4_1_5_2_1_OriginalPackagesGoUnderTheDeliveryMDID(t *testing.T) {
	n := flight(t)
	expect(t, n.fetch("&1@11>99/"), "99#0@10(11+7:77b22f)")
	expect(t, n.fetch("&1@10-11>99/"), "99#0@10(10+5:fa111234)(11+7:77b22f)")
}

func TestSection26_4_1_5_2_MDIDsRefineAPackageRequest(t *testing.T) {
	n := flight(t)
	expect(t, n.fetch("&1@11&2@10>99/"), "99#0@10(11+7:77b22f) 99#1@11(10+9:fc335678)")
	expect(t, n.fetch("@10>99/"), "99#0@10(10+5:fa111234) 99#1@11(10+9:fc335678)")
	expect(t, n.fetch("&1@10>98&1@11>99/"), "98#0@10(10+5:fa111234) 99#0@10(11+7:77b22f)")
}

func TestSection26_4_1_5_2_2_PackagesWithCustomHeadersTakeTheMessageTime(t *testing.T) {
	expect(t, flight(t).fetch("&3@12>99/"), "99#0@12(12+0:d44fffff)")
}

func TestSection26_4_1_5_3_1_BitsMoveIntoOneDeliveryPackageAtTheSameTime(t *testing.T) {
	n := flight(t)
	expect(t, n.fetch("&1@10#1>99<20/"), "99#0@10(20+5:00000a11)")
	expect(t, n.fetch("&1-2@10#1-2>99<20/"), "99#0@10(20+5:12340a11) 99#1@11(20+9:56780c33)")
	expect(t, n.fetch("&1@10#2&1@11#1>99<20/"), "99#0@10(20+5:12340000)(20+7:00000b22)")
	expect(t, n.fetch("#1>99<20/"), "99#0@10(20+5:00000a11)(20+7:00000b22) 99#1@11(20+9:00000c33) 99#2@12(20+0:00000d44)")
	expect(t, n.fetch("&1@11#1>99<21/"), "99#0@10.000000007(00000b22)")
}

func TestSection26_4_1_5_3_2_MeasurementsFromCustomHeadersTakeTheMessageTime(t *testing.T) {
	expect(t, flight(t).fetch("&3@12#1>99<20/"), "99#0@12(20+0:00000d44)")
}

func TestSection26_4_1_5_3_DeliveryPackageMustHaveRoomByTheMDL(t *testing.T) {
	n := flight(t)
	for _, list := range []string{"&1@11#3>99<20/", "&1@10#1>99<77/", "&1@10#77>99<20/"} {
		n.refuse(412, list)
	}
	n.refuse(400, strings.Repeat("&1@10>99", 65))
}

func TestSection26_5_4_NewMessagesCombineSourceFlagsAndDropOptions(t *testing.T) {
	n := start(t, "")
	a, b, c := message(1, 10, pkg(10, 0, "00010000")), message(2, 10, pkg(10, 1, "00020000")), message(1, 11, pkg(10, 0, "00030000"))
	a.Flags, a.Options = a.Flags|tmns.FlagSourceError|0x4000, []byte{0xc1, 3, 9, 1}
	b.Flags |= tmns.FlagTimeNotLocked | tmns.FlagSimulated
	n.feed(a, b, c)
	for _, list := range []string{"&1-2@10>99/", "&1-2@10#1>99<20/"} {
		got := n.fetch(list)
		if len(got) != 2 || got[0].Flags != tmns.FlagStandardHeaders|tmns.SourceFlags || len(got[0].Options) > 0 || got[1].Flags != tmns.FlagStandardHeaders {
			t.Errorf("%s: %+v", list, got)
		}
	}
}

func TestSection26_5_2_TimeDoesNotGoBackInAMergedSequence(t *testing.T) {
	n := start(t, "")
	p := pkg(10, 0, "")
	n.feed(message(1, 10.5, p), message(2, 10, p), message(1, 11, p), message(2, 10.75, p))
	const want = "99#0@10(10+0:) 99#1@10.5(10+0:) 99#2@10.75(10+0:) 99#3@11(10+0:)"
	expect(t, n.fetch("@10>99/"), want)
	expect(t, n.play("@10>99/", "Range: ptp-clock=start-").take(4), want)
}

func TestSection26_5_3_FragmentsPassWholeOrAreJoinedForExtraction(t *testing.T) {
	n := start(t, "")
	whole := message(1, 10, pkg(10, 0, strings.Repeat("ab", 150)), pkg(11, 0, "77b22f"))
	var cutter tmns.Fragmenter
	must(t, cutter.Reset(&whole, tmns.MinFragmentSize))
	for piece := (tmns.Message{}); cutter.Next(&piece); {
		n.feed(piece)
	}
	n.feed(message(1, 11))
	var joiner tmns.Reassembler
	var joined *tmns.Message
	for _, piece := range n.fetch("", "Range: ptp-clock=10.5-11") {
		joined = joiner.Add(&piece)
	}
	if joined == nil || !bytes.Equal(joined.Payload, whole.Payload) {
		t.Errorf("joined %+v", joined)
	}
	expect(t, n.fetch("&1@11>99/"), "99#0@10(11+0:77b22f)")
}

func TestSection26_4_1_4_PlaybackOptionSetsTheFlag(t *testing.T) {
	n := start(t, "")
	replayed := message(1, 11, pkg(10, 0, ""))
	replayed.Flags |= tmns.FlagPlayback
	n.feed(message(1, 10, pkg(10, 0, "")), replayed)
	for list, want := range map[string]tmns.Flags{"&1/": 0, "&1/-l/": 0, "&1/-p/": tmns.FlagPlayback, "&1@10>99/-p/-o/": tmns.FlagPlayback} {
		if got := n.fetch(list); got[0].Flags&tmns.FlagPlayback != want || got[1].Flags&tmns.FlagPlayback != want {
			t.Errorf("%s: flags %v and %v", list, got[0].Flags, got[1].Flags)
		}
	}
}

func TestSection26_4_1_4_TimeOptionChoosesOriginalOrCurrentTime(t *testing.T) {
	n := start(t, "")
	n.feed(series(1, 10, 10.5)...)
	expect(t, n.fetch("&1/-o/"), "1#0@10 1#1@10.5")
	before := tmns.FromUTC(time.Now())
	got := n.fetch("&1/-c/")
	if got[0].Time < before || got[0].Time > tmns.FromUTC(time.Now()) || got[1].Time-got[0].Time != second(0.5) {
		t.Errorf("asked at %v, got %v and %v", before, got[0].Time, got[1].Time)
	}
}

func TestPlayMayNameTheData(t *testing.T) {
	c := flight(t).setup("")
	c.uri += "&2/"
	c.ask(200, "PLAY")
	expect(t, c.rest(), "2#0@11(10+9:fc335678)")
}
