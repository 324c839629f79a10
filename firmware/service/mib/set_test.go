package mib

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	wire "github.com/fieldgate/fieldgate/stack/mib"
	"github.com/fieldgate/fieldgate/stack/mib/port"
)

func controls(setFrom string) string {
	const writable = `file = "f", writable = true, `
	return withPoints(setFrom,
		writable+`id = 1, name = "heater", scale = 0.001, min = 0, max = 40`,
		writable+`id = 2, name = "step", type = "byte", min = -1, max = 1000`,
		writable+`id = 3, name = "mode", type = "string", choices = ["auto", "off"]`,
		writable+`id = 4, name = "lamp", type = "boolean"`,
		writable+`id = 5, name = "fan", scale = 0.4, round = true, min = 0, max = 99.9`,
		`id = 6, name = "reading", file = "f"`)
}

const local = `set_from = "127.0.0.0/8"`

func double(v float64) wire.Element { return item(func(b *wire.Builder) { b.Double(v) }) }
func text(v string) wire.Element    { return item(func(b *wire.Builder) { b.String(v) }) }

func (d *desk) set(id int64, point uint16, value wire.Element) port.Reply {
	return d.ask(d.proven(port.Request{Op: port.Set, ID: id, Device: 3, Point: point, Value: value}))
}

func TestSetWritesOnlyWhatIsDeclared(t *testing.T) {
	d := newDesk(t, controls(local))
	for i, c := range []struct {
		point  uint16
		value  wire.Element
		result port.Result
		file   string
	}{
		{1, double(25.5), port.OK, "25500\n"},
		{1, item(func(b *wire.Builder) { b.Float(0.1) }), port.OK, "100\n"},
		{1, item(func(b *wire.Builder) { b.Byte(40) }), port.OK, "40000\n"},
		{2, double(-1), port.OK, "-1\n"},
		{3, text("off"), port.OK, "off\n"},
		{4, item(func(b *wire.Builder) { b.Boolean(true) }), port.OK, "1\n"},
		{5, double(50.1), port.OK, "125\n"},
		{1, double(40.001), port.Invalid, "old"},
		{1, double(math.NaN()), port.Invalid, "old"},
		{1, text("5"), port.Invalid, "old"},
		{1, wire.Element{}, port.Invalid, "old"},
		{2, double(0.5), port.Invalid, "old"},
		{2, double(128), port.Invalid, "old"},
		{3, text("off\nauto"), port.Invalid, "old"},
		{4, double(1), port.Invalid, "old"},
		{5, double(99.9), port.Invalid, "old"},
		{6, double(1), port.Denied, "old"},
		{7, double(1), port.NotFound, "old"},
	} {
		d.put("f", "old")
		if got := d.set(int64(i), c.point, c.value); got.Result != c.result || d.content("f") != c.file {
			t.Errorf("point %d to %s: %s %q, and the file holds %q", c.point, c.value.AppendJSON(nil), got.Result, got.Detail, d.content("f"))
		}
	}
	if log := d.logged(); !strings.Contains(log, "device=device3 point=heater value=25.5 wrote=25500") || !strings.Contains(log, "set_refused") {
		t.Errorf("logged:\n%s", log)
	}
}

func TestSetNeedsAListedSenderAndAToken(t *testing.T) {
	for setFrom, want := range map[string]error{"": errSetOff, `set_from = ["127.0.0.2"]`: errSetSender} {
		d := newDesk(t, controls(setFrom))
		d.put("f", "old")
		if got := d.set(1, 1, double(1)); got.Result != port.Denied || got.Detail != want.Error() || d.content("f") != "old" {
			t.Errorf("%q: %+v", setFrom, got)
		}
	}
	d := newDesk(t, controls(local))
	d.put("f", "old")
	if got := d.ask(d.message(port.Request{Op: port.Set, Device: 3, Point: 1, Value: double(1)})); got.Result != port.NeedToken || d.content("f") != "old" {
		t.Errorf("with no token: %+v", got)
	}
}

func TestARepeatedSetIsAppliedOnce(t *testing.T) {
	d := newDesk(t, controls(local))
	d.put("f", "0")
	var back port.Reading
	if err := back.Read(d.set(1, 1, double(1)).Items[0]); err != nil || string(back.Value.AppendJSON(nil)) != "1" {
		t.Errorf("read back %+v, %v", back, err)
	}
	d.set(2, 1, double(2))
	d.now += ledgerTime
	d.client = socket(t)
	if got := d.set(1, 1, double(1)); got.Result != port.OK || d.content("f") != "2000\n" || d.sets.Load() != 2 {
		t.Errorf("the repeat: %s, and the file holds %q", got.Result, d.content("f"))
	}
	if got := d.set(1, 1, double(3)); got.Result != port.Invalid {
		t.Errorf("the same ID with another value: %s", got.Result)
	}
}

func TestAFailedWriteIsReportedAndNotTriedAgain(t *testing.T) {
	d := newDesk(t, controls(local))
	first := d.set(1, 1, double(1))
	_, err := os.Stat(filepath.Join(d.dir, "f"))
	d.put("f", "old")
	if again := d.set(1, 1, double(1)); first.Result != port.Failed || again.Detail != first.Detail || err == nil || d.content("f") != "old" {
		t.Errorf("%+v, then %+v", first, again)
	}
}

func TestSetIsBusyRatherThanForgetful(t *testing.T) {
	d := newDesk(t, controls(local))
	d.put("f", "old")
	heater := d.list()[0].point(1)
	heater.beginWrite()
	if got := d.set(-1, 1, double(1)); got.Result != port.Busy {
		t.Errorf("during a write: %s", got.Result)
	}
	heater.endWrite()
	for id := range int64(ledgerSize) {
		d.ledger.open(keyOf(loopback, id), "", d.now)
	}
	if got := d.set(-1, 1, double(1)); got.Result != port.Busy || d.content("f") != "old" {
		t.Errorf("with the ledger full: %s", got.Result)
	}
	d.now += ledgerTime + 1
	if got := d.set(-1, 1, double(1)); got.Result != port.OK {
		t.Errorf("later: %s", got.Result)
	}
}
