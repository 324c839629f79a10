package radio

import (
	"context"
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/drivers/usb"
)

// retryAfter is the wait after a call to the kernel fails, since no event may follow.
const retryAfter = 2 * time.Second

// Run keeps the link up until ctx ends, calling report with its status after each event.
// A link that is absent or stuck is a status, not an error. On return it removes the
// addresses and routes that it added.
func Run(ctx context.Context, o Options, report func(Status)) error {
	return run(ctx, o, usb.Bus{}, nil, report)
}

// run is Run on a given bus; plugged stands in for the kernel's word that its devices changed.
func run(ctx context.Context, o Options, bus usbBus, plugged <-chan struct{}, report func(Status)) error {
	links, err := watchLinks()
	if err != nil {
		return fmt.Errorf("watch network interfaces: %w", err)
	}
	defer links.close()
	k := keeper{Options: o, wake: newSignal(), finder: usbFinder{bus: bus}}
	defer k.release()
	if o.onUSB() && plugged == nil {
		devices, err := watchUSB()
		if err != nil {
			return fmt.Errorf("watch USB devices: %w", err)
		}
		defer devices.close()
		plugged = devices.changed
	}
	for {
		var silenceChanged <-chan struct{}
		if o.Silence != nil {
			k.silent, silenceChanged = o.Silence.Get()
		}
		report(k.step())
		var due <-chan time.Time
		if !k.due.IsZero() {
			due = time.After(time.Until(k.due))
		}
		select {
		case <-ctx.Done():
			return nil
		case <-plugged:
			k.finder.scanned = false
		case <-links.changed:
		case <-silenceChanged:
		case <-k.wake:
		case <-due:
		}
	}
}

// A keeper compares the link with what is wanted, and mends the difference. It never looks
// inside an event, so events that are lost or come out of order do no harm.
type keeper struct {
	Options
	wake   signal
	due    time.Time // when to step without an event; zero for never
	finder usbFinder
	resets resetPolicy
	silent bool

	interfaces int // how many have been found
	index      int // the interface that the fields below are about
	found      time.Time
	bringUp    time.Duration
	gagged     *bool    // nil until it has been set either way
	session    *session // nil without a carrier
}

func (k *keeper) step() Status {
	k.due = time.Time{}
	var s Status
	if err := k.advance(&s); err != nil {
		s.Reason = err.Error()
		k.stepBy(time.Now().Add(retryAfter))
	}
	if s.State != NoAddress && s.State != Up {
		k.release()
	}
	if s.State == Up && k.bringUp == 0 {
		k.bringUp = max(time.Since(k.found), time.Millisecond)
	}
	if s.Index != 0 {
		s.BringUpMS = k.bringUp.Milliseconds()
	}
	k.resetIfStuck(&s)
	s.Plugs, s.Resets = k.interfaces, k.resets.count
	if k.onUSB() { // a reset makes a new interface too
		s.Plugs = k.finder.plugs
	}
	return s
}

func (k *keeper) stepBy(t time.Time) {
	if k.due.IsZero() || t.Before(k.due) {
		k.due = t
	}
}

// advance takes the link as far as it will go, and records in s how far that is.
func (k *keeper) advance(s *Status) error {
	s.State = Absent
	link, err := k.find(s)
	if link == nil {
		return err
	}
	attrs := link.Attrs()
	if attrs.Index != k.index {
		k.release()
		k.index, k.found, k.bringUp, k.gagged = attrs.Index, time.Now(), 0, nil
		k.interfaces++
	}
	s.State = NoCarrier
	s.Interface, s.Index, s.MAC, s.MTU = attrs.Name, attrs.Index, attrs.HardwareAddr.String(), attrs.MTU
	if err := k.keepSilence(); err != nil {
		return err
	}
	s.Silent = k.silent && k.managed()
	if link, err = k.prepare(link); err != nil {
		return err
	}
	s.MTU = link.Attrs().MTU
	if s.Reason = whyNoCarrier(link.Attrs()); s.Reason != "" {
		return nil
	}
	s.State = NoAddress
	if !k.managed() {
		return observeAddress(link, s)
	}
	if k.session != nil && k.session.mac != s.MAC {
		k.release()
	}
	if k.session == nil {
		k.session = startSession(k.Options, link, k.wake)
	}
	return k.session.apply(s)
}

func (k *keeper) release() {
	if k.session != nil {
		k.session.stop()
		k.session = nil
	}
}

func (k *keeper) resetIfStuck(s *Status) {
	if k.ResetAfter == 0 || s.Device == nil || s.Class == "" {
		k.resets.since = time.Time{}
		return
	}
	now := time.Now()
	wedged := k.session != nil && k.session.wedged.Load()
	if wedged {
		s.State, s.Reason = NoCarrier, "the radio has stopped taking packets"
	}
	due := k.resets.next(now, s.State == NoDriver || s.State == NoCarrier, k.ResetAfter)
	if due.IsZero() {
		return
	}
	if now.Before(due) {
		k.stepBy(due)
		return
	}
	k.release()
	k.resets.done(now)
	k.stepBy(now.Add(min(retryAfter, k.ResetAfter)))
	if err := k.finder.bus.Reset(*s.Device); err != nil {
		s.Reason += "; a USB reset failed: " + err.Error()
	}
}
