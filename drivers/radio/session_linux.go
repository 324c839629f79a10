package radio

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// defaultRouteMetric puts our default route behind one that a distribution has set.
const defaultRouteMetric = 2048

// A claim is how far the search for an address has got.
type claim struct {
	address   netip.Prefix // valid once it is ours to use
	router    netip.Addr
	reason    string
	duplicate string // the MAC of another host with the address
}

// A session lasts for as long as one interface has a carrier. Its goroutines find an address and
// wake the keeper, which alone changes the kernel's settings, through apply.
type session struct {
	Options
	link   netlink.Link
	mac    string
	wake   signal
	cancel context.CancelFunc
	tasks  sync.WaitGroup
	claim  atomic.Pointer[claim]
	wedged atomic.Bool

	applied     claim
	ownsAddress bool // false if the address was there before us
	ownRoutes   map[netip.Prefix]*netlink.Route
}

func startSession(o Options, link netlink.Link, wake signal) *session {
	ctx, cancel := context.WithCancel(context.Background())
	s := &session{Options: o, link: link, mac: link.Attrs().HardwareAddr.String(), wake: wake, cancel: cancel}
	s.ownRoutes = map[netip.Prefix]*netlink.Route{}
	s.claim.Store(&claim{reason: "looking for an address"})
	s.tasks.Go(func() {
		for ctx.Err() == nil {
			if err := s.acquire(ctx); ctx.Err() == nil {
				s.publish(claim{reason: err.Error()})
				sleep(ctx, retryAfter)
			}
		}
	})
	if o.onUSB() && o.ResetAfter != 0 {
		s.tasks.Go(func() { s.watchTransmit(ctx) })
	}
	return s
}

// acquire gets an address and holds it. It returns why it could not, or can no longer.
func (s *session) acquire(ctx context.Context) error {
	if s.DHCP {
		return s.lease(ctx)
	}
	return s.hold(ctx, claim{address: s.Address, router: s.Gateway})
}

func (s *session) publish(c claim) {
	s.claim.Store(&c)
	s.wake.raise()
}

// apply gives the link the claimed address and its routes, putting back any that were removed.
func (s *session) apply(status *Status) error {
	c := *s.claim.Load()
	status.Reason, status.DuplicateMAC = c.reason, c.duplicate
	if c.address != s.applied.address || c.router != s.applied.router {
		s.withdraw()
		s.applied = c
	}
	if !c.address.IsValid() {
		return nil
	}
	present, err := listAddresses(s.link)
	if err != nil {
		return err
	}
	if !slices.Contains(present, c.address) {
		if err := netlink.AddrAdd(s.link, &netlink.Addr{IPNet: toIPNet(c.address)}); err != nil {
			return fmt.Errorf("give %s the address %s: %w", status.Interface, c.address, err)
		}
		s.ownsAddress = true
	}
	if s.Multicast.IsValid() {
		if err := s.addRoute(s.Multicast, netlink.Route{Scope: netlink.SCOPE_LINK}); err != nil {
			return err
		}
	}
	status.State, status.Address = Up, c.address
	if s.DefaultRoute && c.router.IsValid() {
		everywhere := netip.PrefixFrom(netip.IPv4Unspecified(), 0)
		return s.addRoute(everywhere, netlink.Route{Gw: c.router.AsSlice(), Priority: defaultRouteMetric})
	}
	return nil
}

// addRoute appends, so that another interface's route to the same place stays, and stays first.
func (s *session) addRoute(to netip.Prefix, r netlink.Route) error {
	r.LinkIndex, r.Dst = s.link.Attrs().Index, toIPNet(to)
	switch err := netlink.RouteAppend(&r); {
	case err == nil:
		s.ownRoutes[to] = &r
	case !errors.Is(err, unix.EEXIST):
		return fmt.Errorf("add a route to %s: %w", to, err)
	}
	return nil
}

// withdraw removes what apply added. It ignores errors: the interface has usually gone already.
func (s *session) withdraw() {
	for _, r := range s.ownRoutes {
		_ = netlink.RouteDel(r)
	}
	clear(s.ownRoutes)
	if s.ownsAddress {
		_ = netlink.AddrDel(s.link, &netlink.Addr{IPNet: toIPNet(s.applied.address)})
		s.ownsAddress = false
	}
}

func (s *session) stop() {
	s.cancel()
	s.tasks.Wait()
	s.withdraw()
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
