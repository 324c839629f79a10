package main

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// bundleVersion is that of the archive's layout.
const bundleVersion = 1

// A bundleIndex is the file bundle.json.
type bundleIndex struct {
	Version     int       `json:"version"`
	Time        time.Time `json:"time"`
	Node        string    `json:"node"`
	NodeVersion string    `json:"node_version"`
	Fieldctl    string    `json:"fieldctl"`
	// Missing says why each file that the node could not supply is absent.
	Missing map[string]string `json:"missing"`
}

// saveBundle writes what someone far away needs to find a fault. A node that
// fails some calls still gets a bundle, since that is when one is wanted.
func saveBundle(a *app, path string, report node.Report) error {
	hello, err := call[node.Hello](a, "hello", control.None{})
	if err != nil {
		return err
	}
	index := bundleIndex{bundleVersion, time.Now().UTC(), hello.Node, hello.Version, node.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH, map[string]string{}}
	files := map[string][]byte{"diag.json": indented(control.JSON(report))}
	plain := func(name string) func(*app) ([]byte, error) {
		return func(a *app) ([]byte, error) {
			result, err := call[json.RawMessage](a, name, control.None{})
			return indented(result), err
		}
	}
	for name, fetch := range map[string]func(*app) ([]byte, error){
		"status.json": bundleStatus, "config.toml": bundleConfig, "logs.jsonl": bundleLogs,
		"crash.json": plain("board.crash"), "usb.json": plain("radio.usb"),
	} {
		if data, err := fetch(a); err != nil {
			index.Missing[name] = err.Error()
		} else {
			files[name] = data
		}
	}
	files["bundle.json"] = indented(control.JSON(index))
	if path == "" {
		path = index.Time.Format("fieldgate-diag-20060102-150405.zip")
	}
	archive, err := zipped(files, index.Time)
	if err = errors.Join(err, a.ctx.Err()); err == nil {
		err = disk.WriteFile(path, archive, 0o600)
	}
	if err == nil {
		fmt.Fprintln(a.log, "saved", display.Text(path))
	}
	return err
}

func indented(text json.RawMessage) []byte {
	var out bytes.Buffer
	_ = json.Indent(&out, text, "", "  ") // it has been parsed before
	return append(out.Bytes(), '\n')
}

// bundleStatus leaves out where the node is.
func bundleStatus(a *app) ([]byte, error) {
	status, err := call[map[string]map[string]json.RawMessage](a, "status", control.None{})
	for _, key := range []string{"latitude", "longitude", "altitude_m"} {
		delete(status["gnss"], key)
	}
	return indented(control.JSON(status)), err
}

func bundleConfig(a *app) ([]byte, error) {
	shown, err := call[struct{ Text string }](a, "config.show", control.None{})
	return []byte(shown.Text), err
}

// bundleLogs leaves out the fields that may quote a message: a commanded value, and the error about bad input.
func bundleLogs(a *app) (lines []byte, err error) {
	err = watch(a, "logs", node.LogsParams{}, nil, func(r node.LogRecord) error {
		if delete(r.Fields, "value"); r.Message == "problem" {
			delete(r.Fields, "error")
		}
		lines = append(append(lines, control.JSON(r)...), '\n')
		return nil
	})
	return lines, err
}

func zipped(files map[string][]byte, modified time.Time) ([]byte, error) {
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: modified})
		if err == nil {
			_, err = w.Write(files[name])
		}
		if err != nil {
			return nil, err
		}
	}
	err := z.Close()
	return archive.Bytes(), err
}
