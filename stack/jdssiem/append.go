package jdssiem

import (
	"strconv"

	"github.com/fieldgate/fieldgate/stack/internal/xmlscan"
)

// Append adds the XML of m to dst, with no white space of its own.
func (m *Message) Append(dst []byte) ([]byte, error) {
	if err := m.check(); err != nil {
		return dst, err
	}
	w := writer(append(dst, `<JDSSIEMProtocolMessage xmlns="`+Namespace+`">`...))
	w.gateway("SourceGateway", m.Source)
	if m.Target.ID != "" {
		w.gateway("TargetGateway", m.Target)
	}
	w.open(m.Kind.String())
	for _, info := range m.Sets {
		if m.Kind == HeartBeat || m.Kind == FullSyncReply {
			w.setInfo("SyncSetInfo", "CurrentSPN", info)
		} else {
			w.setInfo("SyncableMessageInfo", "SyncPointNumber", info)
		}
	}
	for _, r := range m.Requests {
		w.request(r)
	}
	for _, document := range m.Payloads {
		var err error
		if w, err = appendPayload(w, document); err != nil {
			return dst, err
		}
	}
	w.close(m.Kind.String())
	w.close("JDSSIEMProtocolMessage")
	return w, nil
}

type writer []byte

func (w *writer) open(name string)  { *w = append(append(append(*w, '<'), name...), '>') }
func (w *writer) close(name string) { *w = append(append(append(*w, "</"...), name...), '>') }

func (w *writer) text(name, value string) {
	w.open(name)
	*w = xmlscan.AppendEscapedText(*w, value)
	w.close(name)
}

func (w *writer) number(name string, n int64) {
	w.open(name)
	*w = strconv.AppendInt(*w, n, 10)
	w.close(name)
}

func (w *writer) gateway(name string, g Gateway) {
	w.open(name)
	w.text("GatewayID", g.ID)
	w.number("SessionID", g.Session)
	w.close(name)
}

func (w *writer) setInfo(name, spnName string, info SetInfo) {
	w.open(name)
	w.number("SyncSetNumber", int64(info.Set))
	w.number(spnName, int64(info.SPN))
	if info.HasWindow {
		w.number("TrailingEdgeSPN", int64(info.TrailingEdge))
	}
	w.text("FullSyncSupported", strconv.FormatBool(info.FullSync))
	w.close(name)
}

func (w *writer) request(r Request) {
	name := "MessageSyncRequest"
	if r.Full {
		name = "FullSyncRequest"
	}
	w.open(name)
	w.number("SyncSetNumber", int64(r.Set))
	for _, spn := range r.SPNs {
		w.number("SyncPointNumber", int64(spn))
	}
	w.close(name)
}
