// Package capture is the control call that streams a node's packets.
package capture

import (
	"cmp"
	"context"

	"github.com/fieldgate/fieldgate/drivers/tap"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// maxCaptures bounds the memory that captures take, each having a packet buffer.
const maxCaptures = 4

// Params are the parameters of the call "capture", whose events are tap.Packet.
type Params struct {
	Interface string `json:"interface,omitempty"` // default: the radio's
	Port      uint16 `json:"port,omitempty"`      // keep only this UDP or TCP port
	Snap      uint16 `json:"snap,omitempty"`      // keep only this many bytes of each packet
}

// Calls adds the call.
func Calls(m *control.Mux, radio *service.Value[service.Link]) {
	running := make(chan struct{}, maxCaptures)
	control.HandleStream(m, "capture", func(ctx context.Context, p Params, out control.Stream[tap.Packet]) error {
		select {
		case running <- struct{}{}:
			defer func() { <-running }()
		default:
			return control.Errorf(control.Unavailable, "the node already runs %d captures", maxCaptures)
		}
		link, _ := radio.Get()
		if p.Interface = cmp.Or(p.Interface, link.Name); p.Interface == "" {
			return control.Errorf(control.Unavailable, "the radio has no interface now: plug it in, or name an interface")
		}
		ready := func() { _ = out.Ready() } // a client that has left ends ctx
		return tap.Run(ctx, tap.Config{Interface: p.Interface, Port: p.Port}, make([]byte, cmp.Or(int(p.Snap), tap.MaxPacket)), ready, out.Send)
	})
}
