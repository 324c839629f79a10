package main

import (
	"bytes"
	"fmt"
	"io"

	updater "github.com/fieldgate/fieldgate/firmware/service/update"
	"github.com/fieldgate/fieldgate/firmware/update"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

// readBundle returns a bundle that is as it was signed.
func readBundle(a *app, path string) ([]byte, error) {
	f, err := a.open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	bundle, err := io.ReadAll(io.LimitReader(f, update.MaxBundle+1))
	if err == nil {
		_, _, err = update.Open(bundle)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return bundle, nil
}

// sendBundle uploads what the board lacks. The board checks the manifest first, since the rest may take minutes.
func sendBundle(a *app, bundle []byte) (params updater.InstallParams, version string, err error) {
	m, err := update.ReadManifest(bundle)
	if err != nil {
		return params, "", err
	}
	params.Manifest = bundle[:update.ManifestSize]
	offer, err := callWithin[updater.OfferResult](a, installPatience, "update.offer", updater.OfferParams{Manifest: params.Manifest})
	if err != nil {
		return params, "", err
	}
	var patch []byte
	params.Blocks, patch = update.Diff(bundle[update.ManifestSize:], offer.Sums)
	fmt.Fprintf(a.log, "%s: the board lacks %d of its %d KiB\n", display.Text(m.Version), len(patch)>>10, m.Size>>10)
	params.Patch, err = sendFile(a, m.Version, bytes.NewReader(patch), int64(len(patch)))
	return params, m.Version, err
}
