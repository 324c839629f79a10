package mib

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// Replies a second to one address, before and after it has shown a token.
const (
	unprovenRate = 100
	provenRate   = 2000
)

// A server answers the service port. Until a sender has shown that it hears
// replies, it gets none longer than its request, so a forged request gains an
// attacker nothing over sending to the victim directly.
type server struct {
	*Service
	conn             *udp.Conn
	own              ownAddresses
	unproven, proven limiter

	reply   port.Reply
	room    int // bytes left for reply.Items
	items   []byte
	scratch []byte
	out     []byte
}

func newServer(s *Service, conn *udp.Conn) *server {
	return &server{
		Service: s, conn: conn,
		unproven: limiter{perSecond: unprovenRate}, proven: limiter{perSecond: provenRate},
		items: make([]byte, 0, 2*wire.MaxSize), scratch: make([]byte, wire.MaxSize), out: make([]byte, 0, wire.MaxSize),
	}
}

func (v *server) serve() error {
	batch := udp.NewBatch(1, wire.MaxSize+1)
	for {
		if _, err := v.conn.ReadBatch(batch); err != nil {
			return err
		}
		if reply := v.handle(&batch[0], time.Since(v.born)); reply != nil {
			v.sendReply(reply, batch[0].Addr)
		}
	}
}

func (v *server) sendReply(reply []byte, to netip.AddrPort) {
	if err := write(v.conn, reply, to); err != nil {
		v.problem("reply_failed", to, err)
	}
}

// handle returns the reply to a datagram, or nil for none.
func (v *server) handle(m *udp.Message, now time.Duration) []byte {
	var request port.Request
	err := request.Decode(m.Data)
	if err != nil && !errors.Is(err, port.ErrVersion) {
		v.problem("bad_request", m.Addr, err)
		return nil
	}
	if !v.own.has(m.Dst, now) {
		v.problem("broadcast_request", m.Addr, nil)
		return nil
	}
	proven, limit := err == nil && v.tokens.valid(request.Token, m.Addr, now), &v.unproven
	if proven {
		limit = &v.proven
	}
	if !limit.allow(m.Addr.Addr(), now) {
		v.problem("rate_limited", m.Addr, nil)
		return nil
	}
	v.reply, v.room = port.Reply{ID: request.ID, Items: v.reply.Items[:0]}, port.ItemRoom
	switch {
	case err != nil:
		v.reply.Result = port.Unsupported
	case !proven:
		v.reply.Result, v.reply.Token = port.NeedToken, v.tokens.issue(m.Addr, now)
	case !v.answer(&request, m.Addr, now):
		return nil
	}
	out, err := v.reply.Append(v.out)
	if err != nil || !proven && len(out) > len(m.Data) {
		return nil
	}
	return out
}

// answer fills in v.reply, or reports false if the reply is sent later.
func (v *server) answer(request *port.Request, from netip.AddrPort, now time.Duration) bool {
	v.requests.Add(1)
	v.reply.Result, v.reply.Antenna = port.OK, v.settings.antenna
	devices := v.list()
	i, found := slices.BinarySearchFunc(devices, request.Device, func(d *device, id uint16) int { return cmp.Compare(d.spec.id, id) })
	switch {
	case request.Op == "":
		v.refuse(port.Unsupported, "the operations are devices, describe, get and set")
	case request.Op == port.Devices:
		for _, d := range devices[i:] {
			if !v.offer(d.spec.id, d.item) {
				break
			}
		}
	case !found:
		v.refuse(port.NotFound, "no such device")
	case request.Op == port.Set:
		return v.set(request, devices[i], from, now)
	default:
		v.listPoints(request, devices[i])
	}
	return true
}

func (v *server) listPoints(request *port.Request, d *device) {
	v.reply.Revision = d.revision
	items := v.items
	for _, p := range d.from(request.Point) {
		item := p.item
		if request.Op == port.Get {
			items, item = p.replyItem(items, v.scratch)
		}
		if !v.offer(p.ID, item) {
			return
		}
	}
}

// offer adds an item to the reply, or if it does not fit, says where to go on.
func (v *server) offer(id uint16, item wire.Element) bool {
	if v.room -= len(item.Bytes()); v.room < 0 {
		v.reply.Next = id
		return false
	}
	v.reply.Items = append(v.reply.Items, item)
	return true
}

func (v *server) refuse(result port.Result, detail string) {
	v.reply.Result, v.reply.Detail = result, detail
}
