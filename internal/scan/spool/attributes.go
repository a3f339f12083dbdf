package spool

import (
	"encoding/binary"

	"leakscan/internal/scan/signal"
	"leakscan/mrtread"
)

// Attributes are a route's path and signals, packed so that equal ones have
// equal bytes: the number of signals, the signals, and the path.
type Attributes []byte

const signalBytes = 9

func appendAttributes(packed []byte, path mrtread.Path, signals []signal.Signal) Attributes {
	packed = binary.AppendUvarint(packed, uint64(len(signals)))
	for _, s := range signals {
		packed = binary.LittleEndian.AppendUint32(append(packed, byte(s.Kind)), s.ASN)
		packed = binary.LittleEndian.AppendUint32(packed, s.Value)
	}
	return append(packed, path...)
}

// Path is a view of the path.
func (a Attributes) Path() mrtread.Path {
	return mrtread.Path(a[a.pathStart():])
}

// AppendSignals appends the signals.
func (a Attributes) AppendSignals(signals []signal.Signal) []signal.Signal {
	if !a.HasSignals() {
		return signals
	}
	count, width := binary.Uvarint(a)
	for s := a[width:]; count > 0; count, s = count-1, s[signalBytes:] {
		signals = append(signals, signal.Signal{
			Kind: signal.Kind(s[0]), ASN: binary.LittleEndian.Uint32(s[1:]), Value: binary.LittleEndian.Uint32(s[5:]),
		})
	}
	return signals
}

// HasSignals reports whether there are any.
func (a Attributes) HasSignals() bool { return a[0] != 0 }

func (a Attributes) whole() bool { return len(a) > 0 && (a[0] == 0 || a.pathStart() <= len(a)) }

// pathStart is past the end of attributes that are malformed.
func (a Attributes) pathStart() int {
	if a[0] < 0x80 {
		return 1 + int(a[0])*signalBytes
	}
	count, width := binary.Uvarint(a)
	if width <= 0 || count > uint64(len(a)) {
		return len(a) + 1
	}
	return width + int(count)*signalBytes
}
