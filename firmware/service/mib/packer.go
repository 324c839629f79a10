package mib

import (
	"time"

	wire "github.com/fieldgate/fieldgate/stack/mib"
)

// A packer fills records with whole points, and starts another when one is full.
type packer struct {
	header  wire.Header
	send    func(record []byte)
	builder wire.Builder
	record  [wire.MaxSize]byte
	value   []byte
}

func (k *packer) begin(attention wire.Attention, tick time.Time) {
	k.header.Attention, k.header.Time = attention, wire.MJDOf(tick)
	k.open()
}

func (k *packer) open() {
	k.builder = wire.NewBuilder(k.record[:0])
	k.builder.BeginRecord(k.header)
}

func (k *packer) add(p *point, now, tick time.Time) {
	v := p.view(k.value, now, tick)
	k.value = v.value.Bytes()
	if !k.try(p.ID, v) {
		k.flush()
		k.open()
		k.try(p.ID, v) // any value fits in an empty record
	}
}

func (k *packer) try(id uint16, v view) bool {
	b := k.builder
	b.BeginPoint(id, v.status)
	b.Element(v.value)
	if b.End(); b.Err() != nil {
		return false
	}
	k.builder = b
	return true
}

func (k *packer) flush() {
	k.builder.End()
	if record, err := k.builder.Finish(); err == nil {
		k.send(record)
	}
}
