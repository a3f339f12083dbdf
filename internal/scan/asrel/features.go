package asrel

import (
	"math"

	"leakscan/internal/scan/baseline"
)

// The features of the hypothesis that an AS ("own") provides transit to a neighbour ("far"). Counts
// are on a logarithmic scale. These come first, and are all that the first round sees.
const (
	ownDegree = iota
	farDegree
	ownTransit
	farTransit
	ownReceived
	farReceived
	ownIsStub
	farIsStub
	ownInClique
	farInClique
	ownSeniority // how low the ASN is: free peering at the top is mostly inherited
	farSeniority
	ownFeeds // it is a collector's peer, so more of its links are seen
	farFeeds
	coverage  // how many links the best of the peers that saw this one has shown
	ownInFile // its sizes are those of a supplied file
	farInFile
	uncharted // that file has both ASes, but not their link
	topSize   // that of the clique's largest member, by which other sizes can be told large or small
	sizeFeatures
)

// These features say what the paths show. "Back" is the same for the opposite hypothesis.
const (
	carriedUp = sizeFeatures + iota // the neighbour's routes went on to a non-customer: the surest case
	carriedUpOften
	carriedUpBriefly
	servedDown // it sent the neighbour the routes of a non-customer
	servedOften
	servedBriefly
	backUp
	backDown
	received // routes came in from the neighbour
	backReceived
	behind // those of so many of its neighbours
	backBehind
	passedTo     // they went on to so many neighbours
	largestTo    // of which the largest has this size
	toClique     // or is in the clique
	toCollector  // they went straight to a collector
	toSparseFeed // in a feed that crosses little of the clique, as one of customers' routes does
	observers    // so many peers saw them
	observedShare
	missed // so many did not, though they saw both ASes
	ownSeenBy
	upwardLinks   // it is seen to pass upward the routes of so many other neighbours
	downwardShare // and to keep this share of its neighbours' below it
	ownCustomers  // by the beliefs in the other links of the two ASes
	farCustomers
	ownProviders
	farProviders
	ownPeerShare
	farPeerShare
	farHasProvider
	taggedFor     // its communities on the link are those of its customers
	taggedAgainst // or those of its other neighbours
	isTransient
	isIPv6Only
	// Features is how many there are.
	Features
)

// A Vector has a number for each feature.
type Vector [Features]float32

// describeSizes fills in the features that the link's own paths have no part in.
func (m *Model) describeSizes(f *Vector, s int32) {
	own := m.own(s)
	far := m.far(s)
	f[ownDegree] = scaled(own.degree)
	f[farDegree] = scaled(far.degree)
	f[ownTransit] = scaled(own.transit)
	f[farTransit] = scaled(far.transit)
	f[ownReceived] = scaled(own.received)
	f[farReceived] = scaled(far.received)
	f[ownIsStub] = flag(own.transit == 0)
	f[farIsStub] = flag(far.transit == 0)
	f[ownInClique] = flag(own.clique)
	f[farInClique] = flag(far.clique)
	f[ownSeniority] = m.seniority(own)
	f[farSeniority] = m.seniority(far)
	f[ownFeeds] = flag(own.feeds)
	f[farFeeds] = flag(far.feeds)
	f[coverage] = max(scaled(int(m.sides[s].coverage))-scaled(barelyWatched), 0)
	f[ownInFile] = flag(own.inFile)
	f[farInFile] = flag(far.inFile)
	f[uncharted] = flag(m.isUncharted(s))
	f[topSize] = scaled(m.topSize)
}

// seniority is 0 for the last ASNs of two bytes and for all of four, and stops growing at the first thousand.
// The ASNs of a made-up topology say nothing, so all count as a middling one.
func (t *topology) seniority(n *node) float32 {
	const oldest, middling = 1000, 8000
	asn := n.asn
	if !t.isInternet {
		asn = middling
	}
	return scaled(int(math.MaxUint16 / max(asn, oldest)))
}

func (m *Model) describePaths(f *Vector, s int32) {
	pro := &m.support[s]
	contra := &m.support[s^1]
	f[carriedUp] = float32(pro.up.most) / unit
	f[carriedUpOften] = scaled(int(pro.up.sum / unit))
	f[carriedUpBriefly] = float32(pro.up.briefly) / unit
	f[servedDown] = float32(pro.down.most) / unit
	f[servedOften] = scaled(int(pro.down.sum / unit))
	f[servedBriefly] = float32(pro.down.briefly) / unit
	f[backUp] = float32(max(contra.up.most, contra.up.briefly/2)) / unit
	f[backDown] = float32(max(contra.down.most, contra.down.briefly/2)) / unit
	f[taggedFor] = pro.taggedFor / loudestTag
	f[taggedAgainst] = pro.taggedAgainst / loudestTag
	f[isTransient] = flag(m.grade(s) <= baseline.Transient)
	f[isIPv6Only] = flag(m.gradeIn(s, ipv4) == 0)

	in := &m.shapes[s]
	back := &m.shapes[s^1]
	f[received] = flag(in.received)
	f[backReceived] = flag(back.received)
	f[behind] = scaled(int(in.behind))
	f[backBehind] = scaled(int(back.behind))
	f[passedTo] = scaled(int(in.passedTo))
	f[largestTo] = scaled(int(in.largestTo))
	f[toClique] = flag(in.toClique)
	f[toCollector] = flag(in.toCollector)
	f[toSparseFeed] = f[toCollector] * max(1-2*m.own(s).cliqueInFeed, 0)
	f[observers] = scaled(int(in.observers))
	f[observedShare] = float32(in.observers) / float32(m.seenBy[m.sides[s^1].node]+1)
	f[missed] = scaled(int(in.missed))
	f[ownSeenBy] = scaled(m.seenBy[m.sides[s].node])
}

// describeOtherLinks leaves the link itself out of the two profiles, or it would vouch for itself.
func (m *Model) describeOtherLinks(f *Vector, s int32) {
	own := &m.profiles[m.sides[s].node]
	far := &m.profiles[m.sides[s^1].node]
	sells := m.belief[s]
	buys := m.belief[s^1]
	others := func(expected, this float32) float32 { return scaled(int(max(expected-this, 0) + 0.5)) }
	peerShare := func(p *profile) float32 {
		return max(p.peers-m.peering(s), 0) / (p.customers + p.providers + p.peers + 1)
	}
	f[upwardLinks] = others(own.upward, max(f[carriedUp], f[carriedUpBriefly]))
	f[downwardShare] = own.downward / (own.upward + own.downward + 2)
	f[ownCustomers] = others(own.customers, sells)
	f[farCustomers] = others(far.customers, buys)
	f[ownProviders] = others(own.providers, buys)
	f[farProviders] = others(far.providers, sells)
	f[ownPeerShare] = peerShare(own)
	f[farPeerShare] = peerShare(far)
	f[farHasProvider] = far.bestProviders[oneIf(far.bestProviders[0] == sells)]
}

func flag(set bool) float32 { return float32(oneIf(set)) }

// smallCounts reach the degree of the largest ASes, which most links end at.
var smallCounts = func() (table [1 << 14]float32) {
	for count := range table {
		table[count] = float32(math.Log1p(float64(count)) / countScale)
	}
	return table
}()

// countScale brings the logarithms of counts to about the range of the other features.
const countScale = 3

func scaled(count int) float32 {
	if count < len(smallCounts) {
		return smallCounts[count]
	}
	return float32(math.Log1p(float64(count)) / countScale)
}
