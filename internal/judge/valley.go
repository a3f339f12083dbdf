package judge

// A turn at an unknown link is suspected if the belief that the route went to
// no customer reaches suspectOut. How it came in is left to the event: many
// unknown neighbours together mean more than each alone.
const suspectOut = 0.5

// valley applies the valley-free rule: every hop that the relationships call
// down or sideways is a mark. Beyond the first breach, which is the verdict, it
// notes every turn that is or may be one, since a large leak carries other
// ASes' valleys along and runs over links that nobody has charted.
func (j *Judge) valley() {
	verdict := Clean
	mark, maybeMarked := -1, false
	for i := range j.hops {
		hop := &j.hops[i]
		if maybeMarked && (hop.Direction.Climbs() || hop.Direction == Uncharted) {
			verdict = max(verdict, Unknown)
			in := j.hops[j.entry(i)].Direction
			switch {
			case mark >= 0 && hop.Direction.Climbs() && (in.Marks() || verdict != Leak):
				verdict = Leak
				b := j.breach(i)
				b.Checks |= 1 << Valley
				b.Traits |= LeakerUncertain.when(!in.Marks())
			case in != Up && (hop.Direction.Climbs() || 1-hop.Down >= suspectOut):
				j.breach(i)
			}
		}
		if hop.Direction.Marks() {
			mark = i
		}
		maybeMarked = maybeMarked || hop.Direction.Marks() || hop.Direction == Uncharted
	}
	j.out.Verdicts[Valley] = verdict
}
