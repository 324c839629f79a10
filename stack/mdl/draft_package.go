package mdl

import (
	"math"
	"time"

	"github.com/fieldgate/fieldgate/stack/tmns"
)

// A wordDraft is a DataWordToFieldMap as the file states it.
type wordDraft struct {
	place
	width                amount
	measurement, fields  ref
	syllables            []syllableDraft
	newestFirst          bool
	timeOffset, timeStep time.Duration
}

type syllableDraft struct {
	Syllable
	width    amount
	constant bool
	value    uint64
}

func (d *draft) takePackage(n *node) {
	p := &Package{ID: d.id(n, "PackageDefinitionID"), Name: n.child("Name").value()}
	d.packages[n.id], d.doc.Packages = p, append(d.doc.Packages, p)
	if !d.boolean(n.child("StandardPackageHeader"), true) {
		d.takeCustomHeader(p, n.child("PackageHeaderDefinition", "PackageHeaderStructure"))
	}
	structure := n.child("DataStructureRef|PackageStructureRef").ref()
	var words []wordDraft
	for _, c := range n.child("DataMaps|DataMap").all("DataWordToFieldMap") {
		words = append(words, d.wordDraft(c))
	}
	d.later = append(d.later, func() {
		fields, ok := d.structures[structure.id]
		d.found(structure, ok)
		shift := d.measure(p, fields)
		for i := range words {
			d.linkWord(p, &words[i], shift)
		}
	})
}

func (d *draft) takeCustomHeader(p *Package, n *node) {
	p.Custom = new(CustomHeader)
	fixed := d.amount(n.child("PackageLengthField", "FixedPackageLength"))
	lengthNode := n.child("PackageLengthField", "PackageLengthFieldDescription")
	pdid, length := d.fieldDraft(n.child("PDIDFieldDescription")), d.fieldDraft(lengthNode)
	unit, at := amount{value: 8}, place{}
	if n != nil {
		at = n.place
	}
	if lengthNode.child("UnitRef|UnitsRef") != nil || lengthNode.child("BaseUnit|SIUnits").value() == "Bit" {
		unit = lengthNode.unitOf()
	}
	d.later = append(d.later, func() {
		*p.Custom = CustomHeader{(d.bits(fixed) + 7) / 8, d.resolve(pdid), d.resolve(length), d.bits(unit)}
		if max(p.Custom.PDID.Width, p.Custom.Length.Width) > MaxWordWidth {
			d.fail(at, "a header field is wider than %d bits", MaxWordWidth)
		}
	})
}

func (d *draft) wordDraft(n *node) wordDraft {
	w := wordDraft{
		place:       n.place,
		width:       d.amount(d.need(n, "DataWord", "DataWordWidth")),
		fields:      n.child("DataStructureFieldRef|PackageDataFieldRef").ref(),
		newestFirst: n.child("TimeOrder").value() == "DecreasingTemporal",
		timeOffset:  time.Duration(d.integer(n.child("TimeOffset"), math.MaxUint32)),
		timeStep:    time.Duration(d.integer(n.child("TimeOffsetIncrement"), math.MaxUint32)),
	}
	if w.fields.id == "" {
		w.fields = n.child("DataStructureFieldSetRef|PackageDataFieldSetRef").ref()
	}
	if found := n.child("DataWord").all("MeasurementRef"); found != nil {
		w.measurement = found[0].ref()
	}
	for _, c := range n.child("DataWord").all("Syllable") {
		s := syllableDraft{width: d.amount(c.child("SyllableWidth")), constant: c.child("ConstantValue") != nil}
		s.value, s.Mask = d.pattern(c.child("ConstantValue")), math.MaxUint64
		if mask := c.child("SyllableMask"); mask != nil {
			var ok bool
			if s.Mask, ok = parseInteger(mask.text); !ok {
				d.warn(mask.place, "%.40q is not a mask of up to %d bits, so its syllable is left out", mask.text, MaxWordWidth)
			}
		}
		s.Start = max(int(d.integer(c.child("SyllableStartBit"), maxBits))-1, 0)
		s.Offset = int(d.integer(c.child("DataWordOffset"), maxBits))
		w.syllables = append(w.syllables, s)
	}
	return w
}

// measure sets the package's size, and returns how many bits the structure's
// offsets count before the package's data. They should count from the start of
// the package, but a structure that would then overlap the standard header
// must have been counted from the data.
func (d *draft) measure(p *Package, fields []*fieldDraft) (shift int) {
	if p.Custom == nil {
		shift = 8 * tmns.PackageHeaderSize
	}
	var end int64
	for _, f := range fields {
		if d.resolve(f).Offset < shift {
			shift = 0
		}
		if f.repeats != 0 {
			end = max(end, min(f.end(), maxBits))
		}
	}
	p.Size = max(int(end+7)-shift, 0) / 8
	return shift
}

func (d *draft) linkWord(p *Package, draft *wordDraft, shift int) {
	fields := d.fields[draft.fields.id]
	if !d.found(draft.fields, len(fields) > 0) {
		return
	}
	w := Word{Width: d.bits(draft.width), Repeats: fields[0].repeats, TimeOffset: draft.timeOffset, TimeStep: draft.timeStep}
	room := 0
	for _, f := range fields {
		field := d.resolve(f)
		if field.Offset -= shift; field.Offset < 0 || field.Width == 0 {
			d.warn(draft.place, "a field is empty or lies in the package header, so the word is left out")
			return
		}
		w.Fields, room = append(w.Fields, field), min(room+field.Width, maxBits)
	}
	if w.Width == 0 || w.Width > room || room > MaxWordWidth {
		d.warn(draft.place, "a word of %d bits in fields of %d is left out: it must fit them, and they may have up to %d", w.Width, room, MaxWordWidth)
		return
	}
	for _, s := range draft.syllables {
		if syllable := d.linkSyllable(s, w.Width); s.constant {
			c := Constant{w, s.value}
			c.Word.Syllables = []Syllable{syllable}
			p.Constants = append(p.Constants, c)
		} else {
			w.Syllables = append(w.Syllables, syllable)
		}
	}
	if len(w.Syllables) == 1 && w.Syllables[0] == (Syllable{Mask: ones(w.Width)}) {
		w.Syllables = nil
	}
	if m, ok := d.measurements[draft.measurement.id]; d.found(draft.measurement, ok) {
		if m.encoding == "" {
			m.encoding = fields[0].encoding
		}
		p.add(m, w, draft.newestFirst)
	}
}

// linkSyllable narrows the mask to the bits that the word has room for.
func (d *draft) linkSyllable(s syllableDraft, wordWidth int) Syllable {
	width := max(wordWidth-s.Offset, 0)
	if stated := d.bits(s.width); stated > 0 {
		width = min(width, stated)
	}
	s.Mask &= ones(width) << s.Start
	return s.Syllable
}

func (p *Package) add(m measurementDraft, w Word, newestFirst bool) {
	if known := p.Mapping(m.ID); known != nil {
		known.Words = append(known.Words, w)
		return
	}
	if m.encoding == "" {
		m.encoding = Unsigned
	}
	p.Mappings = append(p.Mappings, Mapping{m.Measurement, m.encoding, []Word{w}, newestFirst})
}
