package telemetry

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/fieldgate/fieldgate/stack/mdl"
)

// A Writer puts records in one format.
type Writer interface {
	// Write takes a record. After a *Partial, writing can go on.
	Write(Record) error
	// Flush writes what is buffered.
	Flush() error
}

// A Partial reports a record that could not be written in full.
type Partial struct {
	MDID, Sequence uint32
	Err            error
}

func (p *Partial) Error() string {
	return fmt.Sprintf("MDID %d, sequence %d: %v", p.MDID, p.Sequence, p.Err)
}

// Options are what some formats need.
type Options struct {
	// MDL gives packages their layout and messages their addresses. It may be nil but for CSV.
	MDL *mdl.Document
	// Measurement chooses the rows of CSV. Default: all.
	Measurement func(*mdl.Measurement) bool
}

// Formats maps each format's name to its writer.
var Formats = map[string]func(*bufio.Writer, Options) (Writer, error){
	"raw":  func(w *bufio.Writer, _ Options) (Writer, error) { return &rawWriter{out: w}, nil },
	"text": func(w *bufio.Writer, o Options) (Writer, error) { return &lineWriter{out: w, doc: o.MDL}, nil },
	"json": func(w *bufio.Writer, o Options) (Writer, error) {
		return &lineWriter{out: w, doc: o.MDL, json: true}, nil
	},
	"csv":    newCSV,
	"pcapng": newPcapng,
}

// ErrNeedsMDL is the refusal to write CSV with no MDL.
var ErrNeedsMDL = errors.New("CSV needs --mdl, which says where each measurement lies")

// FormatOf tells the format from a file's name.
func FormatOf(path string) string {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".pcapng", ".pcap":
		return "pcapng"
	case ".csv":
		return "csv"
	case ".json", ".jsonl", ".ndjson":
		return "json"
	case ".txt":
		return "text"
	}
	return "raw"
}

// NewWriter returns a writer of one of the Formats.
func NewWriter(w io.Writer, format string, o Options) (Writer, error) {
	return Formats[format](bufio.NewWriterSize(w, 1<<16), o)
}

// rawWriter puts messages end to end, as on a TCP data channel.
type rawWriter struct{ out *bufio.Writer }

func (w *rawWriter) Write(r Record) error {
	b, err := r.Append(w.out.AvailableBuffer())
	if err == nil {
		_, err = w.out.Write(b)
	}
	return err
}

func (w *rawWriter) Flush() error { return w.out.Flush() }

// definition returns what doc, which may be nil, says of an MDID.
func definition(doc *mdl.Document, mdid uint32) *mdl.Message {
	if doc == nil {
		return nil
	}
	return doc.Message(mdid)
}
