//go:build !linux

package radio

import (
	"context"
	"errors"
	"net"
	"net/netip"
)

// Run keeps the link up. Except on Linux it can only look at a named interface, once.
func Run(ctx context.Context, o Options, report func(Status)) error {
	if o.Interface == "" || o.managed() || o.MTU != 0 {
		return errors.New("finding and setting up a link works only on Linux: name an interface that is already up")
	}
	iface, err := net.InterfaceByName(o.Interface)
	if err != nil {
		return err
	}
	addresses, err := iface.Addrs()
	if err != nil {
		return err
	}
	s := Status{State: NoAddress, Interface: iface.Name, Index: iface.Index, MTU: iface.MTU}
	for _, a := range addresses {
		if p, err := netip.ParsePrefix(a.String()); err == nil && p.Addr().Is4() && s.State != Up {
			s.State, s.Address = Up, p
		}
	}
	report(s)
	<-ctx.Done()
	return nil
}
