package event

// Thresholds are the settings that users may change.
type Thresholds struct {
	Medium, High  float64 // the least score of each confidence
	StandingAfter uint32  // seconds; a leak that is watched for this long without ending is standing
}

// Defaults are the thresholds that the manual's figures were measured with.
var Defaults = Thresholds{Medium: 30, High: 55, StandingAfter: 6 * hour}

// Times, in seconds.
const (
	minute = 60
	hour   = 60 * minute

	onsetStep = minute     // the width in which the starts of intervals are counted
	waveGap   = 5 * minute // a shorter lull does not end a burst
)

// What makes a burst, and a candidate of it.
const (
	endedOf        = 10 // an event has ended if at most one route in this many is still held
	onsetFade      = 20 // an onset goes on while it keeps one part in this many of its peak rate
	minorIntervals = 5  // a burst with fewer intervals is minor
	manyPeers      = 8  // a new origin that so many hold is an event even if nobody saw it come
	trickle        = 3  // a turn that was taken this many other times is a trickle

	// A candidate takes a route from one nearer the origin if it outweighs it by one part in this many.
	clearlyMore = 4

	// The beliefs below which an interval that no check backs is weak, and above which it is likely.
	weakBelief   = 0.1
	likelyBelief = 0.5

	// An AS has left its cone when it carries this many unknown neighbours at once, and this many
	// times its customers. If only updates show those, it is taken to have so many for each one seen.
	coneNeighbours   = 10
	coneRatio        = 2
	customersPerSeen = 5

	unreliableRoutes = 20 // marks are doubted from this many routes on, if half of them are violated
	fewFeeds         = 4  // the share of peers is counted out of at least so many
)
