package simulate

import (
	"encoding/binary"
	"slices"

	"leakscan/internal/mrtwrite"
)

// A Signal is something that an AS can deploy. Deployers mark honestly and refuse
// nothing, so that leaks still reach the collectors.
type Signal string

// The signals.
const (
	OTC          Signal = "otc"
	DownOnly     Signal = "down-only"
	RLP          Signal = "rlp"
	CRLP         Signal = "crlp"
	RLPAttribute Signal = "rlp-attribute"
	Communities  Signal = "communities"
	ASPA         Signal = "aspa"
	ROA          Signal = "roa"
)

// Signals lists them all.
var Signals = []Signal{OTC, DownOnly, RLP, CRLP, RLPAttribute, Communities, ASPA, ROA}

// The code points of the signals that have none assigned.
const (
	downOnlyClass, downOnlySubclass = 65550, 1
	rlpCode, crlpCode               = 65548, 65549
	perHopCode                      = 240
)

// tagValues are the ingress communities, by where a route was learned.
var tagValues = [...]uint16{fromCustomer: 100, fromPeer: 200, fromProvider: 300}

// deploy draws from a source of its own, so that signals change nothing else.
func (w *world) deploy() {
	for _, a := range w.ases {
		a.deploys = map[Signal]bool{}
		for i, signal := range Signals {
			draw := (w.Seed + uint64(a.asn)<<8 + uint64(i)) * 0x9E3779B97F4A7C15
			draw = (draw ^ draw>>32) * 0xD6E8FEB86659FD93
			if float64(draw>>11)/(1<<53) < w.Deployed[signal] && (signal != Communities || a.asn < 1<<16) {
				a.deploys[signal] = true
			}
		}
	}
}

// allProviders is what an AS nominates and attests: 0 if it has none.
func (a *as) allProviders() (asns []uint32) {
	for _, provider := range append(slices.Clip(a.providers), a.backup) {
		if provider != nil {
			asns = append(asns, provider.asn)
		}
	}
	if asns == nil {
		return []uint32{0}
	}
	return asns
}

// attributes is a route as its holder sends it to a collector, which it treats as a customer.
func (r *route) attributes() *mrtwrite.Route {
	if r == nil {
		return nil
	}
	var chain []*route
	out := &mrtwrite.Route{}
	for on := r; on != nil; on = on.next {
		chain, out.Path = append(chain, on), append(out.Path, on.holder.asn)
	}
	var otc uint32
	var perHop []byte
	for i, on := range slices.Backward(chain) {
		a, marks := on.holder, i == 0 || chain[i-1].source != fromCustomer
		if otc == 0 && marks && (a.deploys[OTC] || i > 0 && chain[i-1].holder.deploys[OTC]) {
			otc = a.asn
		}
		if a.deploys[DownOnly] && marks {
			out.Large = append(out.Large, [3]uint32{downOnlyClass, downOnlySubclass, a.asn})
		}
		if a.deploys[RLPAttribute] {
			if perHop = append(binary.BigEndian.AppendUint32(perHop, a.asn), 0); marks {
				perHop[len(perHop)-1] = 1
			}
		}
		if a.deploys[Communities] && on.source != own {
			out.Communities = append(out.Communities, [2]uint16{uint16(a.asn), tagValues[on.source]})
		}
		out.Large = a.appendNominations(out.Large, on.source == own)
	}
	if otc != 0 {
		out.Other = append(out.Other, mrtwrite.OTC(otc))
	}
	if perHop != nil {
		out.Other = append(out.Other, mrtwrite.Attribute{Code: perHopCode, Value: perHop})
	}
	return out
}

// mostNominations keeps an AS with very many providers from overfilling a message.
const mostNominations = 12

func (a *as) appendNominations(large [][3]uint32, isOrigin bool) [][3]uint32 {
	covering := a.deploys[CRLP] && isOrigin
	if !a.deploys[RLP] && !covering || len(a.providers) > mostNominations {
		return large
	}
	for _, provider := range a.allProviders() {
		if a.deploys[RLP] {
			large = append(large, [3]uint32{rlpCode, a.asn, provider})
		}
		if covering {
			large = append(large, [3]uint32{crlpCode, a.asn, provider})
		}
	}
	return large
}
