package irig168

import (
	"errors"
	"time"

	"github.com/fieldgate/fieldgate/stack/geo"
	"github.com/fieldgate/fieldgate/stack/pvl"
)

// Terms are what an Accept fixes for a session.
type Terms struct {
	Session        uint8
	Classification Classification
	TimeSource     TimeSource
	Reference      time.Time  // what the header's time counts from
	TSPIReference  time.Time  // what samples' times count from; TSPI only
	Frame          geo.Frame  // TSPI only
	Parameters     pvl.Module // all of the Accept's PVL
}

// ReadTerms reads the Accept that answers a Subscribe for data type d.
// Only TSPI depends on the parameters, so only there is unreadable PVL an error.
func ReadTerms(accept *PDU, d DataType) (Terms, error) {
	t := Terms{Session: accept.Session, Classification: accept.Classification, TimeSource: accept.TimeSource}
	t.Reference, _ = accept.Reference.Time()
	var err error
	if t.Parameters, err = pvl.Parse(accept.Data); d != DataTSPI {
		return t, nil
	}
	if err != nil {
		return t, err
	}
	var ok bool
	if t.TSPIReference, ok = accept.TSPIReference.Time(); !ok {
		return t, errors.New("the TSPI time reference is missing")
	}
	t.Frame, err = readFrame(t.Parameters)
	return t, err
}

// Sample makes the time of tspi absolute. sent is the unwrapped time in the header
// of its PDU, which tells how often the sample's own time has wrapped.
func (t *Terms) Sample(tspi *TSPI, sent time.Duration) Sample {
	lead := t.Reference.Sub(t.TSPIReference)
	if lead < -rTimeSpan || lead > rTimeSpan {
		lead = rTimeSpan / 2 // unrelated clocks, as in a replay: begin with no wrap
	}
	return Sample{t.TSPIReference.Add(tspi.Time.Unwrap(lead + sent)), tspi.Position, tspi.Velocity, tspi.Mode, tspi.Quality}
}
