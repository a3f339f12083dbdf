package incident

import (
	"math"
	"math/bits"
	"slices"

	"leakscan/internal/evidence"
	"leakscan/internal/judge"
	"leakscan/internal/spool"
)

// Factors are the parts of a score, each from 0 to 1.
type Factors struct{ Size, Reach, Certainty, Change float64 }

// A scorer works out an event's factors, and tags each reason as it uses it.
type scorer struct {
	*Episode
	tally        *Tally
	archiveStart uint32
	thin         bool // the archive is less than a day of updates, without a file or a table dump
	fullFeeds    int
	event        Event
	flooded      int64 // routes in the floods that its peers sent during its onset
}

func (s *scorer) score() {
	f := Factors{s.size(), s.reach(), s.certainty(), s.change()}
	if s.has(evidence.RoleProven, s.tally.Traits[bit(judge.RoleProven)] > 0) && !s.doubted() {
		f = Factors{max(f.Size, provenFactor), 1, max(f.Certainty, provenFactor), max(f.Change, provenFactor)}
	}
	if s.has(evidence.SizesGuessed, s.guessed()) {
		f.Certainty = min(f.Certainty, guessedScore/100/(f.Size*f.Reach*f.Change))
	}
	for _, factor := range []*float64{&f.Size, &f.Reach, &f.Certainty, &f.Change} {
		*factor = math.Round(*factor*1000) / 1000
	}
	s.event.Factors, s.event.Score = f, math.Round(1e4*f.Size*f.Reach*f.Certainty*f.Change)/100
}

// size grows with the prefixes that were live together. Those of one origin share
// their fate, so they count only up to prefixesPerOrigin.
func (s *scorer) size() float64 {
	count, origins := float64(s.event.Peak), float64(max(len(s.event.Victims), 1))
	if s.Class != Internal {
		count = min(count, origins*prefixesPerOrigin)
		s.has(evidence.ManyOrigins, origins >= coneNeighbours)
		s.has(evidence.OneOrigin, origins == 1 && s.Class == Turn)
	}
	if s.Class == Reorigination || s.tally.Checks.Signalled() {
		count += headStart
	}
	return 1 - (1-leastSize)/math.Sqrt(1+count/sizeScale)
}

// reach grows with the share of the full feeds that saw the event.
func (s *scorer) reach() float64 {
	share := min(float64(s.event.Peers)/float64(max(s.fullFeeds, fewFeeds)), 1)
	s.has(evidence.MostPeers, 2*s.event.Peers > int64(s.fullFeeds) && s.event.Peers > 1)
	s.has(evidence.OnePeer, s.event.Peers == 1)
	least := leastReach[s.Class]
	return least + (1-least)*math.Sqrt(min(2*share, 1))
}

var checkTags = [judge.Checks]string{
	evidence.Valley, evidence.OTC, evidence.DownOnly, evidence.RLP, evidence.RLPAttribute, evidence.Community, evidence.ASPA,
}

var traitTags = []struct {
	trait judge.Traits
	tag   string
}{
	{judge.InvalidOrigin, evidence.ROVInvalid}, {judge.Internal, evidence.InternalPrefixes},
	{judge.UnknownIn | judge.UnknownOut, evidence.UnknownLinks}, {judge.TypeGuessed, evidence.TypeGuessed},
	{judge.LeakerUncertain, evidence.LeakerUncertain}, {judge.Contradicted, evidence.LabelContradicted},
	{judge.Looped, evidence.PathLoop}, {judge.SetsDisagree, evidence.RLPSetsDisagree}, {judge.Related, evidence.RelatedOrigins},
	{judge.OwnerUncertain, evidence.OwnerUncertain},
}

// certainty is the root mean square of the claims' beliefs, so that sure routes
// are not drowned by doubtful ones that came along.
func (s *scorer) certainty() float64 {
	for check, tag := range checkTags {
		s.has(tag, s.tally.Checks.Has(judge.Check(check)))
	}
	s.has(evidence.OutsideCone, s.Crowd > 0 && s.Class == Turn)
	s.has(evidence.NewOrigin, s.Class == Reorigination)
	s.has(evidence.MoreSpecifics, s.Class == Internal && s.trait(judge.Internal) < 0.5)
	for _, t := range traitTags {
		s.has(t.tag, s.trait(t.trait) >= 0.5)
	}
	certainty := math.Sqrt(s.share(s.tally.Belief) / spellWeight)
	certainty *= 1 - loopDoubt*s.trait(judge.Looped)
	certainty *= 1 - uncertainDoubt*s.trait(judge.LeakerUncertain)
	if s.has(evidence.MarksUnreliable, s.doubted()) {
		certainty *= 1 - unreliableDoubt
	}
	return certainty
}

// guessed reports whether a turn is suspected only for the sizes of its ASes, as a thin
// archive shows them. A wide leak speaks for itself.
func (s *scorer) guessed() bool {
	return s.thin && !s.Standing && s.Class == Turn && s.tally.Checks == 0 && len(s.event.Victims) < wideOrigins
}

// doubted reports whether a lasting state rests on marks that are violated all
// the time. In an incident that means nothing: some marks are seen only when leaked.
func (s *scorer) doubted() bool { return s.Standing && s.share(s.tally.Doubted) >= 0.5 }

// change is how clearly the event was a departure from routine.
func (s *scorer) change() float64 {
	if s.has(evidence.Standing, s.Standing) {
		s.has(evidence.InTableDump, s.course(Baseline) >= 0.5)
		return standingChange
	}
	// Without a table dump few earlier routes are known, so a part speaks for all.
	started := min(stragglers*s.course(spellDisplaced)+s.course(spellWatched)/2, 1)
	stopped := s.course(spellStopped)
	s.has(evidence.Displaced, stragglers*s.course(spellDisplaced) >= 1)
	s.has(evidence.Ended, stopped >= 0.5 && s.event.Ended)
	s.has(evidence.Ongoing, !s.event.Ended)
	unseen := s.has(evidence.StartUnseen, started < 0.25 && stopped < 0.5)
	started = max(started*(undumpedCredit+(1-undumpedCredit)*s.course(Dumped)), s.Crowd)
	change := 1 - unseenDoubt*(1-startCredit*started)*(1-stopCredit*stopped)

	if unseen && s.Start < s.archiveStart+Settled { // it was there as soon as anything was
		change /= 2
	}
	for _, doubt := range []struct {
		tag           string
		share, weight float64
	}{
		{evidence.PathHunting, s.course(spellHunting), huntingDoubt},
		{evidence.Brief, s.course(spellBrief), briefDoubt},
		{evidence.Recurring, s.course(spellRecurring), recurringDoubt},
		{evidence.Habitual, s.Habit, habitDoubt},
		{evidence.Scattered, 1 - float64(s.Together)/float64(s.Spells), scatterDoubt},
		{evidence.Familiar, s.course(spellFamiliar), familiarDoubt},
		{evidence.TableResend, s.resent() * (1 - s.course(spellDisplaced)), resendDoubt},
		{evidence.InsideLargerLeak, 1 - float64(s.tally.Routes)/float64(s.Routes), insideDoubt},
	} {
		s.has(doubt.tag, doubt.share >= 0.5)
		change *= 1 - doubt.weight*doubt.share*doubt.share // it weighs little until it holds for most
	}
	return change
}

func (s *scorer) countFloods(floods []spool.Flood) {
	sessions, flooding := s.tally.sessions(), 0
	for _, session := range sessions {
		before := s.flooded
		first, _ := slices.BinarySearchFunc(floods, spool.Flood{Session: session, Minute: s.Start / minute}, spool.Flood.Compare)
		for _, flood := range leading(floods[first:], func(f spool.Flood) bool { return f.Session == session && f.Minute <= s.OnsetEnd/minute }) {
			s.flooded += int64(flood.Routes)
		}
		if s.flooded > before {
			flooding++
		}
	}
	if 2*flooding <= len(sessions) {
		s.flooded = 0
	}
}

// resent is 1 if the event is a small part of floods from most of its peers.
func (s *scorer) resent() float64 {
	if s.flooded > stragglers*s.tally.Routes {
		return 1
	}
	return 0
}

// has tags the event if the condition holds, and returns the condition.
func (s *scorer) has(tag string, condition bool) bool {
	if condition {
		s.event.Evidence = append(s.event.Evidence, tag)
	}
	return condition
}

func (s *scorer) share(weight int64) float64 { return float64(weight) / float64(s.tally.Weight) }

func (s *scorer) course(c Course) float64 { return s.share(s.tally.Courses[bit(c)]) }

// trait is the greatest share that one of the traits has.
func (s *scorer) trait(set judge.Traits) (share float64) {
	for ; set != 0; set &= set - 1 {
		share = max(share, s.share(s.tally.Traits[bit(set)]))
	}
	return share
}

func bit[T ~uint16](flag T) int { return bits.TrailingZeros16(uint16(flag)) }
