package cot

import (
	"math"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// protobufHeader opens a datagram of TAK protocol version 1.
const protobufHeader = "\xbf\x01\xbf"

// The field numbers of TakMessage, CotEvent and Detail. The contact is endpoint
// then callsign, the group name then role, and the track speed then course.
const (
	messageEvent = 2

	eventType, eventAccess, eventUID        = 1, 2, 5
	eventTime, eventStart, eventStale       = 6, 7, 8
	eventHow, eventLat, eventLon, eventHAE  = 9, 10, 11, 12
	eventCE, eventLE, eventDetail           = 13, 14, 15
	detailXML, detailContact                = 1, 2
	detailGroup, detailTrack, lastFieldRead = 3, 7, 15
)

// fields holds a message's values by field number. One that is absent is zero, as proto3 has it.
type fields [lastFieldRead + 1]struct {
	bytes  []byte
	number uint64
}

func (f *fields) decode(b []byte) bool {
	for len(b) > 0 {
		num, kind, n := protowire.ConsumeTag(b)
		if n < 0 {
			return false
		}
		switch b = b[n:]; {
		case kind == protowire.StartGroupType: // not in proto3, and it could nest deeply
			return false
		case num > lastFieldRead || kind == protowire.Fixed32Type || kind == protowire.EndGroupType:
			n = protowire.ConsumeFieldValue(num, kind, b)
		case kind == protowire.BytesType:
			f[num].bytes, n = protowire.ConsumeBytes(b)
		case kind == protowire.VarintType:
			f[num].number, n = protowire.ConsumeVarint(b)
		case kind == protowire.Fixed64Type:
			f[num].number, n = protowire.ConsumeFixed64(b)
		default:
			return false
		}
		if n < 0 {
			return false
		}
		b = b[n:]
	}
	return true
}

func (f *fields) text(num int) string    { return string(f[num].bytes) }
func (f *fields) double(num int) float64 { return math.Float64frombits(f[num].number) }

func (f *fields) time(num int) time.Time {
	if ms := f[num].number; ms > 0 && ms < 1<<50 {
		return time.UnixMilli(int64(ms)).UTC()
	}
	return time.Time{}
}

func (e *Event) decodeProtobuf(b []byte) error {
	var message, event, detail, contact, group, track fields
	if !message.decode(b) || !event.decode(message[messageEvent].bytes) || !detail.decode(event[eventDetail].bytes) ||
		!contact.decode(detail[detailContact].bytes) || !group.decode(detail[detailGroup].bytes) || !track.decode(detail[detailTrack].bytes) {
		return ErrProtobuf
	}
	if message[messageEvent].bytes == nil {
		return ErrNoEvent
	}
	e.UID, e.Type, e.How, e.Access = event.text(eventUID), event.text(eventType), event.text(eventHow), event.text(eventAccess)
	e.Time, e.Start, e.Stale = event.time(eventTime), event.time(eventStart), event.time(eventStale)
	e.Lat, e.Lon, e.HAE, e.CE, e.LE = event.double(eventLat), event.double(eventLon), event.double(eventHAE), event.double(eventCE), event.double(eventLE)
	e.Endpoint, e.Callsign, e.Team, e.Role = contact.text(1), contact.text(2), group.text(1), group.text(2)
	if detail[detailTrack].bytes != nil {
		e.Speed, e.Course = track.double(1), track.double(2)
	}
	return e.scan(detail[detailXML].bytes, true, (*xmlReader).detail)
}

// AppendProtobuf adds e to dst as a datagram of TAK protocol version 1.
func (e *Event) AppendProtobuf(dst []byte) ([]byte, error) {
	if err := e.check(); err != nil {
		return dst, err
	}
	var none protobuf
	detail := none.text(detailXML, string(e.appendOtherDetails(nil))).
		text(detailContact, string(none.text(1, e.Endpoint).text(2, e.Callsign))).
		text(detailGroup, string(none.text(1, e.Team).text(2, e.Role)))
	if e.moves() {
		detail = detail.text(detailTrack, string(none.double(1, e.Speed).double(2, e.Course)))
	}
	event := none.text(eventType, e.Type).text(eventAccess, e.Access).text(eventUID, e.UID).
		time(eventTime, e.Time).time(eventStart, e.Start).time(eventStale, e.Stale).text(eventHow, e.How).
		double(eventLat, e.Lat).double(eventLon, e.Lon).double(eventHAE, e.HAE).double(eventCE, e.CE).double(eventLE, e.LE).
		text(eventDetail, string(detail))
	return protobuf(append(dst, protobufHeader...)).text(messageEvent, string(event)), nil
}

// protobuf is a message being written.
type protobuf []byte

func (b protobuf) text(num protowire.Number, s string) protobuf {
	if s == "" {
		return b
	}
	return protowire.AppendString(protowire.AppendTag(b, num, protowire.BytesType), s)
}

func (b protobuf) time(num protowire.Number, t time.Time) protobuf {
	return protowire.AppendVarint(protowire.AppendTag(b, num, protowire.VarintType), uint64(t.UnixMilli()))
}

func (b protobuf) double(num protowire.Number, x float64) protobuf {
	return protowire.AppendFixed64(protowire.AppendTag(b, num, protowire.Fixed64Type), math.Float64bits(orUnknown(x)))
}
