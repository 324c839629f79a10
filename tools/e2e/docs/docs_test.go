// Package docs holds the manual to the product: its links, its commands and their flags.
package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

func pages(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../../../docs/*.md")
	texts := map[string]string{}
	for _, path := range append(paths, "../../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

var (
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\w -]`)
	command     = regexp.MustCompile("(?m)(?:^ *|`|bin/)fieldctl (?:--to [^ `]+ )?([a-z][^`|#\n]*)")
	flag        = regexp.MustCompile(`[ \[](--[a-z][a-z0-9-]*)`)
)

func hasAnchor(text, anchor string) bool {
	for _, h := range heading.FindAllStringSubmatch(text, -1) {
		if strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		for _, l := range link.FindAllStringSubmatch(text, -1) {
			target := path
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(path), l[1])
			}
			if _, err := os.Stat(target); err != nil || l[2] != "" && !hasAnchor(all[target], l[2]) {
				t.Errorf("%s: %s", filepath.Base(path), l[0])
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(all["../../../README.md"], "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

func TestEveryCommandAndFlagExists(t *testing.T) {
	offered := map[string]string{}
	offers := func(words []string, partial string) string {
		key := strings.Join(words, " ") + partial
		if _, known := offered[key]; !known {
			offered[key] = "\n" + rig.Fieldctl(t, "", append(append([]string{"__complete"}, words...), partial)...).Stdout
		}
		return offered[key]
	}
	for path, text := range pages(t) {
		for _, c := range command.FindAllStringSubmatch(text, -1) {
			var words []string
			for word := range strings.FieldsSeq(c[1]) {
				if !strings.Contains(offers(words, "."), "\n"+word+"\n") {
					break
				}
				words = append(words, word)
			}
			if len(words) == 0 {
				t.Errorf("%s: there is no command in %q", filepath.Base(path), c[1])
			}
			for _, f := range flag.FindAllStringSubmatch(c[1], -1) {
				if !strings.Contains(offers(words, ".-"), "\n"+f[1]+"\n") {
					t.Errorf("%s: %q has no flag %s", filepath.Base(path), words, f[1])
				}
			}
		}
	}
}
