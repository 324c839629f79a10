package irig168

// A PDU is any of the nine protocol data units (chapter 8). Its Type says which fields apply.
type PDU struct {
	Header

	DataType   DataType   // Subscribe, Reject
	Format     Format     // Subscribe, Reject
	TimeSource TimeSource // Subscribe, Accept

	Reference     ATime // Accept: what the header's time counts from
	TSPIReference ATime // Accept: what samples' times count from; zero unless the data is TSPI
	Generated     ATime // Keep-Alive, Reject

	NoData     NoDataReason    // Keep-Alive
	Reject     RejectReason    // Reject
	Terminate  TerminateReason // both Terminates
	Statistics Statistics      // both Terminates, both Statistics

	// Data is all that follows the fixed fields: the payload of Real-Time Data,
	// the PVL of Subscribe, Accept and Reject, or any bytes that trail the others.
	Data []byte
}

// fixedSize is the length of each payload's fixed fields.
var fixedSize = [...]int{
	TypeAccept:           10,
	TypeClientStatistics: statisticsSize,
	TypeClientTerminate:  2 + statisticsSize,
	TypeKeepAlive:        10,
	TypeData:             0,
	TypeReject:           14,
	TypeServerStatistics: statisticsSize,
	TypeServerTerminate:  2 + statisticsSize,
	TypeSubscribe:        8,
}

// Decode reads the one PDU that fills b. Data borrows b and is valid until b is reused.
func (p *PDU) Decode(b []byte) error {
	*p = PDU{}
	if err := p.Header.decode(b); err != nil {
		return err
	}
	b = b[HeaderSize:]
	if len(b) < fixedSize[p.Type] {
		return ErrShort
	}
	p.Data = b[fixedSize[p.Type]:]
	switch p.Type {
	case TypeAccept:
		return p.decodeAccept(b)
	case TypeClientStatistics, TypeServerStatistics:
		p.Statistics.decode(b)
	case TypeClientTerminate, TypeServerTerminate:
		p.Terminate = TerminateReason(be.Uint16(b))
		p.Statistics.decode(b[2:])
	case TypeKeepAlive:
		p.Generated, p.NoData = ATime(be.Uint64(b)), NoDataReason(be.Uint16(b[8:]))
	case TypeReject:
		p.Reject, p.DataType, p.Format = RejectReason(be.Uint16(b)), DataType(be.Uint16(b[2:])), Format(be.Uint16(b[4:]))
		p.Generated = ATime(be.Uint64(b[6:]))
	case TypeSubscribe:
		p.DataType, p.Format, p.TimeSource = DataType(be.Uint16(b)), Format(be.Uint16(b[2:])), TimeSource(b[4])
	}
	return nil
}

// decodeAccept reads Table 8-3 or Table 8-4. The PDU does not say which it is, but the
// second has an A-Time where the first has PVL, and no A-Time before 2304 opens as text does.
func (p *PDU) decodeAccept(b []byte) error {
	p.Reference, p.TimeSource = ATime(be.Uint64(b)), TimeSource(b[8])
	if _, ok := p.Reference.Time(); !ok {
		return ErrTime
	}
	if len(p.Data) < 8 || p.Data[0] >= '\t' || be.Uint64(p.Data) == 0 {
		return nil
	}
	p.TSPIReference, p.Data = ATime(be.Uint64(p.Data)), p.Data[8:]
	if _, ok := p.TSPIReference.Time(); !ok {
		return ErrTime
	}
	return nil
}

// Append adds the wire form of p to dst. It allocates only if dst is too small.
func (p *PDU) Append(dst []byte) ([]byte, error) {
	if p.Type < TypeAccept || p.Type > TypeSubscribe {
		return dst, ErrType
	}
	size := HeaderSize + fixedSize[p.Type] + len(p.Data)
	if p.Type == TypeAccept && p.TSPIReference != 0 {
		size += 8
	}
	if size > MaxSize {
		return dst, ErrTooLarge
	}
	return append(p.appendFixed(p.Header.append(dst, size)), p.Data...), nil
}

func (p *PDU) appendFixed(b []byte) []byte {
	switch p.Type {
	case TypeAccept:
		b = append(be.AppendUint64(b, uint64(p.Reference)), byte(p.TimeSource), 0)
		if p.TSPIReference != 0 {
			b = be.AppendUint64(b, uint64(p.TSPIReference))
		}
	case TypeClientStatistics, TypeServerStatistics:
		b = p.Statistics.append(b)
	case TypeClientTerminate, TypeServerTerminate:
		b = p.Statistics.append(be.AppendUint16(b, uint16(p.Terminate)))
	case TypeKeepAlive:
		b = be.AppendUint16(be.AppendUint64(b, uint64(p.Generated)), uint16(p.NoData))
	case TypeReject:
		b = p.appendSelection(be.AppendUint16(b, uint16(p.Reject)))
		b = be.AppendUint64(b, uint64(p.Generated))
	case TypeSubscribe:
		b = append(p.appendSelection(b), byte(p.TimeSource), 0, 0, 0)
	}
	return b
}

func (p *PDU) appendSelection(b []byte) []byte {
	return be.AppendUint16(be.AppendUint16(b, uint16(p.DataType)), uint16(p.Format))
}
