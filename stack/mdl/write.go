package mdl

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

const namespace = "http://www.wsmr.army.mil/RCC/schemas/MDL"

// Append adds to dst an MDL 1.0.0 file with the given name that defines d's
// messages, packages and measurements. It leaves out applications, Constants
// and the details of custom headers. Whatever a message or package points to
// must also be in d's lists, and the schema wants names to be unique in each.
func (d *Document) Append(dst []byte, name string) []byte {
	w := writer{b: append(dst, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"...), doc: d}
	w.element(`MDLRoot xmlns="`+namespace+`"`, func() {
		w.leaves("Name", name, "DatabaseID", name, "Checksum", "", "ConfigurationVersion", "1", "DirtyBit", "false")
		w.element("MeasurementDomains/MeasurementDomain", func() {
			w.leaves("Name", name)
			w.list("Measurements", len(d.Measurements), w.measurement)
			w.list("PackageDefinitions", len(d.Packages), w.packageDefinition)
			w.list("DataStructures", len(d.Packages), w.structure)
			w.list("MessageDefinitions", len(d.Messages), w.message)
		})
		var dscps []uint8
		for _, m := range d.Messages {
			dscps = append(dscps, m.DSCP)
		}
		slices.Sort(dscps)
		dscps = slices.Compact(dscps)
		w.list("DSCPTable", len(dscps), func(i int) {
			w.element(withID("DSCPTableEntry", "dscp", int(dscps[i])), func() {
				w.leaves("Name", fmt.Sprint("DSCP ", dscps[i]), "DSCPValue", fmt.Sprintf("0b%06b", dscps[i]))
			})
		})
	})
	return w.b
}

type writer struct {
	b     []byte
	depth int
	doc   *Document
}

func withID(element, kind string, n int) string {
	return fmt.Sprintf(`%s ID="%s-%d"`, element, kind, n)
}

func hexID(id uint32) string { return fmt.Sprintf("0x%08X", id) }

func (w *writer) line(text string) {
	w.b = append(append(append(w.b, strings.Repeat("  ", w.depth)...), text...), '\n')
}

// element writes a tag, or a path of them, around body. Attributes go with the last.
func (w *writer) element(tag string, body func()) {
	name, _, _ := strings.Cut(tag, " ")
	if outer, _, nested := strings.Cut(name, "/"); nested {
		w.element(outer, func() { w.element(tag[len(outer)+1:], body) })
		return
	}
	w.line("<" + tag + ">")
	w.depth++
	body()
	w.depth--
	w.line("</" + name + ">")
}

// leaves writes text elements from pairs of name and text.
func (w *writer) leaves(pairs ...string) {
	for pair := range slices.Chunk(pairs, 2) {
		w.line("<" + pair[0] + ">" + string(xmlscan.AppendEscapedText(nil, pair[1])) + "</" + pair[0] + ">")
	}
}

func (w *writer) list(name string, n int, item func(int)) {
	if n > 0 {
		w.element(name, func() {
			for i := range n {
				item(i)
			}
		})
	}
}

func (w *writer) ref(element, kind string, n int) {
	w.line(fmt.Sprintf(`<%s IDREF="%s-%d"/>`, element, kind, n))
}

func (w *writer) bits(element string, n int) {
	w.element(element, func() { w.leaves("Value", strconv.Itoa(n), "BaseUnit", "Bit") })
}

func (w *writer) measurement(i int) {
	m := w.doc.Measurements[i]
	w.element(withID("Measurement", "measurement", i), func() {
		w.leaves("Name", m.Name, "MeasurementID", hexID(m.ID))
		w.element("MeasurementTypes", func() { w.leaves("MeasurementType", "Acquired") })
		w.leaves("MeasurementActive", "true", "ProperName", "None")
	})
}

// eachWord visits the words of package i, with a prefix for their XML IDs.
func (w *writer) eachWord(i int, visit func(m *Mapping, word *Word, id string)) {
	mappings := w.doc.Packages[i].Mappings
	for j := range mappings {
		for k := range mappings[j].Words {
			visit(&mappings[j], &mappings[j].Words[k], fmt.Sprintf("word-%d-%d-%d", i, j, k))
		}
	}
}

func (w *writer) packageDefinition(i int) {
	p := w.doc.Packages[i]
	w.element(withID("PackageDefinition", "package", i), func() {
		w.leaves("Name", p.Name, "PackageDefinitionID", hexID(p.ID), "StandardPackageHeader", strconv.FormatBool(p.Custom == nil))
		w.ref("DataStructureRef", "structure", i)
		w.element("DataMaps", func() { w.eachWord(i, w.wordMap) })
	})
}

func (w *writer) wordMap(m *Mapping, word *Word, id string) {
	syllables, order := word.Syllables, "IncreasingTemporal"
	if len(syllables) == 0 {
		syllables = []Syllable{{Mask: ones(word.Width)}}
	}
	if m.NewestFirst {
		order = "DecreasingTemporal"
	}
	w.element("DataWordToFieldMap", func() {
		w.element("DataWord", func() {
			w.leaves("Name", m.Measurement.Name)
			w.bits("DataWordWidth", word.Width)
			w.ref("MeasurementRef", "measurement", slices.Index(w.doc.Measurements, m.Measurement))
			w.list("Syllables", len(syllables), func(i int) { w.syllable(fmt.Sprint(id, "-", i), syllables[i]) })
		})
		w.ref("DataStructureFieldSetRef", id+"-set", 0)
		w.leaves("TimeOrder", order, "TimeOffset", fmt.Sprint(int64(word.TimeOffset)), "TimeOffsetIncrement", fmt.Sprint(int64(word.TimeStep)))
	})
}

func (w *writer) syllable(name string, s Syllable) {
	w.element("Syllable", func() {
		w.leaves("Name", name, "SyllableMask", fmt.Sprintf("0x%X", s.Mask))
		w.bits("SyllableWidth", bits.Len64(s.Mask>>s.Start))
		w.leaves("SyllableStartBit", strconv.Itoa(s.Start+1))
		if s.Offset > 0 {
			w.leaves("DataWordOffset", strconv.Itoa(s.Offset))
		}
	})
}

func (w *writer) structure(i int) {
	p, header := w.doc.Packages[i], 0
	if p.Custom == nil {
		header = 8 * tmns.PackageHeaderSize
	}
	w.element(withID("DataStructure", "structure", i), func() {
		w.leaves("Name", p.Name)
		w.element("DataStructureFieldSets", func() {
			w.eachWord(i, func(m *Mapping, word *Word, id string) {
				w.element(withID("DataStructureFieldSet", id+"-set", 0), func() {
					w.leaves("Name", id, "ProperName", "None")
					w.list("DataStructureFields", len(word.Fields), func(k int) { w.field(m, word, id, k, header) })
				})
			})
		})
	})
}

func (w *writer) field(m *Mapping, word *Word, id string, k, header int) {
	f, order := word.Fields[k], "BigEndian"
	if f.LittleEndian {
		order = "LittleEndian"
	}
	w.element(withID("DataStructureField", id+"-field", k), func() {
		w.leaves("Name", fmt.Sprint(id, "-", k), "ProperName", "None")
		w.element(withID("FieldLocation", id+"-location", k), func() {
			w.leaves("Name", m.Measurement.Name)
			w.bits("FieldOffset/OffsetValue", header+f.Offset)
			w.bits("FieldWidth", f.Width)
		})
		w.element("FieldEncoding", func() { w.leaves("Endianness", order, "DigitalEncoding", string(m.Encoding)) })
		w.leaves("FieldRepetitions", strconv.Itoa(word.Repeats))
		if f.Step > 0 {
			w.bits("FieldOffsetIncrement", f.Step)
		}
	})
}

func (w *writer) message(i int) {
	m := w.doc.Messages[i]
	w.element(withID("MessageDefinition", "message", i), func() {
		w.leaves("Name", m.Name, "MessageDefinitionID", hexID(m.ID), "OptionWordCount", "0x0")
		w.ref("DSCPTableEntryRef", "dscp", int(m.DSCP))
		if m.Address.IsValid() {
			w.leaves("DestinationAddress", m.Address.String())
		}
		if m.Port != 0 {
			w.leaves("DestinationPort", strconv.Itoa(int(m.Port)))
		}
		if m.MaxLength != 0 {
			w.bits("MaximumMessageLength", 8*m.MaxLength)
		}
		if m.MaxLatency != 0 {
			seconds := strconv.FormatFloat(m.MaxLatency.Seconds(), 'f', -1, 64)
			w.element("MaximumMessageLatency", func() { w.leaves("Value", seconds, "BaseUnit", "Second") })
		}
		w.leaves("FixedPackageOrder", "false", "FixedNumberOfPackages", "false")
		w.list("PackageInstances", len(m.Packages), func(k int) {
			w.element("PackageInstance", func() {
				w.ref("PackageDefinitionRef", "package", slices.Index(w.doc.Packages, m.Packages[k]))
			})
		})
	})
}
