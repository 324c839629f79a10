// Package service is what every service of a node has in common: how it is
// configured, supervised and asked for its state. The services are its subfolders.
package service

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/netip"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
)

// A Definition is a service's entry in the node's list.
type Definition struct {
	// Name is that of the config table, the status object and the control calls' prefix.
	Name string
	// Always runs the service even if the config has no such table.
	Always bool
	// Load reads the service's settings from the top-level table and records
	// problems there. It opens no socket and writes nothing, because a laptop
	// calls it to check a file. It must not keep root.
	Load func(root *config.Table, env *Env) Service
}

// A Service outlives each call of its Run: its other methods work, from any
// goroutine, before, during and between them.
type Service interface {
	// Run does the work until ctx ends. If it fails or panics it is called again
	// after a pause. It calls Env.Ready once it serves.
	Run(ctx context.Context) error
	// Status returns the service's object in "status".
	Status() json.RawMessage
	// Checks examines the service without sending anything.
	Checks() []diag.Check
	// Calls adds the service's control calls.
	Calls(*control.Mux)
}

// An Env is what a node gives one service.
type Env struct {
	// Node is the node's name.
	Node string
	// StateDir is the service's own folder. The service makes it if it needs it.
	StateDir string
	Log      *slog.Logger
	// Radio is set by the radio service and followed by those that use the radio.
	Radio *Value[Link]
	// Ready tells the supervisor that Run has opened what it needs.
	Ready func()
	// Find returns another service, or nil. During Load it sees only those earlier in the list.
	// A config change that replaces the answer replaces this service too.
	Find func(name string) Service
}

// A Link is the radio's network interface. Any change, such as a new Index
// after a replug, means that sockets on it must be opened again.
type Link struct {
	Up    bool // it carries traffic
	Name  string
	Index int
	MTU   int
	Addr  netip.Addr
}
