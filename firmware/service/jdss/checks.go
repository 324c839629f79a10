package jdss

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

// Where the checks draw their lines.
const (
	farClock       = 120 // seconds
	longestBacklog = 60  // seconds of queued sending
)

// Checks implements service.Service.
func (s *Service) Checks() []diag.Check {
	e := exam{Status: s.Snapshot(), settings: &s.settings, uptime: time.Since(s.started)}
	if !e.Running {
		return nil // the node reports that
	}
	e.Peers = slices.DeleteFunc(e.Peers, func(p gateway.Peer) bool { return !p.Active })
	var checks []diag.Check
	for _, c := range []struct {
		name string
		run  func() diag.Check
	}{
		{"mtu", e.mtu}, {"heard", e.heard}, {"peers_hear_us", e.hearUs}, {"fragments", e.fragments},
		{"identity", e.identity}, {"schema", e.schema}, {"input", e.input}, {"sync", e.sync}, {"load", e.load},
		{"peer_clocks", e.clocks}, {"storage", e.storage},
	} {
		check := c.run()
		check.Name = "jdss." + c.name
		checks = append(checks, check)
	}
	return checks
}

// An exam is the evidence for the checks. Its Peers are the active ones.
type exam struct {
	Status
	settings *settings
	uptime   time.Duration
}

func pass(detail string) diag.Check { return diag.Check{Verdict: diag.Pass, Detail: detail} }

func found(verdict diag.Verdict, detail, advice string) diag.Check {
	return diag.Check{Verdict: verdict, Detail: detail, Advice: advice}
}

// peers describes each peer for which describe has something to say.
func (e *exam) peers(describe func(gateway.Peer) string) string {
	var parts []string
	for _, p := range e.Peers {
		if text := describe(p); text != "" {
			parts = append(parts, fmt.Sprintf("%s (%v) %s", p.ID, p.Address, text))
		}
	}
	return strings.Join(parts, "; ")
}

func (e *exam) heartbeat() time.Duration {
	return cmp.Or(e.settings.gateway.Timers.Heartbeat, time.Minute)
}

func (e *exam) mtu() diag.Check {
	if e.MTUError != "" {
		return found(diag.Fail, e.MTUError, "Lower jdss.payload_mtu, or leave it out so that it follows the link. Until then the link's limit is used.")
	}
	return pass(fmt.Sprintf("payload MTU %d", e.PayloadMTU))
}

func (e *exam) heard() diag.Check {
	if len(e.Peers) > 0 {
		return pass(fmt.Sprintf("gateways heard: %d", len(e.Peers)))
	}
	verdict := diag.Fail
	if e.uptime < 2*e.heartbeat() {
		verdict = diag.Warn // their heartbeats may not have been due yet
	}
	where := strings.Join(e.Endpoints, " and ")
	detail := fmt.Sprintf("nothing heard at all on %s in %v", where, e.uptime.Round(time.Second))
	if n := e.Counters.DatagramsReceived; n > 0 {
		detail = fmt.Sprintf("no gateway heard on %s in two heartbeat intervals (%d datagrams since the start)", where, n)
	}
	return found(verdict, detail, "Check that another gateway is on and in range, and that both use the same radio channel and jdss.group.")
}

func (e *exam) hearUs() diag.Check {
	if e.Silent {
		return found(diag.Warn, "radio silence is on, so nobody hears us", "End it with `fieldctl jdss silence off` when you may transmit.")
	}
	if deaf := e.peers(func(p gateway.Peer) string {
		if p.Unanswered < jdssiem.ProbeTries || repliesInPart(p) {
			return ""
		}
		return fmt.Sprintf("is heard, but has answered none of our last %d sync requests", p.Unanswered)
	}); deaf != "" {
		return found(diag.Fail, deaf, "That peer probably does not hear us: check our radio's transmit power, antenna and transmit inhibit.")
	}
	return pass("no peer leaves our sync requests unanswered")
}

// repliesInPart reports whether p seems to answer our requests, though never in full.
func repliesInPart(p gateway.Peer) bool {
	return p.Unanswered >= jdssiem.ProbeTries && 2*p.LooseSegments >= p.Unanswered
}

func (e *exam) fragments() diag.Check {
	const advice = "The radio may drop large packets: lower jdss.payload_mtu on the sending gateway."
	if partly := e.peers(func(p gateway.Peer) string {
		if !repliesInPart(p) {
			return ""
		}
		return fmt.Sprintf("has answered %d sync requests with segments missing", p.Unanswered)
	}); partly != "" {
		return found(diag.Warn, partly, advice)
	}
	c := e.Counters
	detail := fmt.Sprintf("%d messages given up with segments missing, %d waiting, %d delivered", c.Incomplete, e.Reassembling, c.MessagesDelivered)
	if c.Incomplete > 0 && c.Incomplete*4 >= c.MessagesDelivered {
		return found(diag.Warn, detail, advice)
	}
	return pass(detail)
}

func (e *exam) identity() diag.Check {
	if n := e.Problems[string(gateway.DuplicateID)]; n > 0 {
		return found(diag.Fail, fmt.Sprintf("%d messages came from another gateway with our GatewayID %s", n, e.ID),
			"One state folder was copied from the other: delete jdss/gateway.json in one of them, and restart that gateway.")
	}
	if twins := e.peers(func(p gateway.Peer) string {
		if p.Address == e.Address {
			return "has our source system"
		}
		if slices.ContainsFunc(e.Peers, func(q gateway.Peer) bool { return q.Address == p.Address && q.ID != p.ID }) {
			return "shares its source system with another peer"
		}
		return ""
	}); twins != "" {
		return found(diag.Fail, twins, "Give each gateway of a country its own jdss.system.")
	}
	return pass("no duplicate GatewayID or source system")
}

// input reports the problems that no other check covers.
func (e *exam) input() diag.Check {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(e.Problems)) {
		if reason != string(gateway.DuplicateID) && reason != string(gateway.SchemaMismatch) && reason != storageFailed && reason != storageDamaged {
			parts = append(parts, fmt.Sprintf("%s %d", reason, e.Problems[reason]))
		}
	}
	if len(parts) > 0 {
		return found(diag.Warn, strings.Join(parts, ", "), "`fieldctl logs` gives the sender and the cause of each.")
	}
	return pass("no bad input")
}

func (e *exam) sync() diag.Check {
	verdict := diag.Warn
	if behind := e.peers(func(p gateway.Peer) string {
		if p.InSync {
			return ""
		}
		if p.OutOfSyncSeconds > 5*e.settings.gateway.Timers.Request.Interval.Seconds() {
			verdict = diag.Fail
		}
		return fmt.Sprintf("has been out of sync for %.0f s", p.OutOfSyncSeconds)
	}); behind != "" {
		return found(verdict, behind, "Repairs follow the sync timers. If this lasts, the link loses too much: move closer, or send less.")
	}
	return pass("in sync with every gateway heard")
}

func (e *exam) load() diag.Check {
	if e.Rate == 0 {
		return pass("sending is not paced")
	}
	detail := fmt.Sprintf("%d messages wait, which is %.0f s at %d b/s", e.QueuedMessages, e.QueueSeconds, e.Rate)
	if e.QueueSeconds > longestBacklog && e.LinkUp && !e.Silent {
		return found(diag.Warn, "more is offered than the radio carries: "+detail, "Send less or less often, and check radio.rate. `fieldctl sim` shows what a net can hold.")
	}
	return pass(detail)
}

func (e *exam) clocks() diag.Check {
	if off := e.peers(func(p gateway.Peer) string {
		if math.Abs(p.ClockOffsetSeconds) <= farClock {
			return ""
		}
		return fmt.Sprintf("has a clock %v from ours", time.Duration(p.ClockOffsetSeconds)*time.Second)
	}); off != "" {
		return found(diag.Warn, off, "Set the wrong clock, or objects with an EndDateTime will end at the wrong time. Sync is not affected.")
	}
	return pass("peers' clocks agree with ours")
}

func (e *exam) storage() diag.Check {
	switch {
	case e.StorageError != "":
		return found(diag.Fail, e.StorageError, "Free some space or replace the card. Until then only presence can be sent.")
	case e.Stranded > 0:
		return found(diag.Fail, fmt.Sprintf("%d stored messages cannot be sent with these settings", e.Stranded), "Go back to the jdss.encoding, payload_mtu and mode that they were sent with.")
	case e.Problems[storageDamaged] > 0:
		return found(diag.Warn, "some stored messages were damaged, and are lost", "Have the application send its current objects again, and replace the card.")
	}
	return pass("messages are stored")
}
