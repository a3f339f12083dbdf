package asrel

import "math"

// never is a time after all others.
const never = math.MaxUint32

// Labels.
const (
	// A link gets a label from this probability on.
	decided = 0.8
	// The families get different labels if each has this probability.
	distinct = 0.8
	// Later rounds skip a link with this probability.
	settled = 0.995

	// Paths that may be a leak's raise the odds of transit by mostGain at most, or by briefGain if they did
	// not last. Such paths give a label only if the sizes alone make it as probable as agreeing.
	mostGain  = 20
	briefGain = 2
	agreeing  = 0.5
	// Where the sizes do not agree, transit the other way stays up to this share as likely.
	nearly = 0.9
	// An AS is presumed to be a neighbour's provider if it sends it so many lasting turns from above and is
	// tableRatio times its size, or is in the clique and cliqueRatio times its size.
	presumed    = 0.9
	tableTurns  = 4
	tableRatio  = 2
	cliqueRatio = 10
	// A peer that has shown fewer links than this is barely watched. What only such peers saw is
	// believed to be transit this far at most.
	barelyWatched  = 30
	barelyBelieved = 0.75
)

// Links are sudden if so many suspect ones appear at one AS within suddenWindow seconds, and
// suddenRatio times as many as it had before.
const (
	suddenLinks  = 10
	suddenWindow = 20 * 60
	suddenRatio  = 2
)

// The clique and the public facts.
const (
	// The clique is looked for among so many of the largest ASes, and among at most one in cliqueShare.
	cliqueCandidates = 30
	cliqueShare      = 15
	// The odds that one of its members buys from another.
	cliqueOdds = 0.03
	// It takes in an AS with fewer valleys than one for so many members, since leaks and paid peering
	// reach the top as well.
	strayValleys = 6
	// Paths overrule the public list only if they involve so many of its networks.
	fewestOverruling = 4

	// An archive is of the Internet if the listed networks have so many links with each other, or have
	// one and receive over one in internetShare of all links.
	internetLinks = 4
	internetShare = 10
	// Reserved ASNs count as networks if they are one in so many.
	laboratoryShare = 10
)

// Signals.
const (
	// Links teach the meaning of communities from this belief on, and a community counts up to this
	// logarithm of odds.
	anchored   = 0.85
	loudestTag = 4
	// Ingress communities label a link if this share of its tagged routes agree.
	tagMajority = 0.9
	// The probability of a label from communities or an ASPA.
	vouched = 0.98
	// The odds of a label fall by this factor if a signal rules it out.
	ruledOut = 0.02
)

// Doubts of a supplied label.
const (
	// How far lasting paths can move the belief in it. Paths that are merely the last seen could be a
	// leak that has not ended.
	stableDoubt   = 0.9
	lastSeenDoubt = 0.5
	// A doubt below this is not worth a look.
	slightDoubt = 0.02
	// Paths move it less if the sizes of the ASes make their hypothesis less likely than this.
	plausible = 0.1
)
