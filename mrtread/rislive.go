package mrtread

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
)

// A liveMessage is a line of RIS Live: an envelope with a type and data, or the data alone.
type liveMessage struct {
	Type string
	Data json.RawMessage

	Timestamp json.Number
	Host      string
	Peer      string
	PeerASN   json.Number `json:"peer_asn"`
	Direction string
	Raw       string // the BGP message in hexadecimal, if it was asked for

	Path          json.RawMessage
	Community     [][]uint32
	Origin        string
	MED           json.Number
	Aggregator    string
	Announcements []struct {
		NextHop  string `json:"next_hop"`
		Prefixes []string
	}
	Withdrawals []string

	State        string
	Capabilities map[string]struct{ Raw string }
	Notification struct{ Code, Subcode uint8 }
}

// risLive reads a line of RIPE NCC's RIS Live.
func (t *textReader) risLive(line []byte) bool {
	var m liveMessage
	err := json.Unmarshal(line, &m)
	if err == nil && m.Type == "ris_message" {
		data := m.Data
		m = liveMessage{}
		err = json.Unmarshal(data, &m)
	}
	switch {
	case err != nil:
		return t.fail(badLine)
	case m.Type == "ris_error": // The server has dropped the client, or refused its subscription.
		return t.fail(corruptSource)
	case m.Type == "KEEPALIVE" || m.Type == "pong" || strings.HasPrefix(m.Type, "ris_"):
		return false
	}
	c := &t.record
	c.Type = TypeBGP4MPET
	c.Sent = m.Direction == "sent"
	var validTime bool
	c.Time, validTime = parseTime([]byte(m.Timestamp))
	if !validTime || !t.readPeer([]byte(m.Peer), []byte(m.PeerASN)) || !t.liveEvent(&m) ||
		!t.readCollector([]byte(m.Host)) {
		return t.fail(badLine)
	}
	return true
}

func (t *textReader) liveEvent(m *liveMessage) bool {
	c := &t.record
	switch m.Type {
	case "UPDATE":
		return t.liveUpdate(m)
	case "OPEN":
		c.Kind = Open
		if body := m.body(); len(body) > 0 {
			return t.open(body)
		}
		role, err := hex.DecodeString(strings.TrimPrefix(m.Capabilities[fmt.Sprint(capabilityRole)].Raw, "0x"))
		c.Roles = role
		return err == nil && len(role) <= 1
	case "NOTIFICATION":
		c.Kind = Notification
		c.ErrorCode = m.Notification.Code
		c.ErrorSubcode = m.Notification.Subcode
		return true
	case "RIS_PEER_STATE", "STATE":
		const idle = 1
		c.Kind = StateChange
		c.OldState = idle
		c.NewState = Established
		if m.State == "down" {
			c.OldState, c.NewState = c.NewState, c.OldState
		}
		return m.State == "down" || m.State == "connected" || m.State == "up"
	}
	return false
}

// body is the BGP message after its header, if the line has it.
func (m *liveMessage) body() []byte {
	wire, err := hex.DecodeString(m.Raw)
	if err != nil || len(wire) < messageHeader {
		return nil
	}
	return wire[messageHeader:]
}

func (t *textReader) liveUpdate(m *liveMessage) bool {
	c := &t.record
	c.Kind = Update
	for _, text := range m.Withdrawals {
		prefix, valid := parsePrefix([]byte(text))
		if !valid {
			return false
		}
		t.withdraw(NLRI{Prefix: prefix})
	}
	w := &t.printed
	w.reset()
	if !t.liveAnnouncements(m) {
		return false
	}
	if len(c.Announced) > 0 {
		m.writeAttributes(w)
	}
	return t.setAttributes()
}

// liveAnnouncements lists each route once, though RIS Live repeats it for a link-local next hop.
func (t *textReader) liveAnnouncements(m *liveMessage) bool {
	listed := map[netip.Prefix]bool{}
	hasNextHop := map[bool]bool{} // by whether it is that of MP_REACH_NLRI
	reachBits := 0                // the length of that attribute's addresses
	for _, group := range m.Announcements {
		hop, _, _ := strings.Cut(group.NextHop, ",")
		for _, text := range group.Prefixes {
			prefix, valid := parsePrefix([]byte(text))
			if !valid {
				return false
			}
			route := NLRI{Prefix: prefix, Multiprotocol: prefix.Addr().Is6() || strings.Contains(hop, ":")}
			if route.Multiprotocol {
				reachBits = cmp.Or(reachBits, prefix.Addr().BitLen())
				t.printed.require(reachBits == prefix.Addr().BitLen())
			}
			if !hasNextHop[route.Multiprotocol] {
				hasNextHop[route.Multiprotocol] = true
				t.printed.nextHop([]byte(hop), prefix, Update)
			}
			if !listed[prefix] {
				listed[prefix] = true
				t.record.Announced = append(t.record.Announced, route)
			}
		}
	}
	return true
}

func (m *liveMessage) writeAttributes(w *attributeWriter) {
	if m.Origin != "" {
		w.origin([]byte(m.Origin))
	}
	w.jsonPath(m.Path)
	w.number(flagOptional, attrMED, []byte(cmp.Or(m.MED, "0")))
	w.aggregator([]byte(strings.Replace(m.Aggregator, ":", " ", 1)))
	var communities [][]byte
	for _, parts := range m.Community {
		communities = append(communities, []byte(strings.ReplaceAll(strings.Trim(fmt.Sprint(parts), "[]"), " ", ":")))
	}
	w.communities(communities...)
	_, rest, _ := section(m.body())
	raw, _, _ := section(rest)
	for whole, value := range (&Attributes{wire: raw}).all() {
		w.other(whole[0], whole[1], value)
	}
}

// jsonPath reads an array of ASNs, in which an array is a set.
func (w *attributeWriter) jsonPath(array []byte) {
	if len(array) < 2 || array[0] != '[' {
		w.refused = true
		return
	}
	w.path(bytes.Map(func(r rune) rune {
		switch r {
		case '[':
			return '{'
		case ']':
			return '}'
		case '"', '\n', '\r', '\t':
			return ' '
		}
		return r
	}, array[1:len(array)-1]))
}
