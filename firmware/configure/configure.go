// Package configure has the parameters and results of the control calls that read and change a
// node's config. The node answers them; fieldctl and the console's prompt make them.
package configure

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// A State is the standing of the config that runs.
type State string

// The states.
const (
	Settled  State = "settled"
	OnTrial  State = "trial"    // it is rolled back unless confirmed
	Fallback State = "fallback" // the config file cannot start, and the last good config runs
)

// Status is the "config" object in the result of "status".
type Status struct {
	File  string `json:"file"`
	State State  `json:"state"`
	// ConfirmWithin is the number of seconds left in a trial.
	ConfirmWithin float64 `json:"confirm_within_seconds,omitempty"`
	// Notice says why the config is not the one last asked for. The next change clears it.
	Notice string `json:"notice,omitempty"`
}

// ShowParams are the parameters of "config.show".
type ShowParams struct {
	// LastGood asks for the config that a rollback would return to, not the one that runs.
	LastGood bool `json:"last_good,omitempty"`
}

// Shown is the result of "config.show".
type Shown struct {
	Status
	// Text has config.Mask for each secret.
	Text string `json:"text"`
	// Revision changes with Text.
	Revision string `json:"revision"`
}

// GetParams are the parameters of "config.get".
type GetParams struct {
	Key string `json:"key"`
}

// Value is the result of "config.get".
type Value struct {
	Key   string `json:"key"`
	Value string `json:"value"`
	// Default says that the key is not set.
	Default bool `json:"default"`
}

// Options are the parameters that every change takes.
type Options struct {
	// ConfirmWithin, in seconds, puts the change on trial until "config.confirm".
	ConfirmWithin float64 `json:"confirm_within_seconds,omitempty"`
	// Force keeps a valid config even if a service fails to start on it.
	Force bool `json:"force,omitempty"`
	// Files are written beside the config, in the same step. See "config.missing".
	Files Files `json:"files,omitempty"`
}

// Files maps names, which start at the config's folder and have forward slashes, to content.
type Files map[string]upload.Sum

// MissingParams are the parameters of "config.missing".
type MissingParams struct {
	Files Files `json:"files"`
}

// Missing is the result of "config.missing": the files that the node lacks, or has with other
// content. They must be uploaded before a change names them.
type Missing struct {
	Names []string `json:"names"`
}

// An Edit sets one key to a value as a person types it, or with no value removes it.
type Edit struct {
	Key   string  `json:"key"`
	Value *string `json:"value"`
}

// Make returns file with the edits made, in order.
func Make(file *config.File, edits []Edit) (_ *config.File, err error) {
	for _, e := range edits {
		if e.Value == nil {
			file, err = file.Unset(e.Key)
		} else {
			file, err = file.Set(e.Key, *e.Value)
		}
		if err != nil {
			return nil, err
		}
	}
	return file, nil
}

// SetParams are the parameters of "config.set".
type SetParams struct {
	Edits []Edit `json:"edits"`
	Options
}

// A Document is a whole config, and the parameter of "config.compare". A secret that is masked
// stands for the one that the node has.
type Document struct {
	Text string `json:"text"`
	// Name is what errors call the file.
	Name string `json:"name,omitempty"`
}

// ApplyParams are the parameters of "config.apply".
type ApplyParams struct {
	Document
	// Revision, if set, refuses the change unless it is still that of the config that runs.
	Revision string `json:"revision,omitempty"`
	Options
}

// ResetParams are the parameters of "config.reset".
type ResetParams struct {
	// Role names a preset. With none, a board returns to the config that it was flashed with.
	Role string `json:"role,omitempty"`
	Options
}

// Comparison is the result of "config.compare".
type Comparison struct {
	// Changed are the keys that would change, secret ones too.
	Changed []string `json:"changed"`
}

// Outcome is the result of every call that changes the config.
type Outcome struct {
	Status
	Changed []string `json:"changed"` // keys
	Written []string `json:"written"` // files beside the config
	// Restarted are the services that were started or took new settings, and Stopped those that are gone.
	Restarted []string `json:"restarted"`
	Stopped   []string `json:"stopped"`
	Warnings  []string `json:"warnings"`
}

// Summary tells a person what happened, warnings aside.
func (o Outcome) Summary() string {
	var lines []string
	for i, list := range [][]string{o.Changed, o.Written, o.Restarted, o.Stopped} {
		if len(list) > 0 {
			lines = append(lines, []string{"changed", "written", "restarted", "stopped"}[i]+": "+strings.Join(list, ", "))
		}
	}
	if len(lines) == 0 {
		lines = []string{"no setting changed"}
	}
	if o.State == OnTrial {
		lines = append(lines, fmt.Sprintf("on trial: it rolls back in %.0f s, or at a restart, unless `config confirm` is run", o.ConfirmWithin))
	}
	return strings.Join(lines, "\n")
}

// WipeParams are the parameters of the stream "wipe".
type WipeParams struct {
	// Node must be the node's name, so that a wipe cannot reach the wrong one.
	Node string `json:"node"`
	// Overwrite also fills a board's data partition with zeros.
	Overwrite bool `json:"overwrite,omitempty"`
}

// A WipeStep is one event of "wipe".
type WipeStep struct {
	Step string `json:"step"`
}
