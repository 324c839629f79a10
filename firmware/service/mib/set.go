package mib

import (
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/sensor"
	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

// An order is a set request that has passed its checks.
type order struct {
	from   netip.AddrPort
	id     int64
	device *device
	point  *point
	value  string // as requested, for the log
	text   string // for the file
}

var (
	errSetOff    = errors.New("set is off: list the senders in mib.set_from")
	errSetSender = errors.New("this sender is not in mib.set_from")
	errReadOnly  = errors.New("the point is not writable")
	errNoPoint   = errors.New("no such point")
)

// set starts a write, which replies when it ends, or reports true if v.reply is ready.
func (v *server) set(request *port.Request, d *device, from netip.AddrPort, now time.Duration) bool {
	o := order{from: from, id: request.ID, device: d, point: d.point(request.Point)}
	result, err := v.permit(&o, request.Value)
	if err != nil {
		v.problem("set_refused", from, err)
		v.refuse(result, err.Error())
		return true
	}
	content := contentOf(request)
	if earlier, repeated := v.ledger.find(keyOf(from, o.id)); repeated {
		return v.repeat(&o, earlier, content)
	}
	if !o.point.beginWrite() {
		v.refuse(port.Busy, "an earlier write to the point has not ended")
		return true
	}
	if !v.ledger.open(keyOf(from, o.id), content, now) {
		o.point.endWrite()
		v.refuse(port.Busy, "too many sets in the last two minutes")
		return true
	}
	o.value = string(request.Value.AppendJSON(nil))
	go v.apply(o) // a slow file must not hold up other requests
	return false
}

func contentOf(r *port.Request) string {
	return string(append([]byte{byte(r.Device >> 8), byte(r.Device), byte(r.Point >> 8), byte(r.Point)}, r.Value.Bytes()...))
}

// permit checks the sender, the point and the value, and works out o.text.
func (v *server) permit(o *order, value wire.Element) (_ port.Result, err error) {
	switch {
	case len(v.settings.setFrom) == 0:
		return port.Denied, errSetOff
	case !slices.ContainsFunc(v.settings.setFrom, func(p netip.Prefix) bool { return p.Contains(o.from.Addr()) }):
		return port.Denied, errSetSender
	case o.point == nil:
		return port.NotFound, errNoPoint
	case !o.point.writable:
		return port.Denied, errReadOnly
	}
	o.text, err = o.point.setting(value)
	return port.Invalid, err
}

// repeat answers a request that was seen before, without writing again.
func (v *server) repeat(o *order, earlier ledgerEntry, content string) bool {
	switch {
	case earlier.content != content:
		v.refuse(port.Invalid, "this request ID was used for another set")
	case earlier.result == "":
		return false // the write will answer
	default:
		v.reply = v.outcome(o, earlier.result, earlier.detail)
	}
	return true
}

func (v *server) apply(o order) {
	file := sensor.NewFile(o.point.file)
	result, detail := port.OK, ""
	attrs := []any{"from", o.from.String(), "device", o.device.spec.name, "point", o.point.Name, "value", o.value, "wrote", o.text}
	if err := file.Write([]byte(o.text + "\n")); err != nil {
		ascii, _ := appendASCII(nil, []byte(err.Error()))
		result, detail = port.Failed, string(ascii)
		v.env.Log.Error("set failed", append(attrs, "error", err.Error())...)
	} else {
		v.sets.Add(1)
		v.env.Log.Info("set", attrs...)
		var back sample
		began := time.Now()
		o.point.store(began, &back, o.point.read(file, &back))
	}
	v.ledger.close(keyOf(o.from, o.id), result, detail)
	reply := v.outcome(&o, result, detail)
	o.point.endWrite()
	if out, err := reply.Append(nil); err == nil {
		v.sendReply(out, o.from)
	}
}

func (s *Service) outcome(o *order, result port.Result, detail string) port.Reply {
	_, item := o.point.replyItem(nil, nil)
	return port.Reply{
		ID: o.id, Result: result, Detail: detail,
		Antenna: s.settings.antenna, Revision: o.device.revision, Items: []wire.Element{item},
	}
}

func (p *point) beginWrite() (ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	ok, p.writing = !p.writing, true
	return ok
}

func (p *point) endWrite() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.writing = false
}
