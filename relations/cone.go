package relations

import (
	"slices"
	"sync/atomic"
)

// A hierarchy lists the providers and customers of each AS that has any.
type hierarchy struct {
	numbers   map[uint32]uint32 // from 1; node 0 stands for all other ASes
	starts    []uint32          // in related, of each node's providers and then of its customers
	related   []uint32
	coneSizes []atomic.Int32 // 0 until asked for
}

// mostASes is about as many as the Internet routes.
const mostASes = 100_000

const (
	providers = iota
	customers
)

func (g *Graph) buildHierarchy() {
	g.numbers = make(map[uint32]uint32, min(len(g.links)/2, mostASes))
	each := func(visit func(list, other uint32)) {
		list := func(asn, kind uint32) uint32 {
			number := g.numbers[asn]
			if number == 0 {
				number = uint32(len(g.numbers) + 1)
				g.numbers[asn], g.starts = number, append(g.starts, 0, 0)
			}
			return 2*number + kind
		}
		for _, link := range slices.Backward(g.links) {
			if link.Kind == Provider {
				visit(list(link.A, customers), link.B)
				visit(list(link.B, providers), link.A)
			}
		}
	}
	// A counting sort, which fills each list from its end.
	g.starts = make([]uint32, 3)
	each(func(list, _ uint32) { g.starts[list]++ })
	for list := 1; list < len(g.starts); list++ {
		g.starts[list] += g.starts[list-1]
	}
	g.related, g.coneSizes = make([]uint32, g.starts[len(g.starts)-1]), make([]atomic.Int32, len(g.numbers)+1)
	each(func(list, other uint32) {
		g.starts[list]--
		g.related[g.starts[list]] = other
	})
}

func (g *Graph) node(asn uint32) uint32 {
	g.once.Do(g.buildHierarchy)
	return g.numbers[asn]
}

func (g *Graph) list(node, kind uint32) []uint32 {
	if start, end := g.starts[2*node+kind], g.starts[2*node+kind+1]; start < end {
		return g.related[start:end:end]
	}
	return nil
}

// Providers returns an AS's providers, which the caller must not change.
func (g *Graph) Providers(asn uint32) []uint32 { return g.list(g.node(asn), providers) }

// Customers returns an AS's customers, which the caller must not change.
func (g *Graph) Customers(asn uint32) []uint32 { return g.list(g.node(asn), customers) }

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
	if len(g.list(n, customers)) == 0 {
		return 1
	}
	if g.coneSizes[n].Load() == 0 {
		size, _ := reach(asn, g.Customers, func(uint32) bool { return false })
		g.coneSizes[n].Store(int32(size))
	}
	return int(g.coneSizes[n].Load())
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
	for asn, n := range g.numbers {
		if len(g.list(n, customers)) > 0 {
			asns = append(asns, asn)
		}
	}
	slices.Sort(asns)
	slices.SortStableFunc(asns, func(a, b uint32) int { return g.ConeSize(b) - g.ConeSize(a) })
	return asns
}
