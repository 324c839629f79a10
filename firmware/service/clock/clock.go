// Package clock says whether the node's time is trusted, and keeps it by SNTP or from a source
// that another service offers.
package clock

import (
	"context"
	"encoding/json"
	"fmt"
	"net/netip"
	"path/filepath"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/clock"
	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "clock", Always: true, Load: load}

// Status is the "clock" object in the result of "status".
type Status struct {
	Time    time.Time `json:"time"`
	Trusted bool      `json:"trusted"`
	// Source and MaxErrorMS are set for a trusted clock.
	Source     string `json:"source,omitempty"`
	MaxErrorMS int64  `json:"max_error_ms,omitempty"`
	// SNTPError says why the last SNTP query failed.
	SNTPError string `json:"sntp_error,omitempty"`
	// OfferError says why the last time from another service, such as GNSS, was not taken.
	OfferError string `json:"offer_error,omitempty"`
}

const (
	sntpPort     = 123
	queryTimeout = 10 * time.Second
	// After a failure the wait doubles from firstRetry up to the interval. RFC 4330 asks for 15 s at least.
	firstRetry = 15 * time.Second
	// A correction of markAbove or more is marked on disk, for the next boot to start from.
	markAbove = time.Minute
)

type keeper struct {
	env      *service.Env
	server   netip.AddrPort
	interval time.Duration
	maySet   bool

	failure, offerFailure service.Value[string]
	correcting            sync.Mutex

	// Tests replace these, since they must not set the machine's clock.
	trust func() clock.Trust
	set   func(source string, offset, maxError time.Duration) error
}

func load(root *config.Table, env *service.Env) service.Service {
	t := root.Table("clock")
	k := &keeper{env: env, trust: clock.Status, set: clock.Set}
	if t.Has("sntp") {
		k.server = t.AddrPort("sntp", netip.AddrPortFrom(netip.Addr{}, sntpPort))
	}
	k.interval = t.Duration("interval", time.Hour, firstRetry, 8*time.Hour)
	// On a laptop or a distribution the clock is someone else's, unless the config says otherwise.
	if k.maySet = t.Bool("set", boot.IsFirmware() || t.Has("sntp")); !k.maySet && t.Has("sntp") {
		t.Errorf("set", "is false, so sntp would have no effect: remove one of the two")
	}
	return k
}

func (k *keeper) Run(ctx context.Context) error {
	k.env.Ready()
	if !k.server.IsValid() {
		<-ctx.Done()
		return nil
	}
	for retry := firstRetry; ; {
		_, radioChanged := k.env.Radio.Get()
		wait := k.interval
		if err := k.synchronise(ctx); err != nil {
			k.failure.Set(err.Error())
			wait, retry = retry, min(2*retry, k.interval)
		} else {
			k.failure.Set("")
			retry, radioChanged = firstRetry, nil
		}
		select {
		case <-ctx.Done():
			return nil
		case <-radioChanged: // the server may be in reach now
		case <-time.After(wait):
		}
	}
}

func (k *keeper) synchronise(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	sample, err := clock.QuerySNTP(ctx, k.server)
	if err != nil {
		return err
	}
	return k.correct("sntp", sample.Offset, sample.MaxError)
}

func (k *keeper) correct(source string, offset, maxError time.Duration) error {
	k.correcting.Lock()
	defer k.correcting.Unlock()
	if err := k.set(source, offset, maxError); err != nil {
		return err
	}
	if offset.Abs() >= markAbove {
		k.env.Log.Info("clock set", "source", source, "by", offset.Round(time.Millisecond))
		if err := k.mark(); err != nil {
			k.env.Log.Warn("the next boot will not know this time", "error", err)
		}
	}
	return nil
}

// mark leaves an empty file dated now. A board's clock starts from its newest file.
func (k *keeper) mark() error {
	if err := disk.MkdirAll(k.env.StateDir); err != nil {
		return err
	}
	return disk.WriteFile(filepath.Join(k.env.StateDir, "set"), nil, 0o600)
}

func (k *keeper) status() Status {
	trust := k.trust()
	failure, _ := k.failure.Get()
	offerFailure, _ := k.offerFailure.Get()
	return Status{time.Now().UTC().Truncate(time.Millisecond), trust.Trusted, trust.Source, trust.MaxError.Milliseconds(), failure, offerFailure}
}

func (k *keeper) Status() json.RawMessage { return control.JSON(k.status()) }

func (k *keeper) Checks() []diag.Check {
	s := k.status()
	c := diag.Check{Name: "clock.trusted", Verdict: diag.Warn}
	c.Detail = "the clock reads " + s.Time.Format(time.RFC3339) + ", and no time source has confirmed it"
	switch {
	case s.Trusted:
		c.Verdict, c.Detail = diag.Pass, fmt.Sprintf("set by %s, to within %d ms", s.Source, s.MaxErrorMS)
	case s.SNTPError != "":
		c.Detail += ": " + s.SNTPError
		c.Advice = fmt.Sprintf("Check that %s is in reach and serves the time.", k.server)
	case s.OfferError != "":
		c.Detail += ": " + s.OfferError
		c.Advice = "Check the receiver's date. On a distribution, set clock.set = true and give the gateway CAP_SYS_TIME."
	default:
		c.Advice = "Timestamps may be wrong. Attach a GNSS receiver, or name a time server with clock.sntp."
	}
	return []diag.Check{c}
}

func (k *keeper) Calls(*control.Mux) {}
