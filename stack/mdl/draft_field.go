package mdl

// A fieldDraft is a field as the file states it.
type fieldDraft struct {
	offset, width, step amount
	from                ref // the location or field set that offset counts from
	repeats             int
	littleEndian        bool
	encoding            Encoding

	resolving, resolved bool
	field               Field // its Offset counts from the structure's start
}

func (d *draft) takeStructure(n *node) {
	const fieldNames = "DataStructureField|PackageDataField"
	var fields []*fieldDraft
	drafts := map[*node]*fieldDraft{}
	for _, c := range n.all(fieldNames) {
		f := d.fieldDraft(c)
		fields, drafts[c], d.fields[c.id] = append(fields, f), f, []*fieldDraft{f}
	}
	for _, set := range n.all("DataStructureFieldSet|PackageDataFieldSet") {
		var members []*fieldDraft
		for _, c := range set.all(fieldNames) {
			members = append(members, drafts[c])
		}
		d.fields[set.id] = members
	}
	d.structures[n.id] = fields
}

// fieldDraft reads a field of a structure or of a custom header; nil gives nil.
func (d *draft) fieldDraft(n *node) *fieldDraft {
	if n == nil {
		return nil
	}
	f := &fieldDraft{
		offset:       d.amount(d.need(n, "FieldLocation", "FieldOffset", "OffsetValue")),
		width:        d.amount(d.need(n, "FieldLocation", "FieldWidth")),
		step:         d.amount(n.child("FieldOffsetIncrement")),
		repeats:      1,
		littleEndian: n.child("FieldEncoding", "Endianness").value() == "LittleEndian",
		encoding:     encodingOf(n.child("FieldEncoding")),
	}
	if c := n.child("FieldRepetitions"); c != nil {
		f.repeats = int(d.integer(c, maxBits))
	}
	if offset := n.child("FieldLocation", "FieldOffset"); offset != nil {
		d.locations[n.child("FieldLocation").id] = f
		for _, c := range offset.children {
			if c.idref != "" {
				f.from = c.ref()
			}
		}
	}
	return f
}

// resolve works out where f lies; nil gives the zero Field.
func (d *draft) resolve(f *fieldDraft) Field {
	switch {
	case f == nil || d.err != nil:
		return Field{}
	case f.resolved:
		return f.field
	case f.resolving:
		d.fail(f.from.place, "the field's offset depends on itself")
		return Field{}
	}
	f.resolving = true
	f.field = Field{d.origin(f.from) + d.bits(f.offset), d.bits(f.width), d.bits(f.step), f.littleEndian}
	if f.field.Step == 0 && f.repeats != 1 {
		f.field.Step = f.field.Width
	}
	if f.end() > maxBits {
		d.fail(f.offset.place, "the field ends more than %d bits into its package", maxBits)
	}
	f.resolved = true
	return f.field
}

// end returns the bit after a resolved field's last repetition or, if it
// repeats without limit, after its first.
func (f *fieldDraft) end() int64 {
	return int64(f.field.Offset+f.field.Width) + int64(max(f.repeats-1, 0))*int64(f.field.Step)
}

// origin returns the start of a location, or the end of a field set.
func (d *draft) origin(from ref) (bit int) {
	if from.id == "" {
		return 0
	}
	if f := d.locations[from.id]; f != nil {
		return d.resolve(f).Offset
	}
	set, ok := d.fields[from.id]
	if !ok {
		d.fail(from.place, "no field location or field set has the ID %.60q", from.id)
	}
	for _, f := range set {
		d.resolve(f)
		bit = max(bit, int(min(f.end(), maxBits)))
	}
	return bit
}
