package irig168

const (
	tallySize      = 24
	statisticsSize = 2 * tallySize
)

// Statistics is one side's account of a session (Table 8-5).
type Statistics struct {
	Received, Sent Tally
}

// A Tally counts the PDUs, of every type, that went one way.
//
//	0       4                6            14              16          24
//	| total | first sequence | first time | last sequence | last time |
type Tally struct {
	Total         uint32
	FirstSequence uint16
	FirstTime     ATime
	LastSequence  uint16
	LastTime      ATime
}

func (s *Statistics) decode(b []byte) {
	s.Received.decode(b)
	s.Sent.decode(b[tallySize:])
}

func (s *Statistics) append(dst []byte) []byte { return s.Sent.append(s.Received.append(dst)) }

func (t *Tally) decode(b []byte) {
	*t = Tally{be.Uint32(b), be.Uint16(b[4:]), ATime(be.Uint64(b[6:])), be.Uint16(b[14:]), ATime(be.Uint64(b[16:]))}
}

func (t *Tally) append(b []byte) []byte {
	b = be.AppendUint32(b, t.Total)
	b = be.AppendUint64(be.AppendUint16(b, t.FirstSequence), uint64(t.FirstTime))
	return be.AppendUint64(be.AppendUint16(b, t.LastSequence), uint64(t.LastTime))
}
