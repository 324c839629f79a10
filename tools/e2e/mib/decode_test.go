//go:build linux

package mib

import (
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/stack/mib/port"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

const archiveRecord = "\x0d\x01\x00\x29\x00\x02\x08\x40\xe9\xa8\x00\x00\x00\x00\x00\x00\x07\x00\x03\x0a\x02" +
	"\x0c\x00\x01\x00\x01\x03\x00\x00\x04\x01\x0c\x00\x02\x00\x01\x09\x00\x02ok"

func TestDecode(t *testing.T) {
	dir := rig.Dir(t)
	decode := func(content string, flags ...string) []string {
		return append([]string{"decode", "--as", "mib", rig.WriteFile(t, dir, "datagram", content)}, flags...)
	}
	const want = `{"antenna":7,"device":3,"revision":2,"attention":1,"mjd":52544,"time":"2002-09-27T00:00:00.000000Z",` +
		`"points":[{"id":1,"status":0,"values":[1025]},{"id":2,"status":0,"values":["ok"]}]}` + "\n"
	if got := succeed(t, decode(archiveRecord, "--json")...); got != want {
		t.Errorf("got %s", got)
	}
	contains(t, succeed(t, decode(archiveRecord)...), "attention archive", "point 1 ok integer 1025")
	request, _ := (&port.Request{Op: port.Get}).Append(nil)
	contains(t, succeed(t, decode(string(request), "--json")...), `{"service_port":{"version":1,`)

	fail(t, 1, "byte offset 40: STRING is not ASCII", decode(strings.Replace(archiveRecord, "ok", "o\xe9", 1))...)
	fail(t, 1, "byte offset 2: record's length field disagrees with its size (it says 41, and there are 42 bytes)", decode(archiveRecord+"\x00")...)
	fail(t, 1, "byte offset 41: data ends inside an element", decode(archiveRecord+archiveRecord[:9])...)
}
