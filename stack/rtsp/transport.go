package rtsp

import (
	"net/netip"
	"strconv"
	"strings"
)

// A Transport is one choice in a Transport header (26.4.1.1).
type Transport struct {
	TCP         bool // data has a TCP connection of its own; otherwise it goes by UDP
	Multicast   bool
	Destination netip.Addr // zero for the client's own address
	Host        string     // in place of Destination, when that is given as a name
	TTL         uint8      // 0 when not given
	Port        uint16     // the client's; of a range, the first
}

// ParseTransports returns the choices that TmNS defines, in the client's order
// of preference. It fails only if there is none.
func ParseTransports(text string) ([]Transport, error) {
	var choices []Transport
	var first error
	for spec := range strings.SplitSeq(text, ",") {
		t, err := parseTransport(spec)
		if err == nil {
			choices = append(choices, t)
		} else if first == nil {
			first = err
		}
	}
	if choices == nil {
		return nil, first
	}
	return choices, nil
}

func parseTransport(spec string) (t Transport, err error) {
	name, parameters, _ := strings.Cut(spec, ";")
	switch strings.ToUpper(strings.TrimSpace(name)) {
	case "TMNS/TMNSP/TCP":
		t.TCP = true
	case "TMNS/TMNSP/UDP", "TMNS/TMNSP":
	default:
		return t, Errorf(StatusUnsupportedTransport, "%.40q is not TMNS/TMNSP/TCP or TMNS/TMNSP/UDP", name)
	}
	for parameter := range strings.SplitSeq(parameters, ";") {
		key, value, _ := strings.Cut(parameter, "=")
		if err := t.set(strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)); err != nil {
			return t, err
		}
	}
	if t.TCP && t.Multicast {
		return t, Errorf(StatusUnsupportedTransport, "TCP cannot be multicast")
	}
	return t, nil
}

// set applies a parameter. Unknown ones are ignored, as RFC 2326 asks.
func (t *Transport) set(key, value string) (err error) {
	switch key {
	case "unicast", "multicast":
		t.Multicast = key == "multicast"
	case "destination":
		var ok bool
		t.Host = ""
		if t.Destination, ok = parseIPv4(value); ok || value == "" {
			break
		}
		if t.Host = value; !isHost(value) || strings.Trim(value, "0123456789.") == "" {
			return Errorf(StatusUnsupportedTransport, "destination %.40q is not a host name or IPv4 address", value)
		}
	case "ttl":
		ttl, err := strconv.ParseUint(value, 10, 8)
		if err != nil {
			return Errorf(StatusUnsupportedTransport, "ttl %.20q is not a number from 0 to 255", value)
		}
		t.TTL = uint8(ttl)
	case "client_port", "port":
		first, _, _ := strings.Cut(value, "-")
		t.Port, err = parsePort(first, StatusUnsupportedTransport)
	case "interleaved":
		return Errorf(StatusUnsupportedTransport, "TmNS data is never interleaved with the control channel")
	}
	return err
}

// String returns the choice as it stands in the header.
func (t Transport) String() string {
	lower, cast := "UDP", "unicast"
	if t.TCP {
		lower = "TCP"
	}
	if t.Multicast {
		cast = "multicast"
	}
	s := "TMNS/TMNSP/" + lower + ";" + cast
	if t.Destination.IsValid() {
		s += ";destination=" + t.Destination.String()
	} else if t.Host != "" {
		s += ";destination=" + t.Host
	}
	if t.TTL != 0 {
		s += ";ttl=" + strconv.Itoa(int(t.TTL))
	}
	if t.Port != 0 {
		s += ";client_port=" + strconv.Itoa(int(t.Port))
	}
	return s
}
