package radio

import (
	"fmt"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// gagHandle tells our queue from one that someone else gave the interface.
const gagHandle = 0x4647_0000

// keepSilence holds everything off the air while silence lasts, the kernel's own ARP and IGMP too,
// by giving the interface a queue with room for no packet. The queue outlives this process, so
// that a restart of the gateway does not break the silence.
func (k *keeper) keepSilence() error {
	if !k.managed() || k.gagged != nil && *k.gagged == k.silent {
		return nil
	}
	if k.silent {
		if err := changeQueue(k.index, unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE); err != nil {
			return fmt.Errorf("block sending for radio silence: %w", err)
		}
	} else if err := changeQueue(k.index, unix.RTM_DELQDISC, 0); err != nil && k.gagged != nil {
		// On an interface just found, the error only says that there was no such queue.
		return fmt.Errorf("end radio silence: %w", err)
	} else {
		k.release() // to do again what the silence swallowed: DHCP, the duplicate check, the joining of groups
	}
	k.gagged = new(k.silent)
	return nil
}

func changeQueue(index, operation, flags int) error {
	request := nl.NewNetlinkRequest(operation, flags|unix.NLM_F_ACK)
	request.AddData(&nl.TcMsg{Ifindex: int32(index), Handle: gagHandle, Parent: netlink.HANDLE_ROOT})
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated("pfifo")))
	request.AddData(nl.NewRtAttr(nl.TCA_OPTIONS, nl.Uint32Attr(0))) // the limit
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}
