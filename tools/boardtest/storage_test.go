//go:build board && linux

package boardtest

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
	"github.com/fieldgate/fieldgate/tools/internal/qemu"
)

func TestTheDataPartitionGrowsAndSurvivesAPowerCut(t *testing.T) {
	long(t)
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t))
	m.Card.Flash("--size", "any")
	must(t, m.Card.Truncate(8<<30))
	m.Card.Configure("[node]\nname = \"flashed\"\n[jdss]\n", card.File{Name: "schemas/a.xsd", Data: []byte("<a/>")})
	m.PowerOn().Until("a grown partition", func(s qemu.Status) bool { return s.Node.Name == "flashed" && s.Board.Storage.SizeBytes > 7<<30 })
	m.Diagnosed("board.storage", diag.Pass, "no errors")
	m.Ctl("jdss", "silence", "on")
	m.Shell(`test "$(cat /data/schemas/a.xsd)" = "<a/>"
		echo '[node' > /data/fieldgate.toml; sync
		(while :; do mkdir -p /data/busy; head -c 99999 /dev/zero > /data/busy/$RANDOM; sync; done) >/dev/null 2>&1 &
		sleep 2`)
	m.PowerCut()

	s := m.PowerOn().Until("an answer", answering)
	if s.Board.Boots != 2 || s.Board.LastEnding != boot.PowerLoss || s.Board.DataError != "" || s.Node.Name != "flashed" {
		t.Errorf("%+v", s)
	}
	m.Diagnosed("config.state", diag.Fail, "/data/fieldgate.toml:1")
	m.Shell(findGateway + `rm -r /data/state/config; kill -KILL $gateway`)
	m.Diagnosed("board.config", diag.Fail, "/data/fieldgate.toml:1") // with no last good config, init steps in
	m.Await("running on defaults")
	m.Diagnosed("jdss.peers_hear_us", diag.Warn, "radio silence is on")
	m.Ctl("board", "reboot")
	m.AwaitReset()
	m.PowerCut()
	_, err := debian.Run("", nil, "e2fsck", "-fn", fmt.Sprint(m.Card.Name(), "?offset=", card.DataArea.Offset))
	must(t, err)
}

func TestADamagedDataPartitionBootsOnDefaultsAndIsLeftAlone(t *testing.T) {
	t.Parallel()
	m := qemu.New(t, workshop.Stock(t, "qemu-virt"))
	const superblock = 1024
	m.Card.Spoil(card.DataArea.Offset + superblock)
	before := m.Card.Region(card.DataArea)
	m.PowerOn().PlugRadio("02:00:00:00:00:01")
	m.Await("the data partition is damaged")
	m.Until("the radio up", radioIs("up"))
	m.Diagnosed("board.storage", diag.Fail, "runs on defaults")
	m.PowerCut()
	if !bytes.Equal(m.Card.Region(card.DataArea), before) {
		t.Error("the damaged partition was written to")
	}
}

func TestAFullAndThenFailingDataPartitionIsDiagnosed(t *testing.T) {
	long(t)
	t.Parallel()
	m := qemu.New(t, workshop.Probed(t)).PowerOn()
	m.Diagnosed("board.space", diag.Pass, "free")
	m.Shell(`fallocate -l 1000000000 /data/filler || true; sync; cat /dev/zero > /data/rest || true`)
	m.Diagnosed("board.space", diag.Fail, "full")
	m.Shell(`echo test > /sys/fs/ext4/vda4/trigger_fs_error`)
	m.Diagnosed("board.storage", diag.Fail, "read-only")
}
