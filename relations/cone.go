package relations

import (
	"slices"
	"sync/atomic"
)

// A node is an AS in the hierarchy of providers and customers.
type node struct {
	providers, customers []uint32
	coneSize             atomic.Int32 // 0 until it is asked for
}

var loneNode = &node{}

func (g *Graph) node(asn uint32) *node {
	g.once.Do(g.buildHierarchy)
	if n := g.nodes[asn]; n != nil {
		return n
	}
	return loneNode
}

func (g *Graph) buildHierarchy() {
	nodes := make(map[uint32]*node, len(g.links)/4)
	at := func(asn uint32) *node {
		if nodes[asn] == nil {
			nodes[asn] = &node{}
		}
		return nodes[asn]
	}
	for i := range g.links {
		if link := &g.links[i]; link.Kind == Provider {
			provider, customer := at(link.A), at(link.B)
			provider.customers, customer.providers = append(provider.customers, link.B), append(customer.providers, link.A)
		}
	}
	g.nodes = nodes
}

// Providers returns an AS's providers, which the caller must not change.
func (g *Graph) Providers(asn uint32) []uint32 { return g.node(asn).providers }

// Customers returns an AS's customers, which the caller must not change.
func (g *Graph) Customers(asn uint32) []uint32 { return g.node(asn).customers }

// reach counts the ASes that can be reached from one, until it meets the target.
func reach(from uint32, next func(uint32) []uint32, target func(uint32) bool) (count int, met bool) {
	seen, queue := map[uint32]struct{}{from: {}}, []uint32{from}
	for i := 0; i < len(queue); i++ {
		if target(queue[i]) {
			return i, true
		}
		for _, asn := range next(queue[i]) {
			if _, again := seen[asn]; !again {
				seen[asn], queue = struct{}{}, append(queue, asn)
			}
		}
	}
	return len(queue), false
}

// ConeSize counts the ASes in a customer cone: the AS itself, its customers,
// theirs, and so on.
func (g *Graph) ConeSize(asn uint32) int {
	n := g.node(asn)
	if len(n.customers) == 0 {
		return 1
	}
	if n.coneSize.Load() == 0 {
		size, _ := reach(asn, g.Customers, func(uint32) bool { return false })
		n.coneSize.Store(int32(size))
	}
	return int(n.coneSize.Load())
}

// InCone reports whether an AS is in the customer cone of a provider.
func (g *Graph) InCone(provider, asn uint32) bool {
	_, met := reach(asn, g.Providers, func(above uint32) bool { return above == provider })
	return met
}

// Clique returns the ASes at the top: those that a file's header or inference
// named, or else the largest ASes without providers that all peer with each other.
func (g *Graph) Clique() (clique []uint32) {
	if len(g.facts.Clique) > 0 {
		return g.facts.Clique
	}
	for _, asn := range g.Largest() {
		if len(g.Providers(asn)) == 0 && !slices.ContainsFunc(clique, func(member uint32) bool { return g.Link(asn, member).Kind != Peer }) {
			clique = append(clique, asn)
		}
	}
	slices.Sort(clique)
	return clique
}

// Largest returns the ASes that have customers, by falling size of cone.
func (g *Graph) Largest() (asns []uint32) {
	g.once.Do(g.buildHierarchy)
	for asn, n := range g.nodes {
		if len(n.customers) > 0 {
			asns = append(asns, asn)
		}
	}
	slices.Sort(asns)
	slices.SortStableFunc(asns, func(a, b uint32) int { return g.ConeSize(b) - g.ConeSize(a) })
	return asns
}
