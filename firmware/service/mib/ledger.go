package mib

import (
	"net/netip"
	"sync"
	"time"

	"github.com/fieldgate/fieldgate/stack/mib/port"
)

const (
	// ledgerTime outlasts any token, so a late copy of a request that the ledger
	// has forgotten is refused for its token.
	ledgerTime = 2 * tokenEpoch
	ledgerSize = 8192
)

// A ledger remembers recent sets, so that a repeated request is applied once.
type ledger struct {
	mu      sync.Mutex
	entries map[ledgerKey]*ledgerEntry
	order   []ledgerKey // oldest first
}

// A ledgerKey has no port, so a client may repeat a request from a new socket.
type ledgerKey struct {
	from [4]byte
	id   int64
}

type ledgerEntry struct {
	at      time.Duration
	content string      // what was asked
	result  port.Result // empty until the write ends
	detail  string
}

func keyOf(from netip.AddrPort, id int64) ledgerKey { return ledgerKey{from.Addr().As4(), id} }

func (l *ledger) find(key ledgerKey) (ledgerEntry, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if e := l.entries[key]; e != nil {
		return *e, true
	}
	return ledgerEntry{}, false
}

// open notes a new request. It reports false if there is no room, for it never
// forgets a request early.
func (l *ledger) open(key ledgerKey, content string, now time.Duration) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.order) > 0 && now-l.entries[l.order[0]].at > ledgerTime {
		delete(l.entries, l.order[0])
		l.order = l.order[1:]
	}
	if len(l.order) >= ledgerSize {
		return false
	}
	if l.entries == nil {
		l.entries = make(map[ledgerKey]*ledgerEntry)
	}
	l.entries[key], l.order = &ledgerEntry{at: now, content: content}, append(l.order, key)
	return true
}

func (l *ledger) close(key ledgerKey, result port.Result, detail string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if e := l.entries[key]; e != nil {
		e.result, e.detail = result, detail
	}
}
