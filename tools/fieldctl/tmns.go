package main

import (
	"fmt"
	"net/netip"
	"os"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/stack/mdl"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

func init() { register("tmns", "Send, watch, fetch and convert TmNS telemetry.", &tmnsCmd{}) }

type tmnsCmd struct {
	MDL    tmnsMDLCmd    `cmd:"" name:"mdl" help:"Show what an MDL file defines."`
	Listen tmnsListenCmd `cmd:"" help:"Show the rate and losses of each MDID on the network."`
	Get    tmnsGetCmd    `cmd:"" help:"Fetch recorded or live data from a source over RTSP."`
	Export tmnsExportCmd `cmd:"" help:"Convert a capture, a fetched file or a recorder's folder."`
	Replay tmnsReplayCmd `cmd:"" help:"Send a capture onto the network at its own pace."`
	Push   tmnsPushCmd   `cmd:"" help:"Give a node packages to send."`
}

// tmnsReadMDL reads a file; no path gives no document.
func tmnsReadMDL(path string) (*mdl.Document, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	doc, err := mdl.Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return doc, nil
}

// A tmnsID is an MDID or PDID on the command line.
type tmnsID uint32

// UnmarshalText reads decimal, as in URIs, or 0x and 0b, as in the MDL.
func (id *tmnsID) UnmarshalText(text []byte) error {
	s, base := strings.ToLower(string(text)), 10
	if strings.HasPrefix(s, "0x") || strings.HasPrefix(s, "0b") {
		base = 0
	}
	n, err := strconv.ParseUint(s, base, 32)
	if err != nil {
		return fmt.Errorf("%q is not a 32-bit ID: write it in decimal or with 0x", text)
	}
	*id = tmnsID(n)
	return nil
}

// tmnsAddress reads HOST, HOST:PORT, :PORT or PORT.
func tmnsAddress(what, text string) (netip.AddrPort, error) {
	if _, err := strconv.ParseUint(text, 10, 16); err == nil {
		text = ":" + text
	}
	return mibAddress(what, text, tmns.DefaultPort)
}

// tmnsBytes writes a size for a person.
func tmnsBytes(n uint64) string {
	switch {
	case n >= 1e9:
		return fmt.Sprintf("%.2f GB", float64(n)/1e9)
	case n >= 1e6:
		return fmt.Sprintf("%.1f MB", float64(n)/1e6)
	}
	return fmt.Sprintf("%d bytes", n)
}
