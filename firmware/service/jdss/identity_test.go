package jdss

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func TestH010_TheGatewayIDIsARandomUUIDMadeOnce(t *testing.T) {
	dir := t.TempDir()
	first, _, _ := nextSession(filepath.Join(dir, "a"), false)
	again, _, _ := nextSession(filepath.Join(dir, "a"), false)
	other, _, _ := nextSession(filepath.Join(dir, "b"), false)
	uuid := regexp.MustCompile(`^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`)
	if !uuid.MatchString(first.GatewayID) || again.GatewayID != first.GatewayID || other.GatewayID == first.GatewayID {
		t.Errorf("%s, then %s; elsewhere %s", first.GatewayID, again.GatewayID, other.GatewayID)
	}
}

func TestH030_ASessionIDNeverRepeats(t *testing.T) {
	const id = "7a23ecf5-a2b8-445e-8665-07831adbfde9"
	path := filepath.Join(t.TempDir(), "gateway.json")
	os.WriteFile(path, []byte(`{"version":1,"gateway_id":"`+id+`","session_id":41,"silent":true}`), 0o600) // format version 1
	for want := int64(42); want < 45; want++ {
		if got, session, err := nextSession(path, wasSilent(path)); err != nil || session != want || got.GatewayID != id || !got.Silent {
			t.Fatalf("%+v, session %d, %v", got, session, err)
		}
	}

	os.Mkdir(path+".new", 0o700) // so that it cannot be written
	if got, session, err := nextSession(path, wasSilent(path)); err == nil || session < firstRandomSession || got.GatewayID != id {
		t.Errorf("with a bad disk: %+v, session %d, %v", got, session, err)
	}
	os.Remove(path + ".new")

	os.WriteFile(path, []byte("{\x00"), 0o600)
	if got, _, err := nextSession(path, wasSilent(path)); err == nil || got.GatewayID == id {
		t.Errorf("a lost count must mean a new GatewayID: %+v, %v", got, err)
	}
}
