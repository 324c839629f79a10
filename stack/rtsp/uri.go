package rtsp

import (
	"net/netip"
	"strconv"
	"strings"
)

// A URI is a TmNS_Request_Defined_URI (26.4.1.4):
//
//	rtsp://host:port/TmNS/1.0/list/destination:port/-p/-o//dscp
type URI struct {
	Host string
	Port uint16 // DefaultPort when the text has none
	List List

	// Destination and DestinationPort say where data goes. Each is zero when
	// left to the Transport header.
	Destination     netip.Addr
	DestinationPort uint16

	Playback    bool  // "-p": mark data as playback; "-l" and the default mark it live
	CurrentTime bool  // "-c": timestamps follow the source's clock; "-o" is the default
	DSCP        uint8 // of the data channel
}

// ParseURI reads a URI. It accepts missing and doubled slashes between the
// parts after the version, and percent-encoding. A "#" starts a measurement ID
// here, which is why general URL parsers do not serve.
func ParseURI(text string) (URI, error) {
	const scheme = "rtsp://"
	u := URI{Port: DefaultPort}
	if len(text) < len(scheme) || !strings.EqualFold(text[:len(scheme)], scheme) {
		return u, Errorf(StatusBadRequest, "the URI %.40q does not start with %s", text, scheme)
	}
	authority, path, _ := strings.Cut(text[len(scheme):], "/")
	err := u.parseAuthority(authority)
	if err == nil {
		path, err = unescape(path)
	}
	if err != nil {
		return u, err
	}
	name, path, _ := strings.Cut(strings.TrimLeft(path, "/"), "/")
	path, ok := strings.CutPrefix(strings.TrimLeft(path, "/"), "1.0")
	if !strings.EqualFold(name, "TmNS") || !ok || path != "" && !strings.Contains("/&@#-", path[:1]) {
		return u, Errorf(StatusBadRequest, "the URI's path does not start with /TmNS/1.0/")
	}
	return u, u.parsePath(path)
}

func (u *URI) parseAuthority(text string) (err error) {
	host, port, hasPort := strings.Cut(text, ":")
	if !isHost(host) {
		return Errorf(StatusBadRequest, "%.40q is not a host name or IPv4 address", host)
	}
	if u.Host = host; hasPort {
		u.Port, err = parsePort(port, StatusBadRequest)
	}
	return err
}

func isHost(host string) bool {
	for label := range strings.SplitSeq(strings.TrimSuffix(host, "."), ".") {
		if label == "" || label[0] == '-' || label[len(label)-1] == '-' ||
			strings.Trim(strings.ToLower(label), "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
			return false
		}
	}
	return true
}

func parsePort(text string, status Status) (uint16, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	if err != nil || port == 0 {
		return 0, Errorf(status, "port %.20q is not a number from 1 to 65535", text)
	}
	return uint16(port), nil
}

// parseIPv4 reads four decimal numbers. The grammar allows leading zeros.
func parseIPv4(text string) (netip.Addr, bool) {
	var ip [4]byte
	parts := strings.Split(text, ".")
	if len(parts) != len(ip) {
		return netip.Addr{}, false
	}
	for i, part := range parts {
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil {
			return netip.Addr{}, false
		}
		ip[i] = byte(n)
	}
	return netip.AddrFrom4(ip), true
}

func unescape(text string) (string, error) {
	var b []byte
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '%' {
			digits := text[i+1 : min(i+3, len(text))]
			n, err := strconv.ParseUint(digits, 16, 8)
			if err != nil || len(digits) != 2 {
				return "", Errorf(StatusBadRequest, "the URI has a broken escape %q", "%"+digits)
			}
			c, i = byte(n), i+2
		}
		b = append(b, c)
	}
	return string(b), nil
}

// parsePath reads the optional parts, each told by how it starts.
func (u *URI) parsePath(path string) (err error) {
	seen := map[string]bool{}
	for _, part := range pathParts(path) {
		var what string
		switch {
		case strings.Contains("&@#", part[:1]):
			what = "list"
			u.List, err = ParseList(part)
		case part == "-p" || part == "-l":
			what, u.Playback = "playback option", part == "-p"
		case part == "-c" || part == "-o":
			what, u.CurrentTime = "time option", part == "-c"
		case strings.Contains(part, "."):
			what, err = "destination", u.parseDestination(part)
		default:
			dscp, err := strconv.ParseUint(part, 10, 6)
			if err != nil {
				return Errorf(StatusBadRequest, "%.20q in the URI is not a list, a destination, -l, -p, -o, -c or a DSCP from 0 to 63", part)
			}
			what, u.DSCP = "DSCP", uint8(dscp)
		}
		if err != nil {
			return err
		}
		if seen[what] {
			return Errorf(StatusBadRequest, "the URI has more than one %s", what)
		}
		seen[what] = true
	}
	return nil
}

// pathParts cuts at slashes, and around an option whose slashes were left out.
func pathParts(path string) []string {
	for _, option := range []string{"-l", "-p", "-o", "-c"} {
		path = strings.ReplaceAll(path, option, "/"+option+"/")
	}
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
}

func (u *URI) parseDestination(text string) (err error) {
	address, port, hasPort := strings.Cut(text, ":")
	var ok bool
	if u.Destination, ok = parseIPv4(address); !ok {
		return Errorf(StatusBadRequest, "the URI's destination %.40q is not an IPv4 address", address)
	}
	if hasPort {
		u.DestinationPort, err = parsePort(port, StatusBadRequest)
	}
	return err
}

// String returns the URI in the exact form of the grammar. The playback option
// is always there, since the standard gives it two different defaults.
func (u URI) String() string {
	s := "rtsp://" + u.Host + ":" + strconv.Itoa(int(u.Port)) + "/TmNS/1.0/"
	if list := u.List.String(); list != "" {
		s += list + "/"
	}
	if u.DestinationPort != 0 {
		s += netip.AddrPortFrom(u.Destination, u.DestinationPort).String() + "/"
	} else if u.Destination.IsValid() {
		s += u.Destination.String() + "/"
	}
	if u.Playback {
		s += "-p/"
	} else {
		s += "-l/"
	}
	if u.CurrentTime {
		s += "-c/"
	}
	if u.DSCP != 0 {
		s += "/" + strconv.Itoa(int(u.DSCP))
	}
	return s
}
