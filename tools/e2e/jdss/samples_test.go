package jdss

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// content lists what a document says, as the standard library reads it: names
// and xsi:type values with their namespaces, attributes, and the text of leaves.
func content(t *testing.T, document []byte) (lines []string) {
	const xsi = "http://www.w3.org/2001/XMLSchema-instance"
	dec := xml.NewDecoder(bytes.NewReader(document))
	scopes, text, isLeaf := []map[string]string{{}}, "", false
	for {
		token, err := dec.Token()
		if err == io.EOF {
			return lines
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text += string(token)
		case xml.StartElement:
			scope := maps.Clone(scopes[len(scopes)-1])
			attrs := slices.DeleteFunc(token.Attr, func(a xml.Attr) bool {
				if a.Name.Space == "xmlns" {
					scope[a.Name.Local+":"] = a.Value
				} else if a.Name.Local == "xmlns" {
					scope[""] = a.Value
				}
				return a.Name.Space == "xmlns" || a.Name.Local == "xmlns"
			})
			for i, a := range attrs {
				if cut := strings.Index(a.Value, ":") + 1; a.Name == (xml.Name{Space: xsi, Local: "type"}) {
					attrs[i].Value = scope[a.Value[:cut]] + " " + a.Value[cut:]
				}
			}
			slices.SortFunc(attrs, func(a, b xml.Attr) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
			lines = append(lines, fmt.Sprint(strings.Trim(text, " \t\r\n\ufeff"), token.Name, attrs))
			scopes, text, isLeaf = append(scopes, scope), "", true
		case xml.EndElement:
			if !isLeaf {
				text = strings.TrimSpace(text)
			}
			lines, scopes, text, isLeaf = append(lines, text+"/"), scopes[:len(scopes)-1], "", false
		}
	}
}

func TestEverySampleCrossesWithTheSameContent(t *testing.T) {
	files, _ := filepath.Glob(rig.Conformance(t, "jdssdm/samples/*.xml"))
	if len(files) != 36 {
		t.Fatalf("found %d samples", len(files))
	}
	group := newGroup(t)
	sender, receiver := start(t, group, 1, `presence_fresh = "0s"`), start(t, group, 2, "")
	watching := rig.Background(t, receiver.To("jdss", "watch", "--json")...)
	watching.Await("watching")
	for i, file := range files {
		sender.Ctl("jdss", "send", file)
		var lines []string
		rig.Eventually(t, file+" arrives", func() bool {
			lines = strings.Split(watching.Stdout.String(), "\n")
			return len(lines) > i+1
		})
		var got jdss.Received
		if err := json.Unmarshal([]byte(lines[i]), &got); err != nil || got.Sender != status(sender).ID || got.Type == "" || got.MessageID == "" {
			t.Fatalf("%v in %.300s", err, lines[i])
		}
		original, _ := os.ReadFile(file)
		if diff := cmp.Diff(content(t, original), content(t, []byte(got.XML))); diff != "" {
			t.Errorf("%s: %.2000s", filepath.Base(file), diff)
		}
	}
	if got, want := strings.Count(receiver.Ctl("jdss", "picture"), "\n"), strings.Count(sender.Ctl("jdss", "picture"), "\n"); got != want || got < 100 {
		t.Errorf("the receiver shows %d objects, and the sender %d", got, want)
	}
}

func TestTheEnvelopeSampleIsUnderstood(t *testing.T) {
	sample, err := os.ReadFile(rig.Conformance(t, "jdssdm/jdssiem-payload-message.xml"))
	if err != nil {
		t.Fatal(err)
	}
	var want struct {
		Gateway string `xml:"SourceGateway>GatewayID"`
		ID      string `xml:"PayloadMessage>Payload>Id"`
		SPN     uint32 `xml:"PayloadMessage>SyncableMessageInfo>SyncPointNumber"`
	}
	if err := xml.Unmarshal(sample, &want); err != nil {
		t.Fatal(err)
	}
	group := newGroup(t)
	n := start(t, group, 1, "")
	w := watch(t, n)
	inject(t, group, 0, sample)
	w.await(want.ID)
	if got, peer := w.all()[0], status(n).Peers[0]; got.Sender != want.Gateway || got.Type == jdssdm.Extension || peer.SyncSets[0].CurrentSPN != want.SPN {
		t.Errorf("got %+v from %+v", got, peer)
	}
}
