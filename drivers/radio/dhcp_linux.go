package radio

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/insomniacslk/dhcp/dhcpv4"
	"github.com/insomniacslk/dhcp/dhcpv4/nclient4"
)

const (
	// An exchange is sent three times, waiting 2, 4 and 8 seconds.
	dhcpTimeout = 2 * time.Second
	dhcpTries   = 3
	// maxDHCPWait bounds the pause between exchanges when no server answers.
	maxDHCPWait = time.Minute
	// declineWait is the pause that RFC 2131 asks for after declining an address.
	declineWait = 10 * time.Second
	minLease    = 4 * time.Second
)

// lease gets an address by DHCP and renews it. It returns once the address is lost.
func (s *session) lease(ctx context.Context) error {
	lease, err := s.discover(ctx)
	if err != nil {
		return err
	}
	c, err := leasedClaim(lease.ACK)
	if err != nil {
		return err
	}
	held, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	s.tasks.Go(func() { lose(s.renew(held, lease, c)) })
	if err = s.hold(held, c); held.Err() != nil {
		return context.Cause(held)
	}
	if errors.Is(err, errDeclined) {
		lose(err)
		s.decline(ctx, lease.ACK)
		sleep(ctx, declineWait)
	}
	return err
}

func (s *session) discover(ctx context.Context) (lease *nclient4.Lease, err error) {
	s.publish(claim{reason: "waiting for a DHCP server"})
	for wait := retryAfter; ; wait = min(2*wait, maxDHCPWait) {
		err = s.withClient(func(c *nclient4.Client) (err error) {
			lease, err = c.Request(ctx)
			return err
		})
		if err == nil {
			return lease, nil
		}
		s.publish(claim{reason: "no lease from a DHCP server: " + err.Error()})
		if !sleep(ctx, wait) {
			return nil, ctx.Err()
		}
	}
}

// renew asks again at half the time left, over and over, and returns why the lease ended.
func (s *session) renew(ctx context.Context, lease *nclient4.Lease, c claim) error {
	expiry := leaseEnd(lease)
	for sleep(ctx, max(time.Until(expiry)/2, minLease/4)) {
		if !time.Now().Before(expiry) {
			return errors.New("the DHCP lease ran out")
		}
		bounded, cancel := context.WithDeadline(ctx, expiry)
		var renewed *nclient4.Lease
		err := s.withClient(func(client *nclient4.Client) (err error) {
			renewed, err = client.Renew(bounded, lease)
			return err
		})
		cancel()
		if errors.As(err, new(*nclient4.ErrNak)) {
			return errors.New("the DHCP server withdrew the lease")
		}
		if err != nil {
			continue
		}
		if now, _ := leasedClaim(renewed.ACK); now != c {
			return errors.New("the DHCP server changed the lease")
		}
		lease, expiry = renewed, leaseEnd(renewed)
	}
	return ctx.Err()
}

// decline tells the server not to offer the address again. Nothing answers it, so its error means nothing.
func (s *session) decline(ctx context.Context, ack *dhcpv4.DHCPv4) {
	ctx, cancel := context.WithTimeout(ctx, dhcpTimeout/2)
	defer cancel()
	_ = s.withClient(func(c *nclient4.Client) error {
		m, err := dhcpv4.New(dhcpv4.WithMessageType(dhcpv4.MessageTypeDecline), dhcpv4.WithHwAddr(c.InterfaceAddr()),
			dhcpv4.WithOption(dhcpv4.OptRequestedIPAddress(ack.YourIPAddr)),
			dhcpv4.WithOptionCopied(ack, dhcpv4.OptionServerIdentifier))
		if err == nil {
			_, err = c.SendAndRead(ctx, c.RemoteAddr(), m, nil)
		}
		return err
	})
}

// withClient opens a client for one exchange, since an open one is handed every IP packet of the link.
func (s *session) withClient(use func(*nclient4.Client) error) error {
	iface, err := net.InterfaceByIndex(s.link.Attrs().Index)
	if err != nil {
		return err
	}
	c, err := nclient4.New(iface.Name, nclient4.WithTimeout(dhcpTimeout), nclient4.WithRetry(dhcpTries))
	if err != nil {
		return err
	}
	defer c.Close()
	return use(c)
}

func leasedClaim(ack *dhcpv4.DHCPv4) (claim, error) {
	mask := ack.SubnetMask()
	if ones, _ := mask.Size(); ones == 0 {
		mask = ack.YourIPAddr.DefaultMask()
	}
	c := claim{address: toPrefix(ack.YourIPAddr, mask)}
	if addr := c.address.Addr(); !addr.IsGlobalUnicast() && !addr.IsLinkLocalUnicast() {
		return claim{}, fmt.Errorf("the DHCP server offered %s, which no host can have", ack.YourIPAddr)
	}
	if routers := ack.Router(); len(routers) > 0 {
		c.router, _ = netip.AddrFromSlice(routers[0].To4())
	}
	return c, nil
}

func leaseEnd(lease *nclient4.Lease) time.Time {
	return lease.CreationTime.Add(max(lease.ACK.IPAddressLeaseTime(time.Hour), minLease))
}
