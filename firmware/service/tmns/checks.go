package tmns

import (
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"

	"github.com/fieldgate/fieldgate/firmware/diag"
)

// lately is how long a passing fault keeps its check from passing.
const lately = 5 * time.Minute

func pass(name, format string, args ...any) diag.Check {
	return diag.Check{Name: "tmns." + name, Verdict: diag.Pass, Detail: fmt.Sprintf(format, args...)}
}

func fault(name string, verdict diag.Verdict, advice, format string, args ...any) diag.Check {
	return diag.Check{Name: "tmns." + name, Verdict: verdict, Detail: fmt.Sprintf(format, args...), Advice: advice}
}

// Checks examines the service without sending anything.
func (s *Service) Checks() []diag.Check { return s.checks(time.Now().Add(-lately)) }

func (s *Service) checks(since time.Time) []diag.Check {
	checks := []diag.Check{
		s.checkTraffic(since), s.checkGaps(since), s.checkUnknown(since),
		s.checkProblem(since, "malformed", "malformed", "no malformed datagram lately", "datagrams were not TmNS messages",
			"Look in the log for the sender; another protocol may be using the same port."),
		s.checkProblem(since, "sources", "second_source", "no other source of this node's MDIDs heard lately",
			"messages came from another source with an MDID and address that this node sends to",
			"Look in the log for the sender, and give one of the two another MDID or address."),
		s.checkProblem(since, "sending", "send_failed", "no datagram failed to leave lately", "datagrams could not be sent",
			"Set tmns.interface to the telemetry link, and check that it is up and has a route to the MDL's addresses."),
	}
	if s.record || s.log.Stats().Segments > 0 {
		checks = append(checks, s.checkStorage())
	}
	if st := s.rtspStatus(); st != nil && st.Error != "" {
		checks = append(checks, fault("rtsp", diag.Fail, "Stop the program that holds the port, or set tmns.rtsp to another address.", "%s", st.Error))
	} else if st != nil {
		checks = append(checks, pass("rtsp", "%d of %d sessions on %s", len(st.Sessions), s.server.MaxSessions, st.Address))
	}
	return checks
}

func (s *Service) checkTraffic(since time.Time) diag.Check {
	var heard, sent int
	for _, st := range s.ledger.Streams() {
		if st.Heard.After(since) {
			heard++
		}
		if st.Sent > 0 {
			sent++
		}
	}
	if heard == 0 && sent == 0 && len(s.ports) > 0 {
		return fault("traffic", diag.Warn,
			"Check that the sources are on, that tmns.interface is their link, and that the MDL has their addresses and ports.",
			"no message heard lately; UDP ports open: %d", len(s.ports))
	}
	return pass("traffic", "%d MDIDs heard lately, %d sent", heard, sent)
}

func (s *Service) checkGaps(since time.Time) diag.Check {
	const shown = 8
	var gaps []string
	for _, st := range s.ledger.Streams() {
		if st.Lost > 0 && st.Gap.After(since) {
			gaps = append(gaps, fmt.Sprintf("MDID %d lost %d of %d", st.MDID, st.Lost, st.Lost+st.Received))
		}
	}
	if gaps == nil {
		return pass("gaps", "no sequence gap lately")
	}
	if len(gaps) > shown {
		gaps = append(gaps[:shown], fmt.Sprintf("%d more MDIDs", len(gaps)-shown))
	}
	if drops := s.sink.Dropped(); drops > 0 {
		return fault("gaps", diag.Warn, "The node may not be keeping up: give it a role that receives fewer messages.",
			"%s; this node's sockets dropped %d datagrams", strings.Join(gaps, ", "), drops)
	}
	return fault("gaps", diag.Warn, "They were lost before this node: check cables, switch load and the source, and that no two sources share an MDID.",
		"%s", strings.Join(gaps, ", "))
}

func (s *Service) checkUnknown(since time.Time) diag.Check {
	if unknown := s.ledger.Unknown(since); len(unknown) > 0 {
		return fault("unknown_mdids", diag.Warn, "These are not recorded. Give the node the MDL that the sources were set up with.",
			"heard MDIDs that the MDL lacks: %s", strings.Trim(fmt.Sprint(unknown), "[]"))
	}
	return pass("unknown_mdids", "no undefined MDID heard lately")
}

func (s *Service) checkProblem(since time.Time, name, reason, good, bad, advice string) diag.Check {
	s.mu.Lock()
	last := s.recent[reason]
	s.mu.Unlock()
	if !last.at.After(since) {
		return pass(name, "%s", good)
	}
	return fault(name, diag.Warn, advice, "%d %s; the last: %v", s.problems.Counts()[reason], bad, last.err)
}

func (s *Service) checkStorage() diag.Check {
	const name = "storage"
	st := s.log.Stats()
	s.mu.Lock()
	if st.Err == nil && st.Segments == 0 {
		st.Err = s.loadErr
	}
	s.mu.Unlock()
	switch {
	case errors.Is(st.Err, syscall.ENOSPC) || errors.Is(st.Err, syscall.EDQUOT):
		return fault(name, diag.Fail, "Free some room, or set tmns.record_size below what the disk holds. Live traffic goes on.",
			"the disk is full, with %d bytes of recordings: %v", st.Bytes, st.Err)
	case st.Err != nil:
		return fault(name, diag.Fail, "Check that tmns.record_dir can be written, or replace the card. Live traffic goes on.", "recording fails: %v", st.Err)
	case st.Damaged > 0:
		return fault(name, diag.Warn, "The rest can still be read. Fetch what matters and replace the card.", "%d of %d segments have damaged blocks", st.Damaged, st.Segments)
	case len(st.Foreign) > 0:
		return fault(name, diag.Warn, "Read them with the build that wrote them, or remove them; they do not count towards tmns.record_size.",
			"%d segments cannot be read: %s", len(st.Foreign), st.Foreign[0])
	case st.Unrecorded > 0:
		return fault(name, diag.Warn, "The disk was full or too slow: use a faster card, or raise tmns.buffer.", "%d bytes were never recorded", st.Unrecorded)
	case st.SlowestSync > s.syncInterval/2:
		return fault(name, diag.Warn, "A power cut could then lose more than tmns.sync_interval: use a faster card, or raise the interval.",
			"the disk once took %v to sync, over half of the %v interval", st.SlowestSync.Round(time.Millisecond), s.syncInterval)
	}
	return pass(name, "%d messages in %d of %d bytes", st.Messages, st.Bytes, s.recordSize)
}
