package phones

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fieldgate/fieldgate/firmware/bridge/internal/force"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const (
	chatSubject = "Chat" // as fielded JDSS systems write it
	chatLife    = 24 * time.Hour
	// senderLife is how long a phone that has only written, and never reported, stays identified.
	senderLife = 10 * time.Minute
)

// A delivery is one JDSSDM message for one phone.
type delivery struct{ id, recipient string }

// A receipt is owed to a sender once the phone confirms.
type receipt struct {
	to, replyTo string
	paid        atomic.Bool
}

// messageID returns the JDSSDM ID of a chat or of a receipt's chat. It is the same on every gateway.
func messageID(e *cot.Event) string { return asUUID(cmp.Or(e.Chat.MessageID, e.UID)) }

func asUUID(id string) string {
	if force.IsUUID(id) {
		return id
	}
	return jdssdm.NameID([]byte(id))
}

func senderOf(e *cot.Event) string {
	if e.Link.UID == "" && len(e.Chat.Members) > 0 {
		return e.Chat.Members[0]
	}
	return cmp.Or(e.Link.UID, e.Chat.Sender, e.UID)
}

// post sends a phone's chat to the coalition. One for a room goes only to its members there.
func (b *Bridge) post(e *cot.Event) {
	sender := senderOf(e)
	m := ownforce.Message{Kind: jdssdm.GenInfo, ID: messageID(e), Time: e.Time, Originator: force.Phone.OID(sender), Subject: chatSubject, Body: e.Remarks}
	room := cmp.Or(e.Chat.RoomID, e.Chat.Room, cot.AllChat)
	if room != cot.AllChat {
		for _, uid := range append(slices.Clip(e.Chat.Members), room) {
			if b.isCoalition(uid) && !slices.Contains(m.Recipients, uid) {
				m.Recipients = append(m.Recipients, uid)
			}
		}
		m.AskReceipt = b.AskReceipts && b.ToTAK != nil
	}
	switch {
	case b.isCoalition(sender):
		b.ToJDSS.Skip("looped")
	case room != cot.AllChat && len(m.Recipients) == 0:
		b.ToJDSS.Skip("not_addressed")
	case !b.chats.Add(m.ID, cmp.Or(e.Chat.MessageID, e.UID)):
		b.ToJDSS.Skip("duplicate")
	default:
		if u, _ := b.force.Unit(m.Originator); u.Local == "" {
			id := ownforce.Identity{Class: ownforce.Post, OID: m.Originator, Name: cmp.Or(e.Chat.Sender, sender), Addressable: true}
			b.force.Report(force.Report{Identity: id, Local: sender, Life: senderLife}, b.ToJDSS)
		}
		b.ToJDSS.Done(force.Refused, b.force.Post(&m))
	}
}

// deliver shows a GenInfo to the phones that it is for. One for the gateway, or a unit of it, is for all.
func (b *Bridge) deliver(m *ownforce.Message) {
	everyone, phones := len(m.Recipients) == 0, []neighbour(nil)
	for _, oid := range m.Recipients {
		phone, here := b.neighbour(oid)
		if phone.uid != "" && !slices.Contains(phones, phone) {
			phones = append(phones, phone)
		} else if u, _ := b.force.Unit(oid); !here && u.Own || oid == b.force.NodeOID() {
			everyone = true
		}
	}
	id := asUUID(m.ID)
	switch {
	case b.isHere(m.Originator):
		b.ToTAK.Skip("looped")
	case !everyone && len(phones) == 0:
		b.ToTAK.Skip("not_addressed")
	case !b.chats.Add(id, ""):
		b.ToTAK.Skip("duplicate")
	case everyone:
		err := b.mesh.Send(b.chat(m, cot.TypeChat, id, cot.AllChat, cot.AllChat))
		// No phone confirms what is said to all, so the gateway does, in its own name.
		if b.ToTAK.Done(sendFailed, err); err == nil && m.AskReceipt && b.ToJDSS != nil {
			b.pay(&receipt{to: m.Originator, replyTo: m.ID}, b.force.NodeOID())
		}
	default:
		for _, phone := range phones {
			if m.AskReceipt {
				b.awaited.Add(delivery{id, phone.oid}, &receipt{to: m.Originator, replyTo: m.ID})
			}
			b.ToTAK.Done(sendFailed, b.mesh.Send(b.chat(m, cot.TypeChat, id, phone.uid, phone.callsign)))
		}
	}
}

// chat returns m as a message, or a receipt, from its originator in a room.
func (b *Bridge) chat(m *ownforce.Message, kind, id, roomID, room string) cot.Event {
	sender, _ := b.force.Unit(m.Originator)
	sender.OID = cmp.Or(m.Originator, b.force.NodeOID())
	e := b.event(id, kind, chatLife)
	if kind == cot.TypeChat {
		if e.UID, e.Remarks = "GeoChat."+sender.OID+"."+roomID+"."+id, m.Body; m.Subject != chatSubject && m.Subject != "" {
			e.Remarks = m.Subject + ": " + m.Body
		}
		since(&e, m.Time)
	}
	e.Link = cot.Link{UID: sender.OID, Type: typeOf(sender.Identity)}
	e.Chat = cot.Chat{MessageID: id, Sender: callsign(sender.Identity), RoomID: roomID, Room: room, Members: []string{sender.OID, roomID}}
	return e
}

// confirm gives a phone the tick for a message that it sent.
func (b *Bridge) confirm(m *ownforce.Message) {
	id, _ := b.chats.Get(m.ReplyTo)
	if id == "" || m.Busy || b.isHere(m.Originator) {
		b.ToTAK.Skip("not_addressed")
		return
	}
	roomID, room := cot.AllChat, cot.AllChat
	for _, oid := range m.Recipients {
		if phone, _ := b.neighbour(oid); phone.uid != "" {
			roomID, room = phone.uid, phone.callsign
		}
	}
	b.ToTAK.Done(sendFailed, b.mesh.Send(b.chat(m, cot.TypeDelivered, id, roomID, room)))
}

// acknowledge passes on a phone's first receipt for a message that asked for one.
func (b *Bridge) acknowledge(e *cot.Event) {
	phone := force.Phone.OID(senderOf(e))
	if r, ok := b.awaited.Get(delivery{messageID(e), phone}); !ok || r.paid.Swap(true) {
		b.ToJDSS.Skip("not_asked")
	} else if b.pay(r, phone) {
		b.ToJDSS.Out()
	}
}

func (b *Bridge) pay(r *receipt, from string) bool {
	err := b.force.Post(&ownforce.Message{Kind: jdssdm.Receipt, Originator: from, Recipients: []string{r.to}, ReplyTo: r.replyTo})
	if err != nil {
		b.ToJDSS.Drop(force.Refused, err)
	}
	return err == nil
}
