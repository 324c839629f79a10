package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/configure"
	"github.com/fieldgate/fieldgate/firmware/node"
	"github.com/fieldgate/fieldgate/firmware/upload"
)

// A localConfig is a config on the laptop. Only the node judges it: it may be of another release, and
// have files that the laptop lacks.
type localConfig struct {
	file *config.File
	name string
	dir  string
}

func newLocalConfig(name string, file *config.File) localConfig {
	_, _ = node.New(file, io.Discard) // the services find their files and secrets
	return localConfig{file, name, filepath.Dir(name)}
}

func readLocalConfig(a *app, path string) (localConfig, error) {
	f, err := a.open(path)
	if err != nil {
		return localConfig{}, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, config.MaxSize+1))
	if err != nil {
		return localConfig{}, err
	} else if path == "-" {
		path = "standard input"
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return localConfig{}, fmt.Errorf("%s is empty: `fieldctl config reset` is the way to drop every setting", path)
	}
	file, err := config.Parse(path, data)
	if err != nil {
		return localConfig{}, err
	}
	return newLocalConfig(path, file), nil
}

func (l localConfig) document() configure.Document {
	return configure.Document{Text: string(l.file.Bytes()), Name: l.name}
}

// missing describes the named files, and asks the node which of them it lacks.
func (l localConfig) missing(a *app, names []string) (configure.Files, []string, error) {
	files := configure.Files{}
	for _, name := range names {
		f, err := os.Open(filepath.Join(l.dir, name))
		if err != nil {
			return nil, nil, err
		}
		files[name], err = upload.SumOf(f)
		if f.Close(); err != nil {
			return nil, nil, err
		}
	}
	if len(files) == 0 {
		return nil, []string{}, nil
	}
	missing, err := call[configure.Missing](a, "config.missing", configure.MissingParams{Files: files})
	return files, missing.Names, err
}

// send uploads those of the named files that the node lacks.
func (l localConfig) send(a *app, names []string) (configure.Files, error) {
	files, missing, err := l.missing(a, names)
	for _, name := range missing {
		if _, asked := files[name]; !asked {
			return nil, fmt.Errorf("the node asks for %q, which is no file of the config", name)
		}
		data, err := os.ReadFile(filepath.Join(l.dir, name))
		if err != nil {
			return nil, err
		}
		if files[name], err = sendFile(a, name, bytes.NewReader(data), int64(len(data))); err != nil {
			return nil, err
		}
	}
	return files, err
}

// sendFilesOfEdits uploads the files in the working folder that the edits themselves name.
func sendFilesOfEdits(a *app, running string, edits []configure.Edit) (configure.Files, error) {
	before, err := config.Parse("config", []byte(running))
	if err != nil {
		return nil, nil // the node says what is wrong, here and below
	}
	after, err := configure.Make(before, edits)
	if err != nil {
		return nil, nil
	}
	for _, e := range edits {
		if without, err := before.Unset(e.Key); err == nil {
			before = without
		}
	}
	// A file that only the rest of the config names may be some other file of the same name.
	others, edited := newLocalConfig("config", before).file.References(), newLocalConfig("config", after)
	return edited.send(a, slices.DeleteFunc(after.References(), func(name string) bool { return slices.Contains(others, name) }))
}

type configApplyCmd struct {
	File string `arg:"" help:"The TOML file, or - for standard input. A masked secret keeps the node's own."`
	changeFlags
}

func (c *configApplyCmd) Run(a *app) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	local, err := readLocalConfig(a, c.File)
	if err != nil {
		return err
	}
	if options.Files, err = local.send(a, local.file.References()); err != nil {
		return err
	}
	return changeConfig(a, "config.apply", configure.ApplyParams{Document: local.document(), Options: options})
}
