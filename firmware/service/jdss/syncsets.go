package jdss

import (
	"github.com/fieldgate/fieldgate/firmware/config"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/stack/jdssdm"
	"github.com/fieldgate/fieldgate/stack/jdssiem"
)

var setKeys = []struct {
	key  string
	kind jdssdm.Kind
}{
	{"identification", jdssdm.Identification},
	{"casevac", jdssdm.Casevac},
	{"receipt", jdssdm.Receipt},
	{"gen_info", jdssdm.GenInfo},
	{"sketch", jdssdm.Sketch},
	{"nbc", jdssdm.NBC},
	{"contact_sighting", jdssdm.ContactSighting},
	{"overlay", jdssdm.Overlay},
	{"coordination", jdssdm.Coordination},
	{"extension", jdssdm.Extension},
}

// readSyncSets reads [jdss.sync_sets] over the defaults in sets.
func readSyncSets(t *config.Table, sets map[jdssdm.Kind]jdssiem.SyncSet) {
	for _, k := range setKeys {
		row, def := t.Table(k.key), sets[k.kind]
		sets[k.kind] = jdssiem.SyncSet{
			Number:   config.Int(row, "number", def.Number, 0, gateway.MaxSetNumber),
			Window:   config.Int(row, "repair_window", def.Window, 0, jdssiem.MaxWindow),
			FullSync: row.Bool("full_sync", def.FullSync),
		}
	}
	for _, k := range setKeys {
		for _, other := range setKeys {
			if a, b := sets[k.kind], sets[other.kind]; t.Has(k.key) && a.Number == b.Number && a != b {
				t.Errorf(k.key, "shares sync set %d with %s, so it needs the same repair_window (%d) and full_sync (%t), or a number of its own",
					a.Number, other.key, b.Window, b.FullSync)
			}
		}
	}
}
