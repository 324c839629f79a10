package radio

import (
	"context"
	"os"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// watchTransmit notices a radio that has a carrier and yet takes no packets: a frame was handed to
// the driver, and ResetAfter later the driver has finished sending none. It sleeps while nothing
// is sent. If it cannot watch, the radio is taken to be well.
func (s *session) watchTransmit(ctx context.Context) {
	for ctx.Err() == nil {
		before, ok := s.packetsSent()
		if !ok || s.awaitFrame(ctx) != nil || !sleep(ctx, s.ResetAfter) {
			return
		}
		if after, ok := s.packetsSent(); ok && after == before {
			s.setWedged(true)
			for ok && after == before && sleep(ctx, min(s.ResetAfter/4, time.Second)) {
				after, ok = s.packetsSent()
			}
			s.setWedged(false)
		}
	}
}

func (s *session) setWedged(wedged bool) {
	s.wedged.Store(wedged)
	s.wake.raise()
}

func (s *session) packetsSent() (uint64, bool) {
	link, err := netlink.LinkByIndex(s.link.Attrs().Index)
	if err != nil || link.Attrs().Statistics == nil {
		return 0, false
	}
	return link.Attrs().Statistics.TxPackets, true
}

// awaitFrame returns once a frame goes out.
func (s *session) awaitFrame(ctx context.Context) error {
	const packetType = 0xfffff000 + 4 // SKF_AD_OFF + SKF_AD_PKTTYPE
	outgoingOnly := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: packetType},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.PACKET_OUTGOING, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: 0},
	}
	socket, err := openPacketSocket(s.link.Attrs().Index, unix.ETH_P_ALL, func(fd int) error {
		program := unix.SockFprog{Len: uint16(len(outgoingOnly)), Filter: &outgoingOnly[0]}
		return os.NewSyscallError("setsockopt", unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program))
	})
	if err != nil {
		return err
	}
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { socket.Close() })()
	_, err = socket.Read(make([]byte, 1))
	return err
}
