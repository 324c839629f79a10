package bridge

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

const kmh = 3.6 // to a metre a second

var classes = map[string]ownforce.Class{"unit": ownforce.Unit, "soldier": ownforce.Post, "vehicle": ownforce.Materiel}

// readUnit reads the keys that describe a unit, all but its OID.
func readUnit(e entry, name, kind string) ownforce.Identity {
	kind = e.Choice("kind", kind, "unit", "soldier", "vehicle")
	id := ownforce.Identity{Class: classes[kind], Name: e.String("name", name)}
	if n := utf8.RuneCountInString(id.Name); strings.TrimSpace(id.Name) == "" || n > ownforce.MaxName {
		e.Errorf("name", "must have 1 to %d characters", ownforce.MaxName)
	}
	id.TypeName = config.Value(e.Table, "symbol", kind, func(s string) (string, error) {
		if !cot.IsAtom(s) || s[2] != 'f' || len(s) > ownforce.MaxName {
			return "", errors.New(`is not the CoT type of a friend, such as "a-f-A-M-H" for a helicopter`)
		}
		return s, nil
	})
	return id
}
