package cot

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

const timeLayout = "2006-01-02T15:04:05.000Z"

// AppendXML adds e to dst as an XML document. It allocates only if dst is too small.
func (e *Event) AppendXML(dst []byte) ([]byte, error) {
	if err := e.check(); err != nil {
		return dst, err
	}
	b := xml(dst).raw(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<event version="2.0"`)
	b = b.attr("uid", e.UID).attr("type", e.Type).attr("how", cmp.Or(e.How, "m-g")).attr("access", e.Access)
	b = b.time("time", e.Time).time("start", e.Start).time("stale", e.Stale)
	b = b.raw("><point").number("lat", e.Lat).number("lon", e.Lon).number("hae", e.HAE).number("ce", e.CE).number("le", e.LE)
	b = b.raw("/><detail>").pair("contact", "callsign", e.Callsign, "endpoint", e.Endpoint).pair("__group", "name", e.Team, "role", e.Role)
	if e.moves() {
		b = b.raw("<track").number("course", e.Course).number("speed", e.Speed).raw("/>")
	}
	return e.appendOtherDetails(b).raw("</detail></event>"), nil
}

func (e *Event) moves() bool { return !math.IsNaN(e.Speed) || !math.IsNaN(e.Course) }

// appendOtherDetails adds those that have no field in the protobuf.
func (e *Event) appendOtherDetails(b xml) xml {
	switch e.Type {
	case TypeChat:
		b = e.Chat.append(b, "__chat")
	case TypeDelivered, TypeRead:
		b = e.Chat.append(b, "__chatreceipt")
	}
	if e.Link.UID != "" {
		b = b.raw("<link").attr("uid", e.Link.UID).attr("type", e.Link.Type).attr("relation", "p-p").raw("/>")
	}
	if e.Type == TypeDelete {
		b = b.raw("<__forcedelete/>") // without it, a client only greys the marker
	}
	if e.Remarks != "" || e.Type == TypeChat {
		if b = b.raw("<remarks"); e.Type == TypeChat {
			b = b.attr("sourceID", e.Link.UID).attr("to", e.Chat.RoomID).time("time", e.Start)
		}
		b = xml(xmlscan.AppendEscapedText(b.raw(">"), e.Remarks)).raw("</remarks>")
	}
	if len(e.Flow) > 0 {
		b = b.raw("<_flow-tags_")
		for _, system := range e.Flow {
			b = b.time(system, e.Time)
		}
		b = b.raw("/>")
	}
	return b
}

func (c *Chat) append(b xml, element string) xml {
	b = b.raw("<").raw(element).raw(` parent="RootContactGroup" groupOwner="false"`)
	b = b.attr("messageId", c.MessageID).attr("chatroom", c.Room).attr("id", c.RoomID).attr("senderCallsign", c.Sender).raw("><chatgrp")
	for i, uid := range c.Members {
		b = xml(strconv.AppendInt(b.raw(" uid"), int64(i), 10)).value(uid)
	}
	return b.attr("id", c.RoomID).raw("/></").raw(element).raw(">")
}

// xml is a document being written.
type xml []byte

func (b xml) raw(markup string) xml { return append(b, markup...) }

func (b xml) value(text string) xml {
	return append(xmlscan.AppendEscapedAttr(b.raw(`="`), text), '"')
}

// attr leaves out an empty attribute.
func (b xml) attr(name, text string) xml {
	if text == "" {
		return b
	}
	return b.raw(" ").raw(name).value(text)
}

// pair adds an element with two attributes, unless both are empty.
func (b xml) pair(element, name1, text1, name2, text2 string) xml {
	if text1 == "" && text2 == "" {
		return b
	}
	return b.raw("<").raw(element).attr(name1, text1).attr(name2, text2).raw("/>")
}

func (b xml) time(name string, t time.Time) xml {
	return append(t.UTC().AppendFormat(b.raw(" ").raw(name).raw(`="`), timeLayout), '"')
}

func (b xml) number(name string, x float64) xml {
	// Validators need take only 18 digits, and nine decimals of a degree are 0.1 mm.
	x = math.Round(orUnknown(x)*1e9) / 1e9
	return append(strconv.AppendFloat(b.raw(" ").raw(name).raw(`="`), x, 'f', -1, 64), '"')
}

func orUnknown(x float64) float64 {
	if math.Abs(x) < unknown {
		return x
	}
	return unknown
}
