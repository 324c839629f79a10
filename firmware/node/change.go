package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// change makes file the node's config: whole, or not at all.
func (n *Node) change(ctx context.Context, file *config.File, o configure.Options) (out configure.Outcome, err error) {
	if err := n.mayChange(o); err != nil {
		return out, err
	}
	before := n.setup.Load()
	if out.Written, err = n.differing(o.Files); err != nil {
		return out, err
	}
	defer n.dropUploads(o.Files)
	next, err := n.write(file, out.Written, o.Files)
	if err != nil {
		return out, err
	}
	failing := slices.DeleteFunc(slices.Clone(before.units), func(u *unit) bool {
		h := u.supervisor.Health()
		return h.State == service.Running || h.Restarts == 0
	})
	out.Changed, out.Warnings = before.file.Changes(file), n.warnings(next)
	if out.Restarted, out.Stopped, err = n.switchTo(ctx, next); err == nil {
		fresh := slices.DeleteFunc(slices.Clone(next.units), func(u *unit) bool { return slices.Contains(before.units, u) })
		for _, u := range settle(ctx, fresh) {
			failure := fmt.Errorf("%s does not start: %s", u.name, u.supervisor.Health().LastError)
			if o.Force || slices.Contains(failing, before.unit(u.name)) { // then it is not the change's fault
				out.Warnings = append(out.Warnings, failure.Error())
			} else {
				err = errors.Join(err, failure)
			}
		}
	}
	if ctx.Err() != nil {
		return out, control.Errorf(control.Unavailable, "the node is stopping, and will start again without the change")
	}
	if err == nil && o.ConfirmWithin > 0 {
		n.trial = newTrial(before, time.Duration(o.ConfirmWithin*float64(time.Second)))
	} else if err == nil {
		err = n.commit(&out)
	}
	if err != nil {
		_, undone := n.revert(ctx, before, fmt.Sprintf("a change was rolled back: %v", err))
		return out, errors.Join(control.Errorf(control.Refused, "%v\nthe previous config is back", err), undone)
	}
	n.log.Info("config changed", "keys", out.Changed, "files", out.Written, "restarted", out.Restarted, "stopped", out.Stopped, "trial", n.trial != nil)
	out.Status = n.publish()
	return out, nil
}

func (n *Node) mayChange(o configure.Options) error {
	switch {
	case n.store == nil:
		return control.Errorf(control.Refused, "this node has no config file to change: start it with `fieldgate run --config FILE`")
	case n.wiped:
		return control.Errorf(control.Unavailable, "the board has been wiped, and is about to restart")
	case n.trial != nil:
		return control.Errorf(control.Refused, "an earlier change is still on trial: run `config confirm` or `config rollback` first")
	case o.ConfirmWithin < 0 || o.ConfirmWithin > longestTrial.Seconds():
		return control.Errorf(control.BadRequest, "the time to confirm within is outside 0s to %v", longestTrial)
	case n.store.Pending():
		return n.store.Undo(n.store.Notice()) // which failed before
	}
	return nil
}

func (n *Node) warnings(next *setup) []string {
	warnings := []string{}
	for _, w := range next.file.Warnings() {
		warnings = append(warnings, w.Error())
	}
	if !samePath(next.settings.control, n.settings.control) {
		warnings = append(warnings, "node.control takes effect at the next start")
	}
	if next.settings.jsonLogs != n.settings.jsonLogs {
		warnings = append(warnings, "node.log_format takes effect at the next start")
	}
	return warnings
}

// commit makes the change permanent.
func (n *Node) commit(out *configure.Outcome) error {
	file := n.setup.Load().file
	if err := n.store.Commit(file.Bytes(), file.References()); err != nil {
		return fmt.Errorf("save the change: %w", err)
	}
	if !boot.IsFirmware() {
		return nil
	}
	// Init runs the gateway in RAM when the card's config, or the card itself, is of no use.
	report, err := boot.ReadReport()
	if err == nil && report.DataError != "" {
		err = errors.New("the data partition is damaged")
	} else if err == nil && filepath.Dir(n.path) != boot.DataDir {
		if err = n.store.Export(boot.DataDir); err == nil {
			out.Warnings = append(out.Warnings, "the config is saved, but the board's stored data is not in use until `fieldctl board reboot`")
		}
	}
	if err != nil {
		out.Warnings = append(out.Warnings, "the change lasts only until the next boot: "+err.Error())
	}
	return nil
}

// revert undoes the change on disk, and runs the config of before again.
func (n *Node) revert(ctx context.Context, before *setup, why string) (out configure.Outcome, _ error) {
	n.log.Warn("config rolled back", "why", cmp.Or(why, "asked for"))
	undone := n.store.Undo(why)
	defer func() { out.Status = n.publish() }()
	file, err := config.Parse(n.path, before.file.Bytes())
	if err != nil {
		return out, err
	}
	if before.filesDir != "" {
		file.UseFilesIn(before.filesDir)
	}
	next, err := n.plan(file)
	if err == nil {
		next.source, next.fallback, next.filesDir = before.source, before.fallback, before.filesDir
		out.Changed, out.Written, out.Warnings = n.setup.Load().file.Changes(file), []string{}, []string{}
		out.Restarted, out.Stopped, err = n.switchTo(ctx, next)
	}
	if err = errors.Join(undone, err); err != nil {
		return out, fmt.Errorf("the rollback failed, so restart the node: %w", err)
	}
	if len(out.Restarted) > 0 {
		settle(ctx, next.units)
	}
	return out, nil
}
