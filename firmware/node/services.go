package node

import (
	"github.com/fieldgate/fieldgate/firmware/bridge"
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/board"
	"github.com/fieldgate/fieldgate/firmware/service/clock"
	"github.com/fieldgate/fieldgate/firmware/service/console"
	"github.com/fieldgate/fieldgate/firmware/service/gnss"
	"github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	"github.com/fieldgate/fieldgate/firmware/service/mib"
	"github.com/fieldgate/fieldgate/firmware/service/radio"
	"github.com/fieldgate/fieldgate/firmware/service/tak"
	"github.com/fieldgate/fieldgate/firmware/service/tmns"
	"github.com/fieldgate/fieldgate/firmware/service/update"
)

// services lists what a node can run, in the order of loading.
var services = []service.Definition{
	board.Definition,
	console.Definition,
	update.Definition,
	radio.Definition,
	radio.WiredDefinition,
	clock.Definition,
	jdss.Definition,
	irig168.Definition,
	mib.Definition,
	tmns.Definition,
	tak.Definition,
	gnss.Definition,
	bridge.Definition, // last, since it joins the others
}
