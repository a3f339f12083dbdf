package detect

// Times, in seconds.
const (
	intervalGap  = 120 // a shorter break does not end a leak interval
	huntingTime  = 180 // path hunting is over within this time
	settlingTime = 60  // peers follow a failure within this time of each other
	briefTime    = 30  // one round of the advertisement interval (RFC 4271, 10)
)

// recurrence is how many other leak intervals of a prefix make it a habit.
const recurrence = 2
