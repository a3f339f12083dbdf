package judge

import (
	"cmp"
	"encoding/binary"
	"slices"

	"leakscan/internal/ingress"
	"leakscan/internal/rpki"
	"leakscan/mrtread"
)

// A SignalKind says how to read a Signal.
type SignalKind uint8

// The kinds of signal, with the meaning of Value where they have one.
const (
	SignalOTC        SignalKind = iota
	SignalDownOnly              //
	SignalPerHop                // 1 for "do not send up or sideways"
	SignalRLP                   // the nominated AS
	SignalCRLP                  // the nominated AS
	SignalIngress               // the Direction of the hop into ASN
	SignalValidation            // an rpki.State; ASN is 0
)

// A Signal is one statement that a route carries, by one AS.
type Signal struct {
	Kind       SignalKind
	ASN, Value uint32
}

// Marks reports whether the signal says that its AS sent the route down or sideways.
func (s Signal) Marks() bool {
	return s.Kind == SignalOTC || s.Kind == SignalDownOnly || s.Kind == SignalPerHop && s.Value == 1
}

// Points are the code points of the signals that have none assigned. What is nil is off.
type Points struct {
	DownOnly                *[2]uint32 // class and subclass
	RLP, CRLP               *uint32
	RLPRegular, CRLPRegular *uint16
	RLPAttribute            *uint8
}

// Codes say where to find signals.
type Codes struct {
	Points
	Ingress *ingress.Tags
}

// AppendSignals appends a route's signals in one fixed order, each once. It
// reports false if it had to discard a malformed attribute (RFC 7606, 2).
func (c *Codes) AppendSignals(signals []Signal, attrs *mrtread.Attributes) (_ []Signal, whole bool) {
	whole = true
	if attrs.HasOTC {
		signals = append(signals, Signal{Kind: SignalOTC, ASN: attrs.OTC})
	}
	if state := signalledState(attrs.ExtendedCommunities); state != 0 {
		signals = append(signals, Signal{Kind: SignalValidation, Value: uint32(state)})
	}
	if *c == (Codes{}) {
		return signals, whole
	}
	signals = c.appendLarge(signals, attrs.LargeCommunities)
	if c.Ingress != nil || c.RLPRegular != nil || c.CRLPRegular != nil {
		signals = c.appendRegular(signals, attrs)
	}
	if c.RLPAttribute != nil {
		if fields, present := attrs.Raw(*c.RLPAttribute); present {
			signals, whole = appendPerHop(signals, fields)
		}
	}
	slices.SortFunc(signals, func(a, b Signal) int {
		return cmp.Or(int(a.Kind)-int(b.Kind), cmp.Compare(a.ASN, b.ASN), cmp.Compare(a.Value, b.Value))
	})
	return slices.Compact(signals), whole
}

func is[T comparable](code *T, value T) bool { return code != nil && *code == value }

func (c *Codes) appendLarge(signals []Signal, wire []byte) []Signal {
	for ; len(wire) >= 12; wire = wire[12:] {
		global, first, second := binary.BigEndian.Uint32(wire), binary.BigEndian.Uint32(wire[4:]), binary.BigEndian.Uint32(wire[8:])
		switch {
		case is(c.DownOnly, [2]uint32{global, first}):
			signals = append(signals, Signal{Kind: SignalDownOnly, ASN: second})
		case is(c.RLP, global):
			signals = append(signals, Signal{SignalRLP, first, second})
		case is(c.CRLP, global):
			signals = append(signals, Signal{SignalCRLP, first, second})
		case c.Ingress != nil:
			if learned, tagged := c.Ingress.Large(global, first, second); tagged {
				signals = append(signals, ingressSignal(global, learned))
			}
		}
	}
	return signals
}

func (c *Codes) appendRegular(signals []Signal, attrs *mrtread.Attributes) []Signal {
	for wire := attrs.Communities; len(wire) >= 4; wire = wire[4:] {
		high, low := binary.BigEndian.Uint16(wire), binary.BigEndian.Uint16(wire[2:])
		switch {
		case is(c.RLPRegular, high):
			signals = appendRegularRLP(signals, SignalRLP, attrs.Path, low)
		case is(c.CRLPRegular, high):
			signals = appendRegularRLP(signals, SignalCRLP, attrs.Path, low)
		case c.Ingress != nil:
			if learned, tagged := c.Ingress.Regular(high, low); tagged {
				signals = append(signals, ingressSignal(uint32(high), learned))
			}
		}
	}
	return signals
}

// signalledState reads the validation-state community (RFC 8097, 2): values
// above 2 are discarded, and the highest of the rest counts.
func signalledState(extended []byte) (state rpki.State) {
	highest := -1
	for ; len(extended) >= 8; extended = extended[8:] {
		if extended[0] == 0x43 && extended[1] == 0 && extended[7] <= 2 {
			highest = max(highest, int(extended[7]))
		}
	}
	return [...]rpki.State{0, rpki.Valid, rpki.NotFound, rpki.Invalid}[highest+1]
}

func (j *Judge) validationState() {
	for _, s := range j.route.Signals {
		if s.Kind == SignalValidation {
			j.out.Signalled = rpki.State(s.Value)
		}
	}
}
