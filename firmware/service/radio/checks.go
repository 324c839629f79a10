package radio

import (
	"fmt"
	"time"

	"github.com/fieldgate/fieldgate/drivers/radio"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

// A radio that appears flapPlugs times within flapWindow is re-enumerating.
const (
	flapPlugs  = 4
	flapWindow = 2 * time.Minute
)

// Checks walks from the connector upward and stops at the first step that fails, since the later
// ones would only repeat it.
func (r *radioService) Checks() []diag.Check {
	s := r.current()
	if s.State == radio.Absent && !r.needed() {
		return []diag.Check{{Name: "radio.present", Verdict: diag.Pass, Detail: "there is no radio, and the config asks for none"}}
	}
	checks := append([]diag.Check{r.checkStable(s)}, r.checkSilence(s)...)
	for _, step := range r.steps(s) {
		if s.State == step.stuck {
			if s.DuplicateMAC != "" {
				break
			}
			return append(checks, diag.Check{Name: step.name, Verdict: diag.Fail, Detail: s.Reason, Advice: step.advice})
		}
		checks = append(checks, diag.Check{Name: step.name, Verdict: diag.Pass, Detail: step.evidence})
	}
	return append(checks, checkDuplicate("radio", s, r.duplicateAdvice()))
}

// needed is false for a node whose work is all on other links, as in the antenna and range roles.
func (r *radioService) needed() bool {
	find := r.env.Find
	if r.configured || find("jdss") != nil {
		return true
	}
	if mib, ok := find("mib").(interface{ OnRadio() bool }); ok {
		return mib.OnRadio()
	}
	return find("irig168") == nil && find("tmns") == nil
}

type step struct {
	name             string
	stuck            radio.State
	evidence, advice string
}

func (r *radioService) steps(s Status) []step {
	steps := []step{{"radio.interface", radio.Absent, "the interface " + s.Interface + " exists",
		"Attach the device, or correct radio.interface. Leave that key out to find a USB radio."}}
	if r.options.Interface == "" {
		steps = []step{
			{"radio.present", radio.Absent, fmt.Sprint(s.Device),
				"Switch the radio on and check its cable and data mode. `fieldctl radio usb` lists what is on USB."},
			{"radio.driver", radio.NoDriver, fmt.Sprintf("%s drives %s as %s", s.Driver, s.Class, s.Interface),
				"Try another radio.configuration from `fieldctl radio usb`. On a distribution, load cdc_ether, cdc_eem, cdc_ncm or rndis_host."},
		}
	}
	return append(steps,
		step{"radio.carrier", radio.NoCarrier, s.Interface + " has a carrier",
			"Check that the radio has finished starting and is in its IP data mode, and that the interface is up."},
		step{"radio.address", radio.NoAddress, fmt.Sprintf("%s, MTU %d", s.Address, s.MTU),
			`Set radio.address to a static address such as "10.46.77.1/24", or check the DHCP server.`})
}

func (r *radioService) duplicateAdvice() string {
	if r.derive {
		return "Give each gateway its own jdss.system, from which its address comes."
	}
	return "Give one of the two hosts another address. If the radio answers for every address, set radio.check_duplicate = false."
}

func (r *radioService) checkStable(s Status) diag.Check {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := diag.Check{Name: "radio.stable", Verdict: diag.Pass, Detail: fmt.Sprintf("plugs: %d, USB resets: %d", s.Plugs, s.Resets)}
	if len(r.plugs) == flapPlugs && time.Since(r.plugs[0]) < flapWindow {
		c.Verdict = diag.Fail
		c.Detail = fmt.Sprintf("the radio keeps re-enumerating: %d times in the last %v; %s", flapPlugs, time.Since(r.plugs[0]).Round(time.Second), c.Detail)
		c.Advice = "Check the cable, the connector and the power: a radio can drop off USB when it transmits on a weak supply."
	}
	return c
}

// checkSilence says, during radio silence, whether it covers more than JDSS.
func (r *radioService) checkSilence(s Status) []diag.Check {
	r.mu.Lock()
	silence := r.silence
	r.mu.Unlock()
	if silence == nil || s.Interface == "" || s.Address.Addr().IsLoopback() {
		return nil
	}
	switch on, _ := silence.Get(); {
	case s.Silent:
		return []diag.Check{{Name: "radio.silence", Verdict: diag.Pass, Detail: "all sending on " + s.Interface + " is blocked"}}
	case on:
		return []diag.Check{{Name: "radio.silence", Verdict: diag.Warn,
			Detail: "JDSS is silent, but the kernel and other programs can still send on " + s.Interface,
			Advice: "Set radio.address, so that the gateway manages the interface and can block all of it."}}
	}
	return nil
}

func checkDuplicate(link string, s Status, advice string) diag.Check {
	if s.DuplicateMAC != "" {
		return diag.Check{Name: link + ".duplicate_address", Verdict: diag.Fail, Detail: s.Reason, Advice: advice}
	}
	return diag.Check{Name: link + ".duplicate_address", Verdict: diag.Pass, Detail: "no other host was heard with " + s.Address.Addr().String()}
}

// Checks does not hold an unplugged wired port against a board, since most in the field have one.
func (w *wiredService) Checks() []diag.Check {
	s := w.current()
	c := diag.Check{Name: "wired.link", Verdict: diag.Pass, Detail: s.Reason}
	switch {
	case s.State == radio.Up || s.DuplicateMAC != "":
		return []diag.Check{checkDuplicate("wired", s, "Give one of the two hosts another address.")}
	case s.State == radio.Absent:
		c.Verdict, c.Advice = diag.Warn, "Correct wired.interface, or remove [wired] if the board has no such port."
	case s.State == radio.NoAddress:
		c.Verdict, c.Advice = diag.Warn, `Check the DHCP server, or set wired.address to a static address such as "192.168.1.20/24".`
	}
	return []diag.Check{c}
}
