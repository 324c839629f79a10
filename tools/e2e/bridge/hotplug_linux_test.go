package bridge

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/ownforce"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// A veth pair in a namespace stands for a phone's USB cable, and a second node on that link for the phone.
func TestTAKFollowsALinkThatComesAndGoes(t *testing.T) {
	t.Parallel()
	name := fmt.Sprint("fg-tak-", os.Getpid())
	if out, err := exec.Command("ip", "netns", "add", name).CombinedOutput(); err != nil {
		t.Skipf("this needs root and iproute2: %v: %s", err, out)
	}
	t.Cleanup(func() { exec.Command("ip", "netns", "delete", name).Run() })
	ip := func(commands ...string) {
		t.Helper()
		for _, command := range commands {
			if out, err := exec.Command("ip", append([]string{"-n", name}, strings.Fields(command)...)...).CombinedOutput(); err != nil {
				t.Fatalf("ip %s: %v: %s", command, err, out)
			}
		}
	}
	start := func(link string) *rig.Node {
		n := rig.NewNode(t, rig.Dir(t), link, newRadioNet(t).config(1)+fmt.Sprintf("[tak]\ninterface = %q\n", link))
		n.Wrap = []string{"ip", "netns", "exec", name}
		return onAir(t, n.Up())
	}
	takOf := func(n *rig.Node) tak.Status {
		return rig.Call[struct{ TAK tak.Status }](n, "status", control.None{}).TAK
	}

	ip("link set lo up")
	gateway, phone, elsewhere := start("usb0"), start("usb0"), start("lo")
	for round := range uint64(2) {
		rig.Eventually(t, "the link is seen to be missing", func() bool { return !takOf(gateway).Open && !takOf(phone).Open })
		ip("link add usb0 type veth peer name phone", "address add 192.0.2.1/24 dev usb0", "link set usb0 up", "link set phone up")
		before, count := takOf(phone).Received, 0
		rig.Eventually(t, "chat crosses the link", func() bool {
			count++
			send(t, gateway, ownforce.Message{Kind: jdssdm.GenInfo, ID: fmt.Sprint(round, "-", count), Originator: "hq"})
			return takOf(phone).Received > before
		})
		ip("link delete usb0")
	}
	if n := takOf(elsewhere).Received; n != 0 {
		t.Errorf("%d events were heard on a link that the gateway's config does not name", n)
	}
}
