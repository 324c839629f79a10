// Package mdl reads the Metadata Description Language of IRIG 106 Chapter 23,
// in its 1.0.0 and 0.8.19 dialects, as far as moving data needs it: messages,
// the packages in them, the bits that each measurement occupies, and the
// applications that send and receive. It writes the 1.0.0 dialect.
package mdl

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A Document holds an MDL file's definitions, in the file's order.
type Document struct {
	Dialect      string // "1.0.0" or "0.8.19", told by the namespace
	Messages     []*Message
	Packages     []*Package
	Measurements []*Measurement
	Apps         []*App

	// Warnings name what was left out because it could not be followed, such
	// as a reference to nothing. Real exports have them. Only the first
	// MaxWarnings are kept; WarningCount has the total.
	Warnings     []*Error
	WarningCount int
}

// A Message is a MessageDefinition.
type Message struct {
	ID         uint32
	Name       string
	Address    netip.Addr // zero when not given
	Port       uint16     // 0 when not given
	DSCP       uint8
	MaxLength  int           // bytes; 0 when not given
	MaxLatency time.Duration // 0 when not given
	Packages   []*Package    // in their stated order
}

// Destination returns where the message is sent, by the precedence of 26.3.2:
// its own address and port; its address and port 55555; broadcast and port 55555.
func (m *Message) Destination() netip.AddrPort {
	switch {
	case !m.Address.IsValid():
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{255, 255, 255, 255}), tmns.DefaultPort)
	case m.Port == 0:
		return netip.AddrPortFrom(m.Address, tmns.DefaultPort)
	}
	return netip.AddrPortFrom(m.Address, m.Port)
}

// A Measurement is one thing that is measured.
type Measurement struct {
	ID       uint32
	Name     string
	Constant bool // every sample is Value
	Value    uint64
}

// An App is a TmNS application: a role that a node can play.
type App struct {
	Name, RoleID string
	Sends        []Output   // as an LTC data source
	Receives     []*Message // as an LTC data sink
	RCSource     *RCSource  // nil unless it answers RTSP requests
}

// An Output is a message that an application sends.
type Output struct {
	Message *Message
	TTL     uint8 // 0 when not given
}

// An RCSource is a TmNSRCDataSource.
type RCSource struct {
	Port     uint16 // 0 when not given
	Messages []*Message
}

// Message returns the first definition of mdid, or nil.
func (d *Document) Message(mdid uint32) *Message {
	if i := slices.IndexFunc(d.Messages, func(m *Message) bool { return m.ID == mdid }); i >= 0 {
		return d.Messages[i]
	}
	return nil
}

// Package returns the first definition of pdid, or nil.
func (d *Document) Package(pdid uint32) *Package { return findPackage(d.Packages, pdid) }

// Package returns the definition of pdid among those that m may carry, or nil.
func (m *Message) Package(pdid uint32) *Package { return findPackage(m.Packages, pdid) }

func findPackage(packages []*Package, pdid uint32) *Package {
	for _, p := range packages {
		if p.ID == pdid {
			return p
		}
	}
	return nil
}

// Role returns the application with the given RoleID or, failing that, Name.
func (d *Document) Role(name string) (*App, error) {
	var byRole, byName []*App
	var roles []string
	for _, a := range d.Apps {
		if a.RoleID == name {
			byRole = append(byRole, a)
		} else if a.Name == name {
			byName = append(byName, a)
		}
		if len(a.Sends)+len(a.Receives) > 0 || a.RCSource != nil {
			roles = append(roles, a.RoleID)
		}
	}
	if byRole == nil {
		byRole = byName
	}
	switch len(byRole) {
	case 0:
		return nil, fmt.Errorf("the MDL has no role %q; those that move data are %q", name, roles)
	case 1:
		return byRole[0], nil
	}
	return nil, fmt.Errorf("%d applications in the MDL go by %q; name one by a RoleID of its own, from %q", len(byRole), name, roles)
}

// An Error names a place in an MDL file and what is wrong there.
type Error struct {
	Line    int
	Element string // empty outside the root element
	Problem string
}

func (e *Error) Error() string {
	if e.Element == "" {
		return fmt.Sprintf("line %d: %s", e.Line, e.Problem)
	}
	return fmt.Sprintf("line %d: <%s>: %s", e.Line, e.Element, e.Problem)
}
