package node

import (
	"context"
	"maps"
	"path/filepath"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// A setup is one config and the services loaded from it. It does not change once it is installed.
type setup struct {
	file     *config.File
	settings settings
	units    []*unit
	digests  map[string]config.Digest   // of what each service read
	adopted  map[string]service.Service // the settings that adopters are to take

	// source is the config file as it was last read or written.
	source []byte
	// fallback says why file is the last good config and not source, and filesDir has its files.
	fallback, filesDir string
}

func (s *setup) unit(name string) *unit {
	if i := slices.IndexFunc(s.units, func(u *unit) bool { return u.name == name }); i >= 0 {
		return s.units[i]
	}
	return nil
}

// plan loads file, and returns its setup or config.Problems. The setup shares with the present one
// each unit that the change does not touch.
func (n *Node) plan(file *config.File) (next *setup, err error) {
	// A service may find a later one once it runs, so one pass cannot see all that must be replaced.
	stale := map[string]bool{}
	for again := true; again; {
		err = service.Together(context.Background(), func(context.Context) error { // which survives a panic
			next = n.loadAll(file, stale)
			return file.Err()
		})
		if err != nil {
			return nil, err
		}
		again = false
		for _, u := range n.units() {
			if next.unit(u.name) == u && !u.fits(next, func(string) bool { return true }) {
				stale[u.name], again = true, true
			}
		}
	}
	return next, nil
}

func (n *Node) loadAll(file *config.File, stale map[string]bool) *setup {
	now, root := n.setup.Load(), file.Root()
	next := &setup{file: file, settings: readSettings(root.Table("node")), digests: map[string]config.Digest{}, adopted: map[string]service.Service{}}
	decided := map[string]bool{}
	for _, def := range services {
		if root.Has(def.Name) || def.Always {
			var u *unit
			next.digests[def.Name] = file.Track(func() { u = n.load(def, next) })
			old := now.unit(def.Name)
			if h, ok := u.service.(heir); ok && old != nil {
				h.Inherit(old.service)
			}
			if old != nil && !stale[def.Name] && old.fits(next, func(name string) bool { return decided[name] }) {
				if next.digests[def.Name] == now.digests[def.Name] {
					u = old
				} else if _, ok := old.service.(adopter); ok {
					next.adopted[def.Name], u = u.service, old
				}
			}
			next.units = append(next.units, u)
		}
		decided[def.Name] = true
	}
	return next
}

func (n *Node) load(def service.Definition, s *setup) *unit {
	u := &unit{name: def.Name, log: n.log.With("service", def.Name), stopped: make(chan struct{}), peers: s, found: map[string]*unit{}}
	u.service = def.Load(s.file.Root(), &service.Env{
		Node:     s.settings.name,
		StateDir: filepath.Join(n.settings.stateDir, def.Name),
		Log:      u.log,
		Radio:    &n.radio,
		Ready:    u.supervisor.Ready,
		Find:     u.find,
	})
	return u
}

// install makes next the setup, and gives its new units their calls.
func (n *Node) install(next *setup) {
	n.level.Set(next.settings.level)
	for _, u := range next.units {
		if u.join(next); u.calls == nil {
			u.mount(&n.mux)
		}
	}
	for _, old := range n.setup.Swap(next).units {
		if u := next.unit(old.name); u == nil {
			old.calls.Remove(nil)
		} else if u != old {
			old.calls.Remove(u.calls)
		}
	}
}

// switchTo stops what next does not keep, holders before what they hold, and starts what is new.
// It returns the names of the services that start or take new settings, and of those that are gone.
func (n *Node) switchTo(ctx context.Context, next *setup) (restarted, stopped []string, err error) {
	for name, successor := range next.adopted {
		if err := next.unit(name).service.(adopter).Adopt(successor); err != nil {
			return nil, nil, err
		}
	}
	restarted, stopped = slices.AppendSeq([]string{}, maps.Keys(next.adopted)), []string{}
	for _, old := range slices.Backward(n.units()) {
		if u := next.unit(old.name); u == nil {
			old.stop("was turned off by a config change")
			stopped = append(stopped, old.name)
		} else if u != old {
			old.stop("is restarting for a config change: try again")
		}
	}
	n.install(next)
	for _, u := range next.units {
		if u.cancel == nil {
			u.start(ctx)
			restarted = append(restarted, u.name)
		}
	}
	return restarted, stopped, nil
}
