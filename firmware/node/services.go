package node

import (
	"github.com/fieldgate/fieldgate/firmware/service"
	"github.com/fieldgate/fieldgate/firmware/service/irig168"
	"github.com/fieldgate/fieldgate/firmware/service/radio"
)

// services lists what a node can run, in the order of loading.
var services = []service.Definition{
	radio.Definition,
	irig168.Definition,
}
