package cot

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/textenc"
)

var readers = sync.Pool{New: func() any { return new(xmlReader) }}

// An xmlReader fills an event from a document, or from the details that a protobuf holds as text.
type xmlReader struct {
	s     xmlscan.Scanner
	e     *Event
	token *xmlscan.Token
}

func (e *Event) decodeXML(b []byte) error {
	b, err := textenc.DecodeXML(b)
	if err != nil {
		return err
	}
	e.Lat = math.NaN() // until there is a point
	// Senders written in C often count the string's final zero.
	return e.scan(bytes.TrimRight(b, "\x00"), false, (*xmlReader).event)
}

// scan calls visit at each top-level element.
func (e *Event) scan(b []byte, fragment bool, visit func(*xmlReader) error) error {
	r := readers.Get().(*xmlReader)
	r.e, r.s.Fragment, r.s.MaxDepth, r.s.MaxAttrs = e, fragment, maxDepth, 2*MaxMembers
	r.s.Reset(b)
	err := r.children(visit)
	if syntax, ok := err.(*xmlscan.SyntaxError); ok {
		err = syntax.Clone()
	}
	r.s.Reset(nil)
	r.e = nil
	readers.Put(r)
	return err
}

// children calls visit at the start of each child of the open element, and skips what visit leaves unread.
func (r *xmlReader) children(visit func(*xmlReader) error) (err error) {
	for inside := r.s.Depth(); ; {
		switch r.token, err = r.s.Next(); {
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case r.token.Kind == xmlscan.EndElement && r.s.Depth() == inside:
			return nil
		case r.token.Kind == xmlscan.StartElement && r.s.Depth() == inside+1:
			if err := visit(r); err != nil {
				return err
			}
		}
	}
}

func (r *xmlReader) text(name string) string {
	if a := r.token.Attr("", name); a != nil {
		return string(r.s.Value(a))
	}
	return ""
}

func (r *xmlReader) number(name string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(r.text(name)), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// time takes a time with no zone for UTC, which is all that CoT uses.
func (r *xmlReader) time(name string) time.Time {
	text := strings.TrimSpace(r.text(name))
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, _ = time.Parse(time.RFC3339, text+"Z")
	}
	return t.UTC()
}

func (r *xmlReader) event() error {
	if string(r.token.Local) != "event" {
		return ErrNoEvent
	}
	e := r.e
	e.UID, e.Type, e.How, e.Access = r.text("uid"), r.text("type"), r.text("how"), r.text("access")
	e.Time, e.Start, e.Stale = r.time("time"), r.time("start"), r.time("stale")
	return r.children(func(r *xmlReader) error {
		switch string(r.token.Local) {
		case "point":
			e.Lat, e.Lon, e.HAE, e.CE, e.LE = r.number("lat"), r.number("lon"), r.number("hae"), r.number("ce"), r.number("le")
		case "detail":
			return r.children((*xmlReader).detail)
		}
		return nil
	})
}

func (r *xmlReader) detail() error {
	switch e := r.e; string(r.token.Local) {
	case "contact":
		e.Callsign, e.Endpoint = r.text("callsign"), r.text("endpoint")
	case "__group":
		e.Team, e.Role = r.text("name"), r.text("role")
	case "track":
		e.Course, e.Speed = r.number("course"), r.number("speed")
	case "link":
		if e.Link.UID == "" {
			e.Link = Link{r.text("uid"), r.text("type")}
		}
	case "remarks":
		text, err := r.s.AppendContent(nil)
		e.Remarks = cmp.Or(string(text), e.Remarks)
		return err
	case "_flow-tags_":
		for i := range r.token.Attrs {
			e.Flow = append(e.Flow, string(r.token.Attrs[i].Local))
		}
	case "__chat", "__chatreceipt":
		e.Chat = Chat{MessageID: r.text("messageId"), Sender: cmp.Or(r.text("senderCallsign"), r.text("sender")), RoomID: r.text("id"), Room: r.text("chatroom")}
		e.Remarks = cmp.Or(e.Remarks, r.text("message"))
		return r.children((*xmlReader).members)
	}
	return nil
}

func (r *xmlReader) members() error {
	for chat := &r.e.Chat; string(r.token.Local) == "chatgrp"; {
		uid := r.text("uid" + strconv.Itoa(len(chat.Members)))
		if uid == "" {
			break
		}
		if len(chat.Members) == MaxMembers {
			return ErrMembers
		}
		chat.Members = append(chat.Members, uid)
	}
	return nil
}
