package merge

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/results/table"
)

// folded writes a table that has one row for each key. Add folds what the earlier periods gave into
// the row of the next.
func folded[R any, K comparable](
	s *table.Schema[R], keyOf func(*R) K, add func(later, earlier *R), compare func(a, b R) int,
) tableWriter {
	return func(m *merger) error {
		rows := map[K]R{}
		for row, err := range inTurn(m, func(i int) iter.Seq2[*R, error] { return s.Load(m.periods[i].Dir) }) {
			if err != nil {
				return err
			}
			if earlier, known := rows[keyOf(row)]; known {
				add(row, &earlier)
			}
			rows[keyOf(row)] = *row
		}
		return whole(s, table.Rows(slices.SortedFunc(maps.Values(rows), compare)))(m)
	}
}

func asKey(a *results.AS) uint32 { return a.ASN }

func compareASes(a, b results.AS) int { return cmp.Compare(a.ASN, b.ASN) }

// laterAS keeps the names of an AS that the registries have dropped since.
func laterAS(later, earlier *results.AS) {
	later.Name = cmp.Or(later.Name, earlier.Name)
	later.Organisation = cmp.Or(later.Organisation, earlier.Organisation)
	later.Country = cmp.Or(later.Country, earlier.Country)
}

type session struct {
	collector string
	addr      netip.Addr
	asn       uint32
}

func peerKey(p *analyzer.Peer) session { return session{p.Collector, p.Addr, p.ASN} }

func comparePeers(a, b analyzer.Peer) int {
	return cmp.Or(cmp.Compare(a.Collector, b.Collector), a.Addr.Compare(b.Addr), cmp.Compare(a.ASN, b.ASN))
}

func addPeer(later, earlier *analyzer.Peer) {
	later.Routes += earlier.Routes
	later.SessionResets += earlier.SessionResets
	later.RoleMismatch = later.RoleMismatch || earlier.RoleMismatch
	later.FullFeed = later.FullFeed || earlier.FullFeed
	later.RecorderASN = cmp.Or(later.RecorderASN, earlier.RecorderASN)
}

type setter struct {
	signal string
	asn    uint32
}

func signalKey(a *analyzer.Adoption) setter { return setter{a.Signal, a.ASN} }

func compareSignals(a, b analyzer.Adoption) int {
	return cmp.Or(cmp.Compare(a.Signal, b.Signal), cmp.Compare(a.ASN, b.ASN))
}

func addSignal(later, earlier *analyzer.Adoption) {
	later.Routes += earlier.Routes
	later.OffPath += earlier.OffPath
	later.Violations += earlier.Violations
	later.Inconsistent += earlier.Inconsistent
	later.Stripped += earlier.Stripped
}

// relationships yields each link of each month as the last period that has it.
func (m *merger) relationships(yield func(*results.Relationship, error) bool) {
	folders, err := m.foldersByMonth()
	if err != nil {
		yield(nil, err)
		return
	}
	for _, month := range slices.SortedFunc(maps.Keys(folders), time.Time.Compare) {
		seen := map[[2]uint32]bool{}
		for _, dir := range slices.Backward(folders[month]) {
			for link, err := range results.Relationships.Load(dir) {
				if err != nil {
					yield(nil, err)
					return
				}
				pair := [2]uint32{min(link.A, link.B), max(link.A, link.B)}
				if !link.Month.Equal(month) || seen[pair] {
					continue
				}
				seen[pair] = true
				if !yield(link, nil) {
					return
				}
			}
		}
	}
}

// foldersByMonth lists the periods that have links of each month. Without --monthly, all are under the zero time.
func (m *merger) foldersByMonth() (map[time.Time][]string, error) {
	folders := map[time.Time][]string{}
	for _, p := range m.periods {
		for link, err := range results.Relationships.Only("month").Load(p.Dir) {
			if err != nil {
				return nil, err
			}
			if listed := folders[link.Month]; len(listed) == 0 || listed[len(listed)-1] != p.Dir {
				folders[link.Month] = append(listed, p.Dir)
			}
		}
	}
	return folders, nil
}

// summary is that of the last period, with the inputs, counts, names and warnings of all.
func (m *merger) summary() (*results.Summary, error) {
	sum := results.Summary{Counts: results.Counts{Complete: true}, Names: map[uint32]string{}, Warnings: []string{}}
	warned := map[string]bool{}
	for _, p := range m.periods {
		next, err := results.ReadSummary(p.Dir)
		if err != nil {
			return nil, err
		}
		maps.Copy(sum.Names, next.Names)
		for _, warning := range next.Warnings {
			if !warned[warning] {
				warned[warning] = true
				sum.Warnings = append(sum.Warnings, warning)
			}
		}
		next.Names = sum.Names
		next.Warnings = sum.Warnings
		next.Inputs = append(sum.Inputs, next.Inputs...)
		next.Counts = addCounts(sum.Counts, next.Counts)
		sum = next
	}
	return &sum, nil
}

func addCounts(earlier, later results.Counts) results.Counts {
	return results.Counts{
		Start: cmp.Or(earlier.Start, later.Start), End: cmp.Or(later.End, earlier.End),
		Records:        earlier.Records + later.Records,
		Announcements:  earlier.Announcements + later.Announcements,
		Withdrawals:    earlier.Withdrawals + later.Withdrawals,
		RIBEntries:     earlier.RIBEntries + later.RIBEntries,
		DamagedRecords: earlier.DamagedRecords + later.DamagedRecords,
		Complete:       earlier.Complete && later.Complete,
	}
}
