// Package board shows what the firmware's init knows: how the board booted, the state of its
// card, and the gateway's last crash. It runs only on a Fieldgate image.
package board

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"time"

	"github.com/fieldgate/fieldgate/firmware/boot"
	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/diag"
	"github.com/fieldgate/fieldgate/firmware/service"
)

// Definition is the service's entry in the node's list.
var Definition = service.Definition{Name: "board", Always: boot.IsFirmware(), Load: load}

// Status is the "board" object in the result of "status".
type Status struct {
	boot.Report
	Storage Storage `json:"storage"`
}

// Storage is the state of the data partition's file system.
type Storage struct {
	SizeBytes int64 `json:"size_bytes"`
	FreeBytes int64 `json:"free_bytes"`
	ReadOnly  bool  `json:"read_only"`
	// Errors counts the damage that the kernel has found in it, in any boot.
	Errors int `json:"errors"`
}

// CrashResult is the result of the call "board.crash".
type CrashResult struct {
	// Crash is nil if there has been none.
	Crash *boot.Crash `json:"crash"`
}

// rebootDelay lets the answer to "board.reboot" reach the caller.
const rebootDelay = time.Second

type board struct {
	env    *service.Env
	reboot chan struct{}
}

func load(root *config.Table, env *service.Env) service.Service {
	root.Table("board") // it has no keys, and this has any reported
	return &board{env, make(chan struct{}, 1)}
}

func (b *board) Run(ctx context.Context) error {
	s, err := readStatus()
	if err != nil {
		return err
	}
	for _, c := range s.checks() {
		if c.Verdict != diag.Pass {
			b.env.Log.Warn(c.Detail, "check", c.Name)
		}
	}
	b.env.Ready()
	select {
	case <-b.reboot:
		time.Sleep(rebootDelay)
		if err := boot.Reboot(); err != nil {
			return err
		}
		<-ctx.Done()
	case <-ctx.Done():
	}
	return nil
}

func readStatus() (s Status, err error) {
	if !boot.IsFirmware() {
		return s, errors.New("this is not a Fieldgate image: remove [board] from the config")
	}
	if s.Report, err = boot.ReadReport(); err != nil {
		return s, err
	}
	s.Storage, err = readStorage(s.Report)
	return s, err
}

func (b *board) Status() json.RawMessage {
	s, err := readStatus()
	if err != nil {
		return control.JSON(map[string]string{"error": err.Error()})
	}
	return control.JSON(s)
}

func (b *board) Checks() []diag.Check {
	s, err := readStatus()
	if err != nil {
		return nil // Run fails with the same error, which the node reports
	}
	return s.checks()
}

func (b *board) Calls(m *control.Mux) {
	control.Handle(m, "board.crash", func(context.Context, control.None) (CrashResult, error) {
		crash, err := boot.ReadCrash()
		if errors.Is(err, fs.ErrNotExist) {
			return CrashResult{}, nil
		}
		return CrashResult{&crash}, err
	})
	control.Handle(m, "board.reboot", func(context.Context, control.None) (control.None, error) {
		if !boot.IsFirmware() {
			return control.None{}, control.Errorf(control.Refused, "this is not a Fieldgate image")
		}
		select {
		case b.reboot <- struct{}{}:
		default:
		}
		return control.None{}, nil
	})
}
