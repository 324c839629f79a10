package boards

import (
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
)

func TestBoardsGetTheirOwnIdentity(t *testing.T) {
	preset, err := Role(DefaultRole)
	if err != nil || !slices.Contains(Roles(), DefaultRole) {
		t.Fatal(Roles(), err)
	}
	names, systems := map[string]bool{}, map[int]bool{}
	for serial := range 100 {
		var c struct {
			Node struct{ Name string }
			JDSS struct{ System int }
		}
		if err := toml.Unmarshal(Personalize(preset, []byte{byte(serial)}), &c); err != nil || c.JDSS.System < 1 || c.JDSS.System > 254 {
			t.Fatalf("%+v, %v", c, err)
		}
		names[c.Node.Name], systems[c.JDSS.System] = true, true
	}
	if len(names) != 100 || len(systems) < 70 {
		t.Errorf("100 boards got %d names and %d system numbers", len(names), len(systems))
	}
}

func TestAnUnknownRoleListsTheKnown(t *testing.T) {
	if _, err := Role("../roles"); err == nil || !strings.Contains(err.Error(), DefaultRole) {
		t.Error(err)
	}
}
