package irig168

import (
	"context"
	"net/netip"
	"time"

	"github.com/fieldgate/fieldgate/drivers/udp"
)

// relayRetry is the pause before a UDP source that failed is opened again.
const relayRetry = 2 * time.Second

// runRelay passes UDP datagrams through. A failure is this mission's malfunction, and stops no other.
func (m *Mission) runRelay(ctx context.Context) error {
	buf := make([]byte, udp.MaxPayload)
	for {
		err := m.relayOnce(ctx, buf)
		if ctx.Err() != nil {
			return nil
		}
		m.setFault(err)
		m.service.problems.Count(m.service.env.Log, "source_failed", netip.AddrPort{}, err)
		if !pause(ctx, relayRetry) {
			return nil
		}
	}
}

func (m *Mission) relayOnce(ctx context.Context, buf []byte) error {
	conn, err := udp.Open(*m.relay)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.SetReadDeadline(time.Unix(1, 0)) })()
	m.setFault(nil)
	for {
		n, from, err := conn.Read(buf)
		if err != nil {
			return err
		}
		if err := m.pushData(buf[:n]); err != nil && err != ErrNotRunning {
			m.service.problems.Count(m.service.env.Log, "source_dropped", from, err)
		}
	}
}

func (m *Mission) setFault(err error) {
	m.service.mu.Lock()
	defer m.service.mu.Unlock()
	m.fault = err
}
