package mib

import (
	"encoding/json"

	"github.com/fieldgate/fieldgate/firmware/control"
)

// Status is the service's object in "status".
type Status struct {
	Antenna   uint16            `json:"antenna"`
	Group     string            `json:"group"`
	Listen    string            `json:"listen"`    // the service port; empty while there is no socket
	Interface string            `json:"interface"` // the one in use; empty if the routing table decides
	Devices   int               `json:"devices"`
	Points    int               `json:"points"`
	Records   uint64            `json:"records_sent"`
	Bytes     uint64            `json:"bytes_sent"`
	Requests  uint64            `json:"requests"`
	Sets      uint64            `json:"sets"`
	Problems  map[string]uint64 `json:"problems"`
}

// Status returns a [Status].
func (s *Service) Status() json.RawMessage {
	status, _ := s.status()
	return control.JSON(status)
}

// status also returns why records are not being sent, if they are not.
func (s *Service) status() (status Status, fault error) {
	status = Status{
		Antenna: s.settings.antenna, Group: s.settings.group.String(),
		Requests: s.requests.Load(), Sets: s.sets.Load(), Problems: s.problems.Counts(),
	}
	for _, d := range s.list() {
		status.Devices++
		status.Points += len(d.points)
	}
	s.link.mu.Lock()
	defer s.link.mu.Unlock()
	status.Records, status.Bytes = s.link.records, s.link.bytes
	if s.link.conn != nil {
		status.Interface, _, _ = s.chooseInterface()
		status.Listen = s.link.conn.LocalAddr().String()
	}
	return status, s.link.fault
}
