package jdss

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/nffi"
)

var message12 = bytes.Replace(compose(jdssdm.GenInfo, "new"), []byte("</Id>"), []byte(`</Id><New xmlns="`+jdssdm.Namespace12+`"/>`), 1)

// payloadHeaders returns the NFFI type and source subsystem of each payload on the air.
func (n *testNet) payloadHeaders() (list string) {
	for _, h := range n.air {
		if len(h.decoded.Message.Payloads) > 0 {
			list += fmt.Sprintf("(%d %d)", h.header.Type, h.header.Source.Subsystem)
		}
	}
	n.air = nil
	return list
}

func TestBACK010_ExclusiveModeUsesType7(t *testing.T) {
	n := newNet(t)
	a, b := n.join(mode(Exclusive12)), n.join(mode(Exclusive12))
	if _, err := a.Send(n.now(), message12, 0); err != nil {
		t.Fatal(err)
	}
	n.pass(0)
	want(t, "headers", n.payloadHeaders(), "(7 0)")
	want(t, "delivered", b.got(), "new")
}

func TestBACK020_Only11ModeUsesType8AndSendsNo12(t *testing.T) {
	n := newNet(t)
	a := n.join()
	if _, err := a.Send(n.now(), message12, 0); !errors.Is(err, ErrRefused) {
		t.Errorf("a 1.2 message: %v", err)
	}
	a.send(jdssdm.GenInfo, "old")
	n.pass(0)
	want(t, "headers", n.payloadHeaders(), "(8 0)")
}

func TestBACK030_DualModeRunsBothStacks(t *testing.T) {
	n := newNet(t)
	dual, old, current := n.join(mode(Dual)), n.join(), n.join(mode(Exclusive12))
	dual.send(jdssdm.GenInfo, "both")
	_, err1 := dual.Send(n.now(), message12, 0)
	_, err2 := dual.Send(n.now(), compose(jdssdm.GenInfo, "superseded"), nffi.TypeJDSS11)
	n.lost(0) // so each stack must repair by itself
	old.send(jdssdm.GenInfo, "from-old")
	current.send(jdssdm.GenInfo, "from-current")
	n.pass(2 * time.Minute)
	want(t, "errors", errors.Join(err1, err2), nil)
	want(t, "1.1", old.got(), "both superseded")
	want(t, "1.2", current.got(), "both new")
	want(t, "dual", dual.got(), "from-old from-current")
}

func TestBAC040_DualGatewaysIgnoreEachOtherOnThe11Stack(t *testing.T) {
	n := newNet(t)
	a, b := n.join(mode(Dual)), n.join(mode(Dual))
	a.send(jdssdm.GenInfo, "both")
	a.Send(n.now(), compose(jdssdm.GenInfo, "superseded"), nffi.TypeJDSS11)
	n.pass(0)
	want(t, "headers", n.payloadHeaders(), "(8 1)(7 1)(8 1)")
	want(t, "delivered", b.got(), "both")
	if peers := b.Status(n.now()).Peers; len(peers) != 1 || peers[0].Stack != Exclusive12 {
		t.Errorf("peers %+v", peers)
	}
}
