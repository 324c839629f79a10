package port

import "github.com/fieldgate/fieldgate/stack/mib"

// A Device is one item of a [Devices] reply.
type Device struct {
	ID          uint16 `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Revision    uint16 `json:"revision"`
}

// Build appends d as a STRUCT.
func (d *Device) Build(b *mib.Builder) {
	b.BeginStruct()
	putID(b, "id", d.ID)
	putText(b, "name", d.Name)
	putText(b, "description", d.Description)
	putID(b, "revision", d.Revision)
	b.End()
}

// Read fills d from an item.
func (d *Device) Read(item mib.Element) error {
	f := fields{Element: item}
	*d = Device{
		ID:          f.id("id"),
		Name:        f.optionalText("name"),
		Description: f.optionalText("description"),
		Revision:    f.id("revision"),
	}
	return f.err
}
