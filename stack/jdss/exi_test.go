package jdss

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/fieldgate/fieldgate/stack/exi"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
	"github.com/fieldgate/fieldgate/stack/nffi"
	"github.com/fieldgate/fieldgate/stack/xsd"
)

func onEXI(c *Config) { c.Encoding = nffi.EXI }

// otherGrammar gives one stack a grammar that is not the built-in one.
func otherGrammar(t *testing.T, stack nffi.Type) func(*Config) {
	schema, err := xsd.Load(fstest.MapFS{"s.xsd": {Data: []byte(`<schema xmlns="` + xsd.Namespace + `"><element name="other"/></schema>`)}}, "s.xsd")
	if err != nil {
		t.Fatal(err)
	}
	g, err := exi.Compile(schema)
	if err != nil {
		t.Fatal(err)
	}
	return func(c *Config) { c.EXI = map[nffi.Type]*exi.Grammar{stack: g} }
}

func TestC2_AMismatchIsNamedUntilThePeerRestartsWithOurSchemas(t *testing.T) {
	n := newNet(t)
	a, b := n.join(onEXI), n.join(onEXI, otherGrammar(t, nffi.TypeJDSS11))
	b.send(jdssdm.Sketch, "m", "x")
	n.pass(0)
	status := a.Status(n.now()).EXI[0]
	if len(status.Mismatches) != 1 || status.Mismatches[0].Address != b.config.Address || status.Fingerprint == b.Status(n.now()).EXI[0].Fingerprint {
		t.Errorf("%+v", status)
	}
	want(t, "problems", fmt.Sprint(slices.Compact(a.problems)), "[schema_mismatch]")
	want(t, "delivered", a.got(), "")
	b.config.EXI = nil
	b.restart()
	n.pass(0)
	want(t, "delivered", a.got(), "m")
	want(t, "mismatches", len(a.Status(n.now()).EXI[0].Mismatches), 0)
}

func TestOnlyTheLatestMismatchesAreKept(t *testing.T) {
	n := newNet(t)
	a := n.join()
	for system := range uint8(200) {
		n.mono += time.Second
		a.Receive(n.now(), nffi.TypeJDSS11, wrap([]byte("\x80\x63\x00\x00"), func(h *nffi.Header) { h.Encoding, h.Source.System = nffi.EXI, system }))
	}
	kept := a.Status(n.now()).EXI[0].Mismatches
	if len(kept) != jdssiem.MaxPeers || slices.ContainsFunc(kept, func(m Mismatch) bool { return m.HeardSeconds >= jdssiem.MaxPeers }) {
		t.Errorf("%+v", kept)
	}
}

func TestC2_SchemalessPeersAreUnderstoodWhateverTheirSchemas(t *testing.T) {
	n := newNet(t)
	a, b := n.join(onEXI), n.join(onEXI, otherGrammar(t, nffi.TypeJDSS11), func(c *Config) { c.Schemaless = true })
	b.send(jdssdm.GenInfo, "m")
	n.pass(0)
	want(t, "delivered", a.got(), "m")
	want(t, "problems", len(a.problems), 0)
}

func TestBACK010_EachStackHasItsOwnGrammar(t *testing.T) {
	n := newNet(t)
	dual := n.join(onEXI, mode(Dual), otherGrammar(t, nffi.TypeJDSS12))
	old, same, builtIn := n.join(onEXI), n.join(onEXI, mode(Exclusive12), otherGrammar(t, nffi.TypeJDSS12)), n.join(onEXI, mode(Exclusive12))
	dual.send(jdssdm.GenInfo, "m")
	n.pass(0)
	want(t, "delivered", fmt.Sprintf("%q %q %q", old.got(), same.got(), builtIn.got()), `"m" "m" ""`)
}

func TestSlowRadiosGetTheBestEffort(t *testing.T) {
	sent := func(effort Effort, bits int) uint64 {
		n := newNet(t)
		a := n.join(onEXI, rate(bits), func(c *Config) { c.Effort = effort })
		a.send(jdssdm.GenInfo, "m", "x"+ballast("x", 1000))
		n.pass(10 * time.Second)
		return a.Counters(n.now()).BytesSent
	}
	fast, best := sent(FastEffort, 2400), sent(BestEffort, 0)
	want(t, "the best effort saves bytes", best < fast, true)
	want(t, "at 9600 b/s", sent(AutoEffort, 9600), best)
	want(t, "at 30 kb/s", sent(AutoEffort, 30_000), fast)
	want(t, "unpaced", sent(AutoEffort, 0), fast)
}

// One message that needs its white space makes the whole reply keep all of it.
func TestAReplyThatGrowsBeyondItsPartsStillFits(t *testing.T) {
	n := newNet(t)
	a := n.join(onEXI)
	blanks := strings.NewReplacer("0", " ", "1", "\t", "2", "\n", "3", "  ", "4", "\t\t", "5", "\n\n", "6", " \t", "7", "\t ", "8", " \n", "9", "\n ")
	for i := range 12 {
		space := strings.Map(func(r rune) rune { return '0' + r%10 }, ballast(fmt.Sprint(i), 12_000))
		xml := strings.Replace(string(compose(jdssdm.Sketch, fmt.Sprint(i), fmt.Sprint(i))), "<OID>", "\n"+blanks.Replace(space)+"<OID>", 1)
		if _, err := a.Send(n.now(), []byte(xml), 0); err != nil {
			t.Fatal(err)
		}
	}
	a.send(jdssdm.Sketch, "mixed", "m >words<b/") // the Unit has both text and children
	for i := range 60 {                           // which leaves only a full sync
		a.send(jdssdm.Sketch, fmt.Sprint("again", i), "0")
	}
	n.pass(0)
	b := n.join(onEXI)
	n.pass(10 * time.Minute)
	want(t, "problems", fmt.Sprint(a.problems), "[]")
	want(t, "objects", b.objects(), a.objects())
}
