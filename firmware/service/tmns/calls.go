package tmns

import (
	"context"
	"encoding/hex"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/stack/tmns"
)

// busyWait is how long "tmns.push" waits for room in the send queue.
const busyWait = 5 * time.Second

// PushParams are the parameters of "tmns.push".
type PushParams struct {
	MDID     uint32        `json:"mdid"`
	Packages []PushPackage `json:"packages"`
	// Simulated and SourceError set the message flags of those names.
	Simulated   bool `json:"simulated,omitempty"`
	SourceError bool `json:"source_error,omitempty"`
}

// A PushPackage is one package of "tmns.push".
type PushPackage struct {
	PDID   uint32 `json:"pdid"`
	Data   string `json:"data"`           // hexadecimal
	Time   string `json:"time,omitempty"` // PTP seconds with decimals; default: now
	Status uint8  `json:"status,omitempty"`
}

// PushResult is the result of "tmns.push".
type PushResult struct {
	Accepted int `json:"accepted"`
}

// MDLResult is the result of "tmns.mdl": the files that describe what bridges
// have defined.
type MDLResult struct {
	Files []MDLFile `json:"files"`
}

// An MDLFile is one generated MDL file.
type MDLFile struct {
	Name string `json:"name"`
	XML  string `json:"xml"`
}

// Calls adds the service's control calls.
func (s *Service) Calls(m *control.Mux) {
	control.Handle(m, "tmns.push", s.pushCall)
	control.Handle(m, "tmns.mdl", s.mdlCall)
}

// pushCall reads every package before it packs any. If packing fails, the error
// says at which one; those before it were taken.
func (s *Service) pushCall(ctx context.Context, params PushParams) (PushResult, error) {
	packages, times := make([]tmns.Package, len(params.Packages)), make([]tmns.Time, len(params.Packages))
	for i, p := range params.Packages {
		data, err := hex.DecodeString(p.Data)
		if err == nil && p.Time != "" {
			times[i], err = tmns.ParseTime(p.Time)
		}
		if err != nil {
			return PushResult{}, control.Errorf(control.BadRequest, "package %d: %v", i+1, err)
		}
		packages[i] = tmns.Package{PDID: p.PDID, Status: p.Status, Data: data}
	}
	var flags tmns.Flags
	if params.Simulated {
		flags |= tmns.FlagSimulated
	}
	if params.SourceError {
		flags |= tmns.FlagSourceError
	}
	for i, p := range packages {
		err := s.Push(params.MDID, times[i], flags, p)
		for began := time.Now(); errors.Is(err, ErrBusy) && ctx.Err() == nil && time.Since(began) < busyWait; {
			time.Sleep(time.Millisecond)
			err = s.Push(params.MDID, times[i], flags, p)
		}
		if err != nil {
			code := control.Refused
			if errors.Is(err, ErrBusy) {
				code = control.Unavailable
			}
			return PushResult{}, control.Errorf(code, "package %d: %v", i+1, err)
		}
	}
	return PushResult{len(packages)}, nil
}

func (s *Service) mdlCall(context.Context, control.None) (MDLResult, error) {
	s.mu.Lock()
	defined := s.defined
	s.mu.Unlock()
	result := MDLResult{Files: []MDLFile{}}
	for _, name := range slices.Sorted(maps.Keys(defined)) {
		result.Files = append(result.Files, MDLFile{name, string(defined[name].Append(nil, name))})
	}
	return result, nil
}
