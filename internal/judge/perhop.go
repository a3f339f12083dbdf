package judge

import "encoding/binary"

// appendPerHop reads the per-hop RLP attribute: an ASN and a flag for each hop.
func appendPerHop(signals []Signal, fields []byte) (_ []Signal, whole bool) {
	if len(fields)%5 != 0 {
		return signals, false
	}
	for ; len(fields) > 0; fields = fields[5:] {
		signals = append(signals, Signal{SignalPerHop, binary.BigEndian.Uint32(fields), uint32(fields[4])})
	}
	return signals, true
}

// perHopRLP judges Method A of draft-sriram-idr-route-leak-solution-discussion.
func (j *Judge) perHopRLP() {
	m := j.newMarking(RLPAttribute)
	for _, s := range j.route.Signals {
		switch {
		case s.Kind != SignalPerHop:
		case s.Value == 1:
			m.markSender(s.ASN)
		default:
			m.unmarked(s.ASN, j.sentBy(s.ASN) >= 0)
		}
	}
	m.conclude()
	j.out.RLPViolations = uint8(min(m.violations, 255))
}
