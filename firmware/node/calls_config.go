package node

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// maxEdits bounds one "config.set".
const maxEdits = 256

func (n *Node) addConfigCalls() {
	upload.In(n.settings.stateDir).Calls(&n.mux)
	control.Handle(&n.mux, "config.show", n.show)
	control.Handle(&n.mux, "config.get", n.get)
	control.Handle(&n.mux, "config.compare", n.compare)
	handleJob(n, "config.missing", n.missing)
	handleJob(n, "config.set", n.set)
	handleJob(n, "config.apply", n.apply)
	handleJob(n, "config.reset", n.reset)
	handleJob(n, "config.confirm", func(ctx context.Context, _ control.None) (configure.Outcome, error) { return n.confirm(ctx) })
	handleJob(n, "config.rollback", func(ctx context.Context, _ control.None) (configure.Outcome, error) { return n.rollBack(ctx, "") })
	control.HandleStream(&n.mux, "wipe", n.wipeCall)
}

func handleJob[P, R any](n *Node, name string, job func(context.Context, P) (R, error)) {
	control.Handle(&n.mux, name, func(ctx context.Context, params P) (R, error) {
		result, err := do(ctx, n, func(ctx context.Context) (R, error) { return job(ctx, params) })
		if _, invalid := errors.AsType[config.Problems](err); invalid {
			err = refusal(err)
		}
		return result, err
	})
}

func refusal(err error) error { return control.Errorf(control.Refused, "%v", err) }

// MaskedConfig returns the config that runs, with its secrets masked.
func (n *Node) MaskedConfig() string { return n.setup.Load().file.Masked() }

// revision is of the masked text: a hash of the secrets would let them be guessed.
func revision(masked string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(masked))) }

func (n *Node) show(ctx context.Context, p configure.ShowParams) (_ configure.Shown, err error) {
	text := n.MaskedConfig()
	if p.LastGood {
		text, err = do(ctx, n, n.maskedGood)
	}
	return configure.Shown{Status: n.configStatus(), Text: text, Revision: revision(text)}, err
}

func (n *Node) maskedGood(context.Context) (string, error) {
	if n.trial != nil {
		return n.trial.before.file.Masked(), nil
	} else if n.store == nil {
		return n.MaskedConfig(), nil
	}
	text, err := n.store.Good()
	if err != nil {
		return "", refusal(err)
	}
	file, err := config.Parse(n.path, text)
	if err != nil {
		return "", err
	}
	_, _ = New(file, io.Discard) // the services mark their secrets, whatever else they find
	return file.Masked(), nil
}

func (n *Node) get(_ context.Context, p configure.GetParams) (configure.Value, error) {
	text, isSet, err := n.setup.Load().file.Get(p.Key)
	if err != nil {
		return configure.Value{}, refusal(err)
	}
	return configure.Value{Key: p.Key, Value: text, Default: !isSet}, nil
}

func (n *Node) compare(_ context.Context, d configure.Document) (configure.Comparison, error) {
	file, err := n.parse(d)
	if err != nil {
		return configure.Comparison{}, refusal(renamed(err, d.Name))
	}
	return configure.Comparison{Changed: n.setup.Load().file.Changes(file)}, nil
}

func (n *Node) parse(d configure.Document) (*config.File, error) {
	file, err := config.Parse(n.configStatus().File, []byte(d.Text))
	if err != nil {
		return nil, err
	}
	return file.Unmask(n.setup.Load().file)
}

// renamed has the problems in err name the file as the caller knows it.
func renamed(err error, name string) error {
	problems, invalid := errors.AsType[config.Problems](err)
	if !invalid || name == "" {
		return err
	}
	problems = slices.Clone(problems)
	for i := range problems {
		problems[i].File = name
	}
	return problems
}

func (n *Node) missing(_ context.Context, p configure.MissingParams) (m configure.Missing, err error) {
	if n.store == nil {
		return m, n.mayChange(configure.Options{})
	}
	m.Names, err = n.differing(p.Files)
	return m, err
}

func (n *Node) set(ctx context.Context, p configure.SetParams) (out configure.Outcome, err error) {
	if len(p.Edits) == 0 || len(p.Edits) > maxEdits {
		return out, control.Errorf(control.BadRequest, "give 1 to %d edits", maxEdits)
	}
	if err := n.unedited(); err != nil {
		return out, err
	}
	now := n.setup.Load().file
	file, err := configure.Make(now, p.Edits)
	if err == nil {
		file, err = file.Unmask(now)
	}
	if err != nil {
		return out, refusal(err)
	}
	return n.change(ctx, file, p.Options)
}

// unedited guards what a person has saved in the file since the node read it.
func (n *Node) unedited() error {
	if source, err := config.Read(n.path); err == nil && !bytes.Equal(source, n.setup.Load().source) {
		return control.Errorf(control.Refused, "%s was edited after the node read it: put that into effect first, with `fieldctl config apply`", n.path)
	}
	return nil
}

func (n *Node) apply(ctx context.Context, p configure.ApplyParams) (out configure.Outcome, err error) {
	if p.Revision != "" {
		if p.Revision != revision(n.MaskedConfig()) {
			return out, control.Errorf(control.Refused, "the node's config has changed since it was read: look at `config diff` before you apply yours")
		} else if err := n.unedited(); err != nil {
			return out, err
		}
	}
	file, err := n.parse(p.Document)
	if err == nil {
		out, err = n.change(ctx, file, p.Options)
	}
	return out, renamed(err, p.Name)
}
