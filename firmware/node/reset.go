package node

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/fieldgate/fieldgate/boards"
	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/card"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// bareConfig is what a node that is not a board is reset or wiped to: it has no role, and sends nothing.
const bareConfig = `[node]

[radio]
interface = "lo"
`

// The keys that a reset keeps: those by which the node is reached, and those by which it is known.
var (
	reachKeys    = []string{"node.state_dir", "node.control", "console.port", "console.baud"}
	identityKeys = []string{"node.name", "jdss.country", "jdss.system", "update.trust"}
)

func (n *Node) reset(ctx context.Context, p configure.ResetParams) (out configure.Outcome, err error) {
	if err := n.mayChange(p.Options); err != nil {
		return out, err
	}
	text, keys := []byte(bareConfig), slices.Concat(reachKeys, identityKeys)
	if p.Role == "" && boot.IsFirmware() {
		if text, p.Files, err = n.flashed(); err != nil {
			return out, err
		}
		keys = []string{"node.state_dir"}
	} else if p.Role != "" {
		if text, err = boards.Role(p.Role); err != nil {
			return out, refusal(err)
		}
		text = boards.Personalize(text, []byte(n.name()))
	}
	file, err := withKept(n.path, text, n.setup.Load().file, keys)
	if err != nil {
		return out, err
	}
	return n.change(ctx, file, p.Options)
}

// withKept parses text, and gives it old's values for the keys. It does not turn on JDSS for that.
func withKept(path string, text []byte, old *config.File, keys []string) (*config.File, error) {
	file, err := config.Parse(path, text)
	for _, key := range keys {
		if err != nil {
			break
		}
		_, hasJDSS, _ := file.Get("jdss")
		if value, isSet, _ := old.Get(key); isSet && (hasJDSS || !strings.HasPrefix(key, "jdss.")) {
			file, err = file.Set(key, value)
		}
	}
	return file, err
}

// flashed returns the config that the card was flashed with, and offers its files as uploads.
func (n *Node) flashed() (text []byte, files configure.Files, err error) {
	report, err := boot.ReadReport()
	if err != nil {
		return nil, nil, err
	}
	disk, err := os.Open(report.Card)
	if err != nil {
		return nil, nil, fmt.Errorf("read the card: %w: name a role instead", err)
	}
	defer disk.Close()
	seed, err := card.ReadSeed(disk)
	if err != nil {
		return nil, nil, err
	}
	files = configure.Files{}
	for _, f := range seed {
		if f.Name == card.ConfigName {
			continue
		}
		if files[f.Name], err = upload.In(n.settings.stateDir).Put(f.Data); err != nil {
			return nil, nil, err
		}
	}
	text, err = boot.FlashedConfig(seed)
	return text, files, err
}
