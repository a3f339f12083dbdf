package asrel

import (
	"leakscan/internal/scan/baseline"
	"leakscan/relations"
)

// A size counts the neighbours of an AS. Each count is the archive's or the supplied file's,
// whichever is larger.
type size struct {
	degree   int // all of them
	transit  int // those that it passes routes between
	received int // those whose routes it passes on
}

// readFile gives the ASes the sizes that the supplied relationships show.
func (t *topology) readFile() {
	for link := range t.Known.Links() {
		t.hasFile = true
		if a := t.node(link.A); a != nil {
			a.degree++
			if link.Kind == relations.Provider {
				a.received++
			}
		}
		if b := t.node(link.B); b != nil {
			b.degree++
		}
	}
	for i := range t.nodes {
		n := &t.nodes[i]
		n.inFile = n.degree > 0
		if n.received > 0 {
			n.transit = n.degree
		}
	}
}

// measure sizes the ASes by the paths. Only lasting turns show an AS to give transit, or to feed
// a collector.
func (t *topology) measure() {
	transit := make([]bool, len(t.sides))
	received := make([]bool, len(t.sides))
	t.eachNode(func(n *node) {
		for _, u := range n.turns {
			n.feeds = n.feeds || u.out == collectorFeed && u.onIn >= lasting
			if u.out >= 0 && max(u.onIn, u.onOut) >= lasting {
				transit[u.in] = true
				transit[u.out] = true
				received[u.in] = true
			}
		}
		var seen size
		for _, s := range n.sides {
			seen.degree += oneIf(t.grade(s) > baseline.New && !t.isSudden(s))
			seen.transit += oneIf(transit[s])
			seen.received += oneIf(received[s])
		}
		n.size = size{max(n.degree, seen.degree), max(n.transit, seen.transit), max(n.received, seen.received)}
	})
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// measureFeeds finds how much of the Internet each peer has shown. A full feed crosses most of the
// clique, which a feed of customers' routes does not. Unlike counting prefixes, that works on a few
// minutes of updates.
func (t *topology) measureFeeds() {
	peers := t.newPeerSets(1).at(0)
	shown := make([]int32, 64*len(peers))
	for s := int32(0); int(s) < len(t.sides); s += 2 {
		t.collectPeers(peers, s, s+1)
		for peer := range peers.All {
			shown[peer]++
		}
	}
	for s := int32(0); int(s) < len(t.sides); s += 2 {
		t.collectPeers(peers, s, s+1)
		for peer := range peers.All {
			t.sides[s].coverage = max(t.sides[s].coverage, shown[peer])
		}
		t.sides[s+1].coverage = t.sides[s].coverage
	}

	clique := t.cliqueASNs()
	crossed := make([]int, len(shown))
	for _, member := range clique {
		t.collectPeers(peers, t.node(member).sides...)
		for peer := range peers.All {
			crossed[peer]++
		}
	}
	for i := range t.nodes {
		n := &t.nodes[i]
		n.cliqueInFeed = 1
		if n.peer >= 0 && len(clique) > 0 {
			n.cliqueInFeed = float32(crossed[n.peer]) / float32(len(clique))
		}
	}
}
