package irig168

import (
	"fmt"
	"strconv"
	"strings"
)

// Every enumeration keeps values that the standard does not list, and prints them as numbers.

// A Type says which PDU follows the header (Table 10-1).
type Type uint8

// The nine PDUs.
const (
	TypeAccept Type = 1 + iota
	TypeClientStatistics
	TypeClientTerminate
	TypeKeepAlive
	TypeData
	TypeReject
	TypeServerStatistics
	TypeServerTerminate
	TypeSubscribe
)

func (t Type) String() string {
	return name(int(t), "", "accept", "client-statistics", "client-terminate", "keep-alive",
		"real-time-data", "reject", "server-statistics", "server-terminate", "subscribe")
}

// A TerminateReason says why a session ends (Table 10-2).
type TerminateReason uint16

// The reasons to end a session.
const (
	TerminateUnknown TerminateReason = iota
	TerminateClientUser
	TerminateServerUser
	TerminateMissionComplete
)

func (r TerminateReason) String() string {
	return name(int(r), "unknown", "the client's user asked", "the server's user asked", "mission complete")
}

// A RejectReason says why a subscription is refused (Table 10-3).
type RejectReason uint16

// The reasons to refuse a subscription.
const (
	RejectUnknown RejectReason = iota
	RejectUserUnknown
	RejectNotAuthorized
	RejectMission
	RejectDataType
	RejectFormat
)

func (r RejectReason) String() string {
	return name(int(r), "unknown", "user ID unknown", "user not authorized", "mission not available",
		"data type not available for this mission", "data format not available for this data type")
}

// A NoDataReason says why a Keep-Alive is sent in place of data (Table 10-4).
type NoDataReason uint16

// The reasons for having no data.
const (
	NoDataUnknown NoDataReason = iota
	NoDataLate
	NoDataNotStarted
	NoDataPaused
	NoDataMalfunction
)

func (r NoDataReason) String() string {
	return name(int(r), "unknown", "data did not arrive in time", "mission not yet started",
		"data temporarily not available", "source malfunction")
}

// A Classification is a security marking (Table 10-5). A greater value is more restricted.
type Classification uint8

// The security classifications.
const (
	Unclassified Classification = 1 + iota
	Confidential
	Secret
	TopSecret
)

var classificationNames = []string{"", "unclassified", "confidential", "secret", "top-secret"}

func (c Classification) String() string { return name(int(c), classificationNames...) }

// ParseClassification reads a name as [Classification.String] gives it, in any letter case.
func ParseClassification(s string) (Classification, error) {
	n, err := parseName(s, "a classification", classificationNames)
	return Classification(n), err
}

// A DataType is the kind of data in a session (Table 10-6).
type DataType uint16

// The data types. RAJPO, telemetry and voice have no defined layout, so they are opaque.
const (
	DataTestPattern DataType = 1 + iota
	DataTSPI
	DataRAJPO
	DataTelemetry
	DataVoice
)

var dataTypeNames = []string{"", "test-pattern", "tspi", "rajpo", "telemetry", "voice"}

func (d DataType) String() string { return name(int(d), dataTypeNames...) }

// ParseDataType reads a name as [DataType.String] gives it, in any letter case, or its number.
func ParseDataType(s string) (DataType, error) {
	if n, err := strconv.ParseUint(s, 10, 16); err == nil {
		return DataType(n), nil
	}
	n, err := parseName(s, "a data type", dataTypeNames)
	return DataType(n), err
}

// A TimeSource says what a header's time follows (Table 10-7).
type TimeSource uint8

// The time sources.
const (
	TimeUTC TimeSource = 1 + iota
	TimeLocalClock
	TimeComputerClock
)

var timeSourceNames = []string{"", "utc", "local-clock", "computer-clock"}

func (s TimeSource) String() string { return name(int(s), timeSourceNames...) }

// ParseTimeSource reads a name as [TimeSource.String] gives it, in any letter case.
func ParseTimeSource(s string) (TimeSource, error) {
	n, err := parseName(s, "a time source", timeSourceNames)
	return TimeSource(n), err
}

// A Format is a layout of one data type (section 10.8). Its meaning depends on that type.
type Format uint16

// The formats of the test pattern, of TSPI and of RAJPO.
const (
	FormatFox Format = 1

	Format3DOFLow  Format = 1
	Format3DOFHigh Format = 2
	Format6DOFLow  Format = 3
	Format6DOFHigh Format = 4

	FormatRAJPO Format = 1
)

var formatNames = [...][]string{
	DataTestPattern: {"", "quick-brown-fox"},
	DataTSPI:        {"", "3dof-low", "3dof-high", "6dof-low", "6dof-high"},
	DataRAJPO:       {"", "universal"},
}

func (d DataType) formats() []string {
	if int(d) < len(formatNames) {
		return formatNames[d]
	}
	return nil
}

// FormatName names format f of d.
func (d DataType) FormatName(f Format) string { return name(int(f), d.formats()...) }

// ParseFormat reads a name as [DataType.FormatName] gives it, or a number.
func (d DataType) ParseFormat(s string) (Format, error) {
	if n, err := strconv.ParseUint(s, 10, 16); err == nil {
		return Format(n), nil
	}
	if d.formats() == nil {
		return 0, fmt.Errorf("%q is not a format of %s: use a number", s, d)
	}
	n, err := parseName(s, "a format of "+d.String(), d.formats())
	return Format(n), err
}

// A Mode says where a TSPI sample comes from (Table 10-10).
type Mode uint8

// The TSPI modes.
const (
	ModeAvailable Mode = 1 + iota
	ModeRealTime
	ModeTheoretical
	ModeHistorical
)

var modeNames = []string{"", "available", "real-time", "theoretical", "historical"}

func (m Mode) String() string { return name(int(m), modeNames...) }

// ParseMode reads a name as [Mode.String] gives it, in any letter case, or its number.
func ParseMode(s string) (Mode, error) {
	if n, err := strconv.ParseUint(s, 10, 8); err == nil {
		return Mode(n), nil
	}
	n, err := parseName(s, "a TSPI mode", modeNames)
	return Mode(n), err
}

func name(n int, names ...string) string {
	if n < len(names) && names[n] != "" {
		return names[n]
	}
	return strconv.Itoa(n)
}

// parseName finds s among names, which count from 1. A space or underscore may stand for a hyphen.
func parseName(s, what string, names []string) (int, error) {
	plain := strings.ReplaceAll(strings.ReplaceAll(s, " ", "-"), "_", "-")
	for n := 1; n < len(names); n++ {
		if strings.EqualFold(plain, names[n]) {
			return n, nil
		}
	}
	return 0, fmt.Errorf("%q is not %s: use one of %s", s, what, strings.Join(names[1:], ", "))
}
