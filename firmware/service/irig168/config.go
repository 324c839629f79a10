package irig168

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// maxClients bounds the standing clients, each of which holds a 64 KiB buffer.
const maxClients = 64

func load(t *config.Table, env *service.Env) *Service {
	s := &Service{env: env, users: map[string]*user{}}
	listen := t.AddrPort("listen", netip.AddrPortFrom(netip.IPv4Unspecified(), irig168.DefaultPort))
	s.timeSource = config.Value(t, "time_source", 0, named(irig168.ParseTimeSource))
	s.protocol.Timers = readTimers(t.Table("timers"))
	s.protocol.ReportInterval = t.Duration("report_interval", 10*time.Second, 0, time.Hour)
	if every := s.protocol.ReportInterval; every != 0 && every < time.Second {
		t.Errorf("report_interval", "%v is too short: use 1s or more, or 0 for no reports", every)
	}
	for _, mission := range t.Tables("mission") {
		s.readMission(mission)
	}
	for _, user := range t.Tables("user") {
		s.readUser(user)
	}
	for _, client := range t.Tables("client") {
		s.readClient(client)
	}
	if len(s.missions) > 0 || t.Has("listen") {
		s.listen = listen
	}
	return s
}

func readTimers(t *config.Table) irig168.Timers {
	read := func(key string) time.Duration { return t.Duration(key, 0, time.Millisecond, time.Hour) }
	timers := irig168.Timers{T1: read("t1"), T2: read("t2"), T3: read("t3"), T4: read("t4")}
	timers.R1 = cmp.Or(config.Int(t, "r1", 4, 0, 100), irig168.NoRetries)
	if timers = timers.WithDefaults(); timers.T4 <= timers.T3 {
		t.Warnf("t4", "%v is not above t3 (%v), so a quiet server will look lost", timers.T4, timers.T3)
	}
	return timers
}

func (s *Service) readUser(t *config.Table) {
	t.Require("id", "missions")
	id := config.Value(t, "id", "", parseID)
	u := &user{
		missions:  t.Strings("missions"),
		clearance: config.Value(t, "clearance", irig168.Unclassified, named(irig168.ParseClassification)),
		secret:    readCredential(t),
	}
	if s.users[id] != nil {
		t.Errorf("id", "%q is already a user", id)
	}
	s.users[id] = u
	for _, name := range u.missions {
		i := slices.IndexFunc(s.missions, func(m *Mission) bool { return m.id == name })
		if i < 0 && name != everyMission {
			t.Warnf("missions", "names %q, but no [[irig168.mission]] has that id", name)
		} else if i >= 0 && s.missions[i].classification > u.clearance {
			t.Warnf("missions", "names %q, which is above the user's clearance and will be refused", name)
		}
	}
}

func readCredential(t *config.Table) credential {
	secret, hash := readSecret(t), t.Secret("secret_hash")
	if (secret == "") == (hash == "") {
		t.Errorf("secret", "or secret_hash must be set, but not both")
	}
	if hash == "" {
		return newCredential(nil, secret)
	}
	c, ok := parseCredential(hash)
	if !ok {
		t.Errorf("secret_hash", `is not what "fieldctl irig168 hash-secret" prints`)
	}
	return c
}

func readSecret(t *config.Table) string {
	secret := t.Secret("secret")
	if err := irig168.CheckText(secret); err != nil {
		t.Errorf("secret", "cannot be sent: %v", err)
	}
	return secret
}

func (s *Service) readClient(t *config.Table) {
	t.Require("server", "user", "secret", "mission")
	c := &Client{service: s, state: clientStopped}
	cfg := irig168.ClientConfig{Authentication: readSecret(t), Timers: s.protocol.Timers, MaxSilences: 2}
	cfg.User, cfg.Mission = config.Value(t, "user", "", parseID), config.Value(t, "mission", "", parseID)
	cfg.Track = config.Value(t, "track", "", parseID)
	cfg.DataType = config.Value(t, "type", irig168.DataTSPI, named(irig168.ParseDataType))
	cfg.Format = config.Value(t, "format", DefaultFormat(cfg.DataType), named(cfg.DataType.ParseFormat))
	c.subscriber = Subscriber{Server: config.Value(t, "server", "", named(ServerAddress)), Config: cfg, Grace: stopGrace}
	c.name = t.String("name", cfg.Mission)
	c.retry = t.Duration("retry", 30*time.Second, 10*time.Millisecond, time.Hour)
	if _, err := s.Client(c.name); err == nil {
		t.Errorf("name", "%q is already a client's: give each its own", c.name)
	}
	if len(s.clients) == maxClients {
		t.Errorf("server", "is one too many: a node has at most %d clients", maxClients)
	}
	s.clients = append(s.clients, c)
}

func parseID(s string) (string, error) {
	if s == "" {
		return "", errors.New("is empty")
	}
	if err := irig168.CheckText(s); err != nil {
		return "", errors.New("cannot be sent: " + err.Error())
	}
	return s, nil
}

// named adapts a parser whose error opens with the quoted text, which package config also gives.
func named[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(s string) (T, error) {
		x, err := parse(s)
		if err != nil {
			text := err.Error()
			return x, errors.New(text[strings.LastIndex(text, `" is not`)+2:])
		}
		return x, nil
	}
}
