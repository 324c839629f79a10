package phones

import (
	"cmp"
	"strings"

	"github.com/fieldgate/fieldgate/stack/cot"
	"github.com/fieldgate/fieldgate/stack/irig168"
	"github.com/fieldgate/fieldgate/stack/ownforce"
)

// arms pairs a unit's ArmCategoryCode with the end of its CoT type. The longer of two that begin alike is first.
var arms = [...]struct{ code, symbol string }{
	{"INF", "-G-U-C-I"}, {"AARMOR", "-G-U-C-A-A"}, {"ARMOUR", "-G-U-C-A"}, {"ARTLRY", "-G-U-C-F"}, {"ENG", "-G-U-C-E"},
	{"RECCE", "-G-U-C-R"}, {"AIRDEF", "-G-U-C-D"}, {"AV", "-G-U-C-V"}, {"MEDCL", "-G-U-S-M"}, {"SUPPLY", "-G-U-S-S"},
	{"TRNPTN", "-G-U-S-T"}, {"MAINT", "-G-U-S-X"}, {"SIG", "-G-U-U-S"}, {"MILINT", "-G-U-U-M"}, {"CBRN", "-G-U-U-A"},
}

// affiliations gives CoT's letter for a HostilityStatusCode. Presence alone is of a friend.
var affiliations = map[string]string{
	"": "f", "FR": "f", "AFR": "a", "HO": "h", "AHO": "s", "SUSPCT": "s", "NEUTRL": "n", "JOKER": "j", "FAKER": "k", "PENDNG": "p",
}

func armOf(kind string) string {
	for _, arm := range arms {
		if strings.HasPrefix(kind[len("a-f"):]+"-", arm.symbol+"-") {
			return arm.code
		}
	}
	return ""
}

// typeOf returns a unit's CoT type. One that came from TAK has its own as its type's name.
func typeOf(id ownforce.Identity) string {
	symbol := "-G-U"
	switch {
	case cot.IsAtom(id.TypeName):
		symbol = id.TypeName[len("a-f"):]
	case id.Class == ownforce.Post:
		symbol = "-G-U-C"
	case id.Class == ownforce.Materiel && id.Weapon:
		symbol = "-G-E-W"
	case id.Class == ownforce.Materiel:
		symbol = "-G-E-V"
	default:
		for _, arm := range arms {
			if arm.code == id.Arm {
				symbol = arm.symbol
			}
		}
	}
	return "a-" + cmp.Or(affiliations[id.Hostility], "u") + symbol
}

// marking reads an event's access attribute, whose words are not fixed.
// One that names no level, such as "Undefined" or "coalition", adds none.
func marking(access string) irig168.Classification {
	access = strings.ToLower(strings.TrimSpace(access))
	level, _, _ := strings.Cut(access, "//")
	switch has := func(word string) bool { return strings.Contains(access, word) }; {
	case has("top") && has("secret"), level == "ts":
		return irig168.TopSecret
	case has("secret"), level == "s":
		return irig168.Secret
	case has("confidential"), level == "c", has("restricted") && !has("unrestricted"):
		return irig168.Confidential
	}
	return irig168.Unclassified
}
