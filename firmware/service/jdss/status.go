package jdss

import (
	"encoding/json"
	"errors"

	"github.com/fieldgate/fieldgate/firmware/control"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
)

// Status is the "jdss" object in the result of "status".
type Status struct {
	Running   bool     `json:"running"`
	Profile   string   `json:"profile"`
	Transport string   `json:"transport"` // "multicast", "tcp_listen" or "tcp_connect"
	Endpoints []string `json:"endpoints"`
	gateway.Status
	MTUError     string            `json:"mtu_error,omitempty"`
	StorageError string            `json:"storage_error,omitempty"`
	Problems     map[string]uint64 `json:"problems"`
}

// Snapshot returns the service's status.
func (s *Service) Snapshot() Status {
	status := Status{Profile: s.settings.profile.Name, Transport: "multicast", Problems: s.problems.Counts()}
	switch {
	case s.settings.listen.IsValid():
		status.Transport, status.Endpoints = "tcp_listen", []string{s.settings.listen.String()}
	case s.settings.connect.IsValid():
		status.Transport, status.Endpoints = "tcp_connect", []string{s.settings.connect.String()}
	default:
		for _, stack := range s.settings.gateway.Mode.Stacks() {
			status.Endpoints = append(status.Endpoints, s.settings.groups[stack].String())
		}
	}
	status.Running = nil == s.locked(func(n *session, now gateway.Time) {
		status.Status, status.MTUError = n.gateway.Status(now), s.mtuError
		if err := errors.Join(n.identityError, n.journalError); err != nil {
			status.StorageError = err.Error()
		}
	})
	return status
}

// Status implements service.Service.
func (s *Service) Status() json.RawMessage { return control.JSON(s.Snapshot()) }
