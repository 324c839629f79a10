package jdssexi_test

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssexi"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

// Gateways of different releases must understand each other.
func TestBuiltinGrammarsNeverChange(t *testing.T) {
	for stack, want := range map[nffi.Type]string{nffi.TypeJDSS11: "41f651af3d2b8cba", nffi.TypeJDSS12: "e61c81382eb000b0"} {
		if got := jdssexi.Builtin(stack).Fingerprint(); got != want {
			t.Errorf("type %d has the fingerprint %s, want %s", stack, got, want)
		}
	}
}

func TestBACK010_TheGrammarOf12CoversBothNamespaces(t *testing.T) {
	codec := jdssexi.New(jdssexi.Options{Grammar: jdssexi.Builtin(nffi.TypeJDSS12)})
	_, base := cross(t, builtin, builtin, message(text("x")))
	for _, uri := range []string{jdssdm.Namespace11, jdssdm.Namespace12} {
		document := strings.Replace(message(text("x")), jdssdm.Namespace11, uri, 1)
		got, stream := cross(t, codec, codec, document)
		if sameContent(t, got, document); len(stream) > len(base)+2 {
			t.Errorf("%s takes %d bytes, and %d on the 1.1 stack", uri, len(stream), len(base))
		}
	}
}

// editedSchema returns the built-in schema after replacements in its text.
func editedSchema(oldnew ...string) *xsd.Schema {
	return must(xsd.LoadFunc(func(name string) ([]byte, error) {
		text, err := fs.ReadFile(jdssexi.Files(), name)
		return []byte(strings.NewReplacer(oldnew...).Replace(string(text))), err
	}, "envelope.xsd"))
}

func otherSchema() *xsd.Schema {
	return editedSchema(`"CurrentSPN"`, `"Latest"`, `"FullSyncRequest"`, `"Everything"`, `<xs:group name="Policy"`, `<xs:element name="Alarm"/><xs:group name="Policy"`)
}

func TestLacks(t *testing.T) {
	if paths, hasRoot := jdssexi.Lacks(editedSchema()); paths != nil || !hasRoot {
		t.Errorf("the built-in schema lacks %q", paths)
	}
	want := []string{
		"HeartBeat/SyncSetInfo/CurrentSPN", "SyncRequest/FullSyncRequest", "SyncRequest/FullSyncRequest/SyncSetNumber", "FullSyncReply/SyncSetInfo/CurrentSPN",
	}
	if paths, hasRoot := jdssexi.Lacks(otherSchema()); !slices.Equal(paths, want) || !hasRoot {
		t.Errorf("got %q, want %q", paths, want)
	}
	if paths, hasRoot := jdssexi.Lacks(editedSchema("JDSSIEM:1.1", "JDSSIEM:1.0")); hasRoot || paths[0] != "JDSSIEMProtocolMessage" || !slices.Contains(paths, "SourceGateway/SessionID") {
		t.Errorf("a schema in another namespace lacks only %q", paths)
	}
}
