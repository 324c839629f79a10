package jdssiem

import (
	"errors"
	"fmt"
)

// A shape gives the fewest and the most of each part that a kind of message has.
type shape struct{ sets, requests, payloads [2]int }

var shapes = [...]shape{
	PayloadMessage:   {sets: [2]int{0, 1}, payloads: [2]int{1, 1}},
	HeartBeat:        {sets: [2]int{0, MaxSets}},
	SyncRequest:      {requests: [2]int{0, 2 * MaxSets}},
	MessageSyncReply: {sets: [2]int{1, 1}, payloads: [2]int{1, 1}}, // MSR010
	FullSyncReply:    {sets: [2]int{1, 1}, payloads: [2]int{0, MaxPayloads}},
}

// check holds the rules that Append and Decode share.
func (m *Message) check() error {
	if m.Kind.String() == "" {
		return errors.New("jdssiem: the message has none of the five bodies")
	}
	if m.Source.ID == "" {
		return errors.New("jdssiem: the message has no SourceGateway")
	}
	if max(len(m.Source.ID), len(m.Target.ID)) > maxIDLength {
		return fmt.Errorf("jdssiem: a GatewayID is longer than %d bytes", maxIDLength)
	}
	s := shapes[m.Kind]
	for _, part := range [...]struct {
		name   string
		count  int
		bounds [2]int
	}{{"sync sets", len(m.Sets), s.sets}, {"requests", len(m.Requests), s.requests}, {"payloads", len(m.Payloads), s.payloads}} {
		if part.count < part.bounds[0] || part.count > part.bounds[1] {
			return fmt.Errorf("jdssiem: a %v has %d to %d %s, not %d", m.Kind, part.bounds[0], part.bounds[1], part.name, part.count)
		}
	}
	return nil
}
