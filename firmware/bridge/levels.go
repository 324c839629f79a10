package bridge

import (
	"errors"
	"fmt"

	"github.com/fieldgate/fieldgate/firmware/config"
	"github.com/fieldgate/fieldgate/stack/irig168"
)

// A level is the classification of one side of a bridge.
type level struct {
	irig168.Classification
	of string // the side, for a message
}

// levels is [bridge.classification]. Only IRIG 168 marks its data, so the other networks have one level each.
type levels struct{ jdss, tak, mib, tmns level }

func readLevels(t *config.Table) levels {
	read := func(key string) level { return readLevel(t, key, "bridge.classification."+key) }
	return levels{read("jdss"), read("tak"), read("mib"), read("tmns")}
}

func readLevel(t *config.Table, key, of string) level {
	return level{config.Value(t, key, irig168.Unclassified, func(s string) (irig168.Classification, error) {
		c, err := irig168.ParseClassification(s)
		if err != nil {
			err = errors.New(`is not "unclassified", "confidential", "secret" or "top-secret"`)
		}
		return c, err
	}), of}
}

// allow refuses a bridge that would carry data down.
func (e entry) allow(from, to level) {
	if from.Classification > to.Classification {
		e.refuse("would pass %v data (%s) to a side that is only %v (%s)", from.Classification, from.of, to.Classification, to.of)
	}
}

// admits is the same rule for data that has its own marking.
func (to level) admits(marking irig168.Classification) error {
	if marking > to.Classification {
		return downgrade{marking, to}
	}
	return nil
}

type downgrade struct {
	marking irig168.Classification
	to      level
}

func (d downgrade) Error() string {
	return fmt.Sprintf("the mission's data is %v, and %s is %v", d.marking, d.to.of, d.to.Classification)
}
