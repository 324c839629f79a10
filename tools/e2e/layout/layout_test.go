// Package layout holds the tests of the repository's own structure.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/fieldgate/fieldgate/"
	root   = "../../.."
)

var mayImport = map[string][]string{
	"stack":    {"stack"},
	"drivers":  {"drivers"},
	"firmware": {"firmware", "stack", "drivers", "boards"},
	"boards":   {},
	"tools":    {"tools", "firmware", "stack", "drivers", "boards"},
}

// serviceOf returns the service that a path belongs to, or "".
func serviceOf(path string) string {
	rest, ok := strings.CutPrefix(path, "firmware/service/")
	name, _, _ := strings.Cut(rest, "/")
	if !ok || name == "internal" || strings.HasSuffix(name, ".go") {
		return ""
	}
	return name
}

// breach says why file may not import path, or returns "".
func breach(file, path string) string {
	from, _, _ := strings.Cut(file, "/")
	test := strings.HasSuffix(file, "_test.go")
	own, isOwn := strings.CutPrefix(path, module)
	to, _, _ := strings.Cut(own, "/")
	switch {
	case !isOwn && from == "stack" && !test && slices.Contains([]string{"net", "os", "syscall", "os/exec"}, path):
		return "stack does no I/O"
	case !isOwn, test && from == "boards" && to == "boards":
		return ""
	case !slices.Contains(mayImport[from], to):
		return from + " may not import " + to
	case serviceOf(file) != "" && serviceOf(own) != "" && serviceOf(file) != serviceOf(own):
		return "services never import each other"
	}
	return ""
}

// The sources are read directly, so that files behind any build tag count.
func TestImportRule(t *testing.T) {
	tree, files := os.DirFS(root), 0
	for top := range mayImport {
		err := fs.WalkDir(tree, top, func(file string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(file, ".go") {
				return err
			}
			parsed, err := parser.ParseFile(token.NewFileSet(), root+"/"+file, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			files++
			for _, spec := range parsed.Imports {
				if why := breach(file, strings.Trim(spec.Path.Value, `"`)); why != "" {
					t.Errorf("%s imports %s: %s", file, spec.Path.Value, why)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
	if files == 0 {
		t.Fatal("found no source file")
	}
}

func TestImportRuleCatchesEachBreach(t *testing.T) {
	for file, path := range map[string]string{
		"stack/nffi/a.go":            module + "drivers/udp",
		"stack/mib/a.go":             "net",
		"drivers/udp/a.go":           module + "stack/nffi",
		"firmware/node/a.go":         module + "tools/internal/rig",
		"boards/a.go":                module + "stack/nffi",
		"firmware/service/jdss/a.go": module + "firmware/service/mib",
	} {
		if breach(file, path) == "" {
			t.Errorf("%s may import %s", file, path)
		}
	}
}

func TestBoardBinaryLeavesOutHeavyPackages(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", module+"firmware/fieldgate").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, heavy := range []string{"net/http", "text/template", "testing"} {
		if slices.Contains(strings.Fields(string(out)), heavy) {
			t.Errorf("fieldgate links %s", heavy)
		}
	}
}
