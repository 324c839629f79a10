package irig168

import (
	"fmt"
	"strings"
	"testing"
)

func TestConfigErrorsNameLineAndCause(t *testing.T) {
	const user, client = "[[irig168.user]]\nid='u'\nmissions=[]\n", "[[irig168.client]]\nuser='u'\nsecret='s'\nmission='M'\n"
	for text, want := range map[string]string{
		mission("M", "source = 'radar'"):                                  `a.toml:3: irig168.mission.source "radar"`,
		mission("M", "source = 'push'; classification = 'cosmic'"):        `:4: irig168.mission.classification "cosmic" is not a classification: use one of`,
		mission("M", "source = 'udp'; listen = ':1'; type = 'tspi'"):      "tspi cannot come from source",
		mission("M", "source = 'track'; file = 'track.csv'"):              `track.csv:2: y "north" is not a number`,
		mission("M", "source = 'push'; origin = [106, 33, 0]"):            "is not on the earth",
		mission("M", "source = 'push'; origin = [33, 106]"):               "list of three numbers",
		mission("M", "source = 'push'; rt_orientation = [0, 90, 0]"):      "radians, not degrees",
		mission("M", "source = 'push'; loop = true"):                      "loop is not a known key",
		mission(`5' 11"`, "source = 'push'"):                              "cannot be sent: PVL cannot quote",
		mission("M", "source = 'push'") + mission("M", "source = 'push'"): "already has a source of type tspi",
		user:                             "or secret_hash must be set",
		user + `secret = "hunter2'\""`:   "secret cannot be sent",
		user + "secret_hash = 'hunter2'": "hash-secret",
		user + "secret='s'\n" + user + "secret='s'":                  "already a user",
		client + "server = 'a:b'":                                    `"a:b" is not HOST or HOST:PORT`,
		client + "server = 'a'\n" + client + "server = 'b'":          "already a client's",
		client + "server = 'a'\ntype = 'voice'\nformat = '3dof-low'": "is not a format of voice",
	} {
		_, file := configure(t, text, "time,x,y,z\n0,1,north,3")
		if got := fmt.Sprint(file.Err()); !strings.Contains(got, want) || strings.Contains(got, "hunter") {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestANodeThatOnlySubscribesOpensNoPort(t *testing.T) {
	r, file := configure(t, "[[irig168.client]]\nserver='a'\nuser='u'\nsecret='s'\nmission='M'", "")
	if must(t, file.Err()); r.listen.IsValid() || r.clients[0].subscriber.Server != "a:16898" {
		t.Errorf("listen %v, client %+v", r.listen, r.clients[0].subscriber.Server)
	}
}
