package detect

import (
	"slices"
	"time"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scan/wire"
)

// Recent is what a baseline keeps of a shard: the leak intervals of the last baseline.Routine,
// by which later ones are judged, and the routes of unfinished events.
type Recent struct {
	End      int64    // of the scan
	Sessions []uint32 // the baseline's number of each session

	kept []keptSuspect
}

type keptSuspect struct {
	Suspect
	prefix spool.Prefix
	row    *Row // of a route that has ended, unless the filters left it out
}

// AddInterval keeps an interval, if it is recent. It is reported if it is part of an event that
// was, and finished if that event will not be again.
func (r *Recent) AddInterval(t *Interval, prefix spool.Prefix, reported, finished bool) {
	end := baseline.Seconds(r.End)
	if t.End+baseline.Routine < end && !t.LifeCycle.Has(IntervalOpen) {
		return
	}
	over := t.LifeCycle.Has(IntervalStopped) && t.End+intervalGap < end
	finished = finished || t.LifeCycle.Has(Finished) || over && !reported
	stands := t.Standing && !t.LifeCycle.Has(Finished)
	s := Suspect{
		First:  time.Unix(int64(t.Start), 0).UnixMicro(),
		Last:   time.Unix(int64(t.End), 0).UnixMicro(),
		Victim: t.From,
		Origin: t.Origin,
		LifeCycle: t.LifeCycle&^(IntervalOpen|Finished) | Past | Finished.When(finished && !stands) |
			Stood.When(stands),
	}
	s.Violation = verify.Violation{
		Leaker: t.Leaker, From: t.From, To: t.To, Type: 4 + uint8(t.Class),
		Traits: t.Traits, Checks: t.Checks, In: t.In, Out: t.Out,
	}
	r.kept = append(r.kept, keptSuspect{Suspect: s, prefix: prefix})
}

// AddRoute keeps a route of an unfinished event that began at a time. The row may be nil.
func (r *Recent) AddRoute(s Suspect, prefix spool.Prefix, row *Row, began uint32) {
	s.Session = r.Sessions[s.Session]
	if s.Session == spool.NoSession {
		return
	}
	s.Reported = began
	s.LifeCycle &= ofRoute
	kept := keptSuspect{Suspect: s, prefix: prefix}
	if row != nil && !s.LifeCycle.Has(HeldAtEnd) {
		kept.row = &Row{row.RowHead, slices.Clone(row.Path), slices.Clone(row.Previous)}
	}
	r.kept = append(r.kept, kept)
}

// Section packs what was added, and empties r.
func (r *Recent) Section() baseline.Section {
	section := baseline.Pack(r, func(r *Recent, c *wire.Coder) { r.code(c, 0) })
	r.kept = r.kept[:0]
	return section
}

// code is the stored format, in a baseline of so many sessions.
func (r *Recent) code(c *wire.Coder, sessions int) {
	wire.Number(&r.End, c)
	wire.List(&r.kept, c, func(k *keptSuspect, c *wire.Coder) {
		k.prefix.Code(c)
		k.Code(c)
		wire.Time(&k.First, c, r.End)
		wire.Time(&k.Last, c, r.End)
		wire.Numbers(c, &k.Session, &k.Victim, &k.Reported)
		wire.Number(&k.LifeCycle, c)
		wire.Number(&k.Origin, c)
		c.Require(k.LifeCycle.Has(Past) || int(k.Session) < sessions)
		hasRow := k.row != nil
		wire.Flags(c, &hasRow)
		if c.Decoding() {
			k.row = nil
			if hasRow {
				k.row = new(Row)
			}
		}
		if hasRow {
			k.row.code(c)
		}
	})
}

// code is the stored format of what a row has beyond its suspect.
func (row *Row) code(c *wire.Coder) {
	wire.Numbers(c, &row.AddPath, &row.Alternatives)
	verdicts := row.Verdicts[:]
	wire.List(&verdicts, c, func(v *verify.Verdict, c *wire.Coder) { wire.Index(v, c, int(verify.Leak)+1) })
	wire.Number(&row.RLPViolations, c)
	wire.Numbers(c, &row.ROV, &row.Signalled)
	wire.Number(&row.Mitigation, c)
	wire.Bytes(&row.Path, c)
	wire.Bytes(&row.Previous, c)
}

// recent has the routes of unfinished events that were still held when the baseline ended.
type recent map[spool.Prefix][]Suspect

// addRecent takes in what the baseline kept of a range. Routes that were still held come back
// with the tables, and wait for that.
func (r *Detector) addRecent(part int) error {
	r.recent = recent{}
	var kept []keptSuspect
	err := baseline.Read(r.Past, baseline.LeakSection(part), new(Recent), func(shard *Recent, c *wire.Coder) {
		shard.code(c, len(r.Catalog.Restored))
		kept = append(kept, shard.kept...)
	})
	if err != nil {
		return err
	}
	for _, k := range kept {
		if !k.LifeCycle.Has(Past) {
			k.Session = r.Catalog.Restored[k.Session]
		}
		switch {
		case k.Session == spool.NoSession:
		case k.LifeCycle.Has(HeldAtEnd):
			r.recent[k.prefix] = append(r.recent[k.prefix], k.Suspect)
		default:
			r.addEnded(&k)
		}
	}
	return nil
}

func (r *Detector) addEnded(k *keptSuspect) {
	k.Prefix = r.numberOf(k.prefix)
	k.IPv6 = k.prefix.IPv6
	k.Row = NoRow
	if row := k.row; row != nil {
		row.First = k.First
		row.Last = k.Last
		row.Prefix = k.prefix
		row.Session = k.Session
		k.Row = r.storeRow(row, []Suspect{k.Suspect})
	}
	r.shard(k.prefix).suspects.Add(k.Suspect)
}

// resume gives a route of the baseline back to its event. If this scan no longer suspects it, it
// stays there without any belief, so that the event is lowered and does not just vanish.
func (r recent) resume(suspects []Suspect, prefix spool.Prefix, entry *rib.Entry) []Suspect {
	same := func(s Suspect) bool { return s.Session == entry.Session && s.First == entry.Since }
	at := slices.IndexFunc(r[prefix], same)
	if at < 0 {
		return suspects
	}
	old := &r[prefix][at]
	for i := range suspects {
		if s := &suspects[i]; s.Leaker == old.Leaker && ClassOf(s.Type) == ClassOf(old.Type) {
			s.Reported = old.Reported
			s.LifeCycle |= old.LifeCycle & Unsettled
			return suspects
		}
	}
	cleared := Suspect{Violation: old.Violation, Victim: old.Victim, Reported: old.Reported, LifeCycle: Cleared}
	cleared.Checks = 0
	cleared.In = 0
	return append(suspects, cleared)
}
