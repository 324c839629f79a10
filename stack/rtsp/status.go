package rtsp

import (
	"fmt"
	"strconv"
)

// A Status is a response's code.
type Status int

// The codes of RFC 2326 that a TmNS data source has use for.
const (
	StatusOK                     Status = 200
	StatusBadRequest             Status = 400
	StatusForbidden              Status = 403
	StatusPreconditionFailed     Status = 412
	StatusBodyTooLarge           Status = 413
	StatusURITooLarge            Status = 414
	StatusSessionNotFound        Status = 454
	StatusWrongState             Status = 455
	StatusInvalidRange           Status = 457
	StatusUnsupportedTransport   Status = 461
	StatusDestinationUnreachable Status = 462
	StatusInternalError          Status = 500
	StatusNotImplemented         Status = 501
	StatusUnavailable            Status = 503
	StatusUnsupportedVersion     Status = 505
	StatusUnsupportedOption      Status = 551
)

var reasons = map[Status]string{
	StatusOK:                     "OK",
	StatusBadRequest:             "Bad Request",
	StatusForbidden:              "Forbidden",
	StatusPreconditionFailed:     "Precondition Failed",
	StatusBodyTooLarge:           "Request Entity Too Large",
	StatusURITooLarge:            "Request-URI Too Large",
	StatusSessionNotFound:        "Session Not Found",
	StatusWrongState:             "Method Not Valid in This State",
	StatusInvalidRange:           "Invalid Range",
	StatusUnsupportedTransport:   "Unsupported Transport",
	StatusDestinationUnreachable: "Destination Unreachable",
	StatusInternalError:          "Internal Server Error",
	StatusNotImplemented:         "Not Implemented",
	StatusUnavailable:            "Service Unavailable",
	StatusUnsupportedVersion:     "RTSP Version Not Supported",
	StatusUnsupportedOption:      "Option Not Supported",
}

// String returns the code and its reason phrase, such as "457 Invalid Range".
func (s Status) String() string {
	reason, ok := reasons[s]
	if !ok {
		reason = "Unknown"
	}
	return strconv.Itoa(int(s)) + " " + reason
}

// An Error is a fault in a request, with the status that answers it.
// Every parser in this package reports bad input as an *Error.
type Error struct {
	Status Status
	Detail string
}

// Errorf returns an *Error with a formatted detail.
func Errorf(status Status, format string, args ...any) error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Detail == "" {
		return e.Status.String()
	}
	return e.Status.String() + ": " + e.Detail
}
