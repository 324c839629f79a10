// Package jdssiem implements the JDSS Information Exchange Mechanism of
// AEP-76 Volume IV: its five messages, and the engine that keeps gateways in sync.
package jdssiem

import "strings"

// Namespace is the XML namespace of the envelope.
const Namespace = "urn:int:nato:standard:LCG1:JDSSIEM:1.1"

// Limits on one message. Beyond them, Decode fails.
const (
	MaxSize     = 2 << 20 // bytes of XML
	MaxDepth    = 64      // nested elements
	MaxPayloads = 4096    // in a FullSyncReply
	MaxSets     = 64      // of one gateway
	MaxWindow   = 256     // messages in a repair window, and SPNs that we ask for in one set
	maxAsked    = 16384   // SPNs that a peer may list in one request
	maxIDLength = 64
)

// A Kind is one of the five messages.
type Kind uint8

// The kinds of Message.
const (
	PayloadMessage Kind = iota + 1
	HeartBeat
	SyncRequest
	MessageSyncReply
	FullSyncReply
)

var kindNames = [...]string{"", "PayloadMessage", "HeartBeat", "SyncRequest", "MessageSyncReply", "FullSyncReply"}

// String returns the name of the kind's element.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return ""
	}
	return kindNames[k]
}

// A Gateway names one run of one gateway (4.1).
type Gateway struct {
	ID      string `json:"gateway_id"` // a UUID
	Session int64  `json:"session_id"`
}

// is compares as UUIDs do, without regard to letter case.
func (g Gateway) is(other Gateway) bool {
	return g.Session == other.Session && strings.EqualFold(g.ID, other.ID)
}

// SetInfo is the synchronisation meta-data of one sync set (4.2.1).
type SetInfo struct {
	Set          uint32 `json:"sync_set"`
	SPN          uint32 `json:"spn"`               // of this payload; in a heartbeat or a full sync reply, the current one
	TrailingEdge uint32 `json:"trailing_edge_spn"` // meaningful only with HasWindow
	HasWindow    bool   `json:"has_window"`
	FullSync     bool   `json:"full_sync_supported"`
}

// A Request asks for some messages of a sync set or, with Full, for all its current data.
type Request struct {
	Set  uint32   `json:"sync_set"`
	Full bool     `json:"full"`
	SPNs []uint32 `json:"spns,omitempty"`
}

// A Message is one JDSSIEM protocol message.
type Message struct {
	Kind   Kind
	Source Gateway
	// Target is the one gateway that should act, or the zero value for all.
	Target Gateway
	// Sets has any number of entries in a HeartBeat, one in a reply, and one in
	// a PayloadMessage that can be synchronised.
	Sets []SetInfo
	// Requests are those of a SyncRequest.
	Requests []Request
	// Payloads are JDSSDM messages, each a whole XML document in UTF-8. A
	// PayloadMessage or MessageSyncReply has one, a FullSyncReply any number.
	Payloads [][]byte
}
