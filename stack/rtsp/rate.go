package rtsp

import (
	"strconv"
	"strings"
)

// The span of speeds that are served.
const (
	MinSpeed = 0.001
	MaxSpeed = 1e6
)

// A Rate is how fast data is to be sent (26.4.1.3). At most one field is set;
// the zero value means as fast as possible.
type Rate struct {
	Speed     float64 // 1 is the pace of the messages' timestamps
	Bandwidth uint64  // bits a second
}

// ParseRate reads the Speed and Bandwidth fields of h.
func ParseRate(h Header) (r Rate, err error) {
	speed, hasSpeed := h.Lookup("Speed")
	bandwidth, hasBandwidth := h.Lookup("Bandwidth")
	switch {
	case hasSpeed && hasBandwidth:
		return r, Errorf(StatusBadRequest, "give Speed or Bandwidth, not both")
	case hasSpeed:
		r.Speed, err = strconv.ParseFloat(speed, 64)
		if err != nil || strings.Trim(speed, "0123456789.") != "" || r.Speed < MinSpeed || r.Speed > MaxSpeed {
			return Rate{}, Errorf(StatusBadRequest, "Speed %.20q is not a decimal number from 0.001 to 1000000", speed)
		}
	case hasBandwidth:
		if r.Bandwidth, err = strconv.ParseUint(bandwidth, 10, 63); err != nil || r.Bandwidth == 0 {
			return Rate{}, Errorf(StatusBadRequest, "Bandwidth %.20q is not a whole number of bits a second above 0", bandwidth)
		}
	}
	return r, nil
}

// AddTo adds the fields that ask for r to h. It refuses a rate that a source would.
func (r Rate) AddTo(h *Header) error {
	var fields Header
	if r.Speed != 0 {
		fields.Add("Speed", strconv.FormatFloat(r.Speed, 'f', -1, 64))
	}
	if r.Bandwidth != 0 {
		fields.Add("Bandwidth", strconv.FormatUint(r.Bandwidth, 10))
	}
	_, err := ParseRate(fields)
	if err == nil {
		*h = append(*h, fields...)
	}
	return err
}
