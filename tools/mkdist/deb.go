package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/tools/internal/cross"
	"github.com/fieldgate/fieldgate/tools/internal/debian"
)

const control = `Package: fieldgate
Version: %s
Architecture: %s
Maintainer: The Fieldgate project
Section: net
Priority: optional
Description: field data gateway
 Speaks AEP-76 JDSS, the MIB broadcast stream, IRIG 168 and IRIG 106 TmNS.
 Holds the gateway, its systemd unit, and the tool fieldctl.
`

var releaseTag = regexp.MustCompile(`^v?\d+\.\d`)

// debianVersion turns what `git describe` gives into a version that rises with each commit.
func debianVersion(described string, committed time.Time) string {
	if !releaseTag.MatchString(described) {
		described = committed.UTC().Format("0~20060102150405-") + described
	}
	return strings.ReplaceAll(strings.TrimPrefix(described, "v"), "-", "+")
}

// contents maps each file of the package to its source.
func (p platform) contents() (map[string]string, error) {
	const doc = "usr/share/doc/fieldgate/"
	files := map[string]string{
		"lib/systemd/system/fieldgate.service": "boards/systemd/fieldgate.service",
		"etc/fieldgate/fieldgate.toml":         "tools/mkdist/deb/fieldgate.toml",
		doc + "copyright":                      "LICENSE",
		doc + "README.md":                      "README.md",
	}
	for _, program := range []string{"fieldgate", "fieldctl"} {
		files["usr/bin/"+program], files[doc+program+".notices"] = p.path(program), p.path(program)+".notices"
	}
	for _, name := range []string{"conffiles", "postinst", "prerm"} {
		files["DEBIAN/"+name] = "tools/mkdist/deb/" + name
	}
	for _, c := range completions {
		files[c.folder+"/"+c.file] = filepath.Join(dist, "completions", c.file)
	}
	return files, filepath.WalkDir("docs", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[doc+path] = path
		}
		return err
	})
}

func (p platform) pack(version string) error {
	committed, err := cross.SourceTime(".")
	if err != nil {
		return err
	}
	files, err := p.contents()
	if err != nil {
		return err
	}
	root, err := os.MkdirTemp("", "fieldgate-deb")
	if err != nil {
		return err
	}
	defer os.RemoveAll(root)
	for path, source := range files {
		mode := fs.FileMode(0o644)
		if strings.HasPrefix(path, "usr/bin/") || strings.HasPrefix(path, "DEBIAN/p") {
			mode = 0o755
		} else if strings.HasPrefix(path, "etc/") {
			mode = 0o600 // it may come to hold secrets
		}
		if err := copyFile(source, filepath.Join(root, path), mode); err != nil {
			return err
		}
	}
	if err := write(filepath.Join(root, "DEBIAN/control"), fmt.Appendf(nil, control, debianVersion(version, committed), p.debian), 0o644); err != nil {
		return err
	}
	if _, err := debian.Run("", nil, "find", root, "-type", "d", "-exec", "chmod", "755", "{}", "+"); err != nil {
		return err
	}
	path := filepath.Join(dist, "fieldgate_"+p.debian+".deb")
	if _, err := debian.Run("", []string{fmt.Sprint("SOURCE_DATE_EPOCH=", committed.Unix())}, "dpkg-deb", "--root-owner-group", "-Zgzip", "--build", root, path); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}
