// Package radio brings up the radio's network interface and tells the other services about it.
// It keeps up the board's wired port in the same way.
package radio

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/drivers/usb"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// The services' entries in the node's list.
var (
	Definition      = service.Definition{Name: "radio", Always: true, Load: loadRadio}
	WiredDefinition = service.Definition{Name: "wired", Load: loadWired}
)

// Status is the "radio" object, and the "wired" object, in the result of "status".
type Status = radio.Status

// USBResult is the result of the call "radio.usb".
type USBResult struct {
	Devices []usb.Device `json:"devices"`
}

// A keeper runs the driver for one link, and holds its last status.
type keeper struct {
	env     *service.Env
	options radio.Options

	mu     sync.Mutex
	status Status
	plugs  []time.Time // the last flapPlugs
}

func (k *keeper) run(ctx context.Context, o radio.Options, publish func(Status)) error {
	update := func(s Status) {
		k.record(s)
		publish(s)
	}
	defer update(Status{State: radio.Absent, Reason: notRunning})
	return radio.Run(ctx, o, func(s Status) {
		update(s)
		k.env.Ready()
	})
}

const notRunning = "the service is not running"

func (k *keeper) record(s Status) {
	k.mu.Lock()
	old := k.status
	k.status = s
	if s.Plugs > old.Plugs {
		k.plugs = append(k.plugs[max(0, len(k.plugs)+1-flapPlugs):], time.Now())
	}
	k.mu.Unlock()
	switch {
	case s.Resets > old.Resets:
		k.env.Log.Warn("USB reset", "state", s.State, "reason", s.Reason)
	case s.State == old.State && s.Reason == old.Reason && s.Address == old.Address || s.Reason == notRunning:
	case s.Reason == "":
		k.env.Log.Info("link", "state", s.State, "interface", s.Interface, "address", s.Address, "mtu", s.MTU)
	default:
		k.env.Log.Info("link", "state", s.State, "reason", s.Reason)
	}
}

func (k *keeper) current() Status {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.status.State == "" {
		return Status{State: radio.Absent, Reason: notRunning}
	}
	return k.status
}

func (k *keeper) Status() json.RawMessage { return control.JSON(k.current()) }

type radioService struct {
	keeper
	configured bool         // the config has a [radio] table
	derive     bool         // the address comes from the JDSS source
	silence    radio.Switch // under mu; nil without JDSS
}

// A gateway is what the radio follows of the JDSS service.
type gateway interface {
	Source() (country uint16, system uint8)
	Silence() *service.Value[bool]
}

func loadRadio(root *config.Table, env *service.Env) service.Service {
	r := &radioService{keeper: keeper{env: env}, configured: root.Has("radio")}
	r.options, r.derive = readRadio(root.Table("radio"))
	return r
}

func (r *radioService) Run(ctx context.Context) error {
	o := r.options
	if jdss, ok := r.env.Find("jdss").(gateway); ok {
		if o.Silence = jdss.Silence(); r.derive {
			o.Address = radio.DeriveAddress(jdss.Source())
		}
	} else if r.derive {
		o.DHCP = true
	}
	r.mu.Lock()
	r.silence = o.Silence
	r.mu.Unlock()
	return r.run(ctx, o, func(s Status) {
		r.env.Radio.Set(service.Link{Up: s.State == radio.Up, Name: s.Interface, Index: s.Index, MTU: s.MTU, Addr: s.Address.Addr()})
	})
}

// Outlasts keeps the link up through a change to [jdss] that leaves its address alone.
// Of the other services it keeps nothing.
func (r *radioService) Outlasts(name string, old, next service.Service) bool {
	if name != "jdss" {
		return true
	}
	was, wasGateway := old.(gateway)
	is, isGateway := next.(gateway)
	return wasGateway && isGateway && was.Silence() == is.Silence() &&
		(!r.derive || radio.DeriveAddress(was.Source()) == radio.DeriveAddress(is.Source()))
}

func (r *radioService) Calls(m *control.Mux) {
	control.Handle(m, "radio.usb", func(context.Context, control.None) (USBResult, error) {
		devices, err := usb.Bus{}.Devices()
		if len(devices) == 0 {
			return USBResult{[]usb.Device{}}, err
		}
		return USBResult{devices}, nil
	})
}

type wiredService struct{ keeper }

func loadWired(root *config.Table, env *service.Env) service.Service {
	return &wiredService{keeper{env: env, options: readWired(root.Table("wired"))}}
}

func (w *wiredService) Run(ctx context.Context) error { return w.run(ctx, w.options, func(Status) {}) }

func (w *wiredService) Calls(*control.Mux) {}
