package mrtread

// Some writers put path identifiers (RFC 7911) under the subtypes that have none, or the reverse.
// Many lists of prefixes add up in both readings, so the choice is made for a session, from those
// of its lists that add up in one reading only.

// habitLookahead is how far past a list in doubt the session's later lists are consulted.
const habitLookahead = 128 << 10

// A reading is how a list of prefixes is to be read.
type reading uint8

const (
	undecided reading = iota
	plain
	withPathIDs
)

// idBytes is the size of a path identifier.
func (r reading) idBytes() int {
	if r == withPathIDs {
		return 4
	}
	return 0
}

// habits holds a session's reading for each direction, label and family.
type habits [8]reading

// A listKey says which of a session's habits a list of prefixes falls under.
type listKey struct{ sent, labelled, ipv6 bool }

func (h *habits) of(key listKey) *reading {
	return &h[4*oneIf(key.sent)+2*oneIf(key.labelled)+oneIf(key.ipv6)]
}

func oneIf(set bool) int {
	if set {
		return 1
	}
	return 0
}

// A fit says how a list of prefixes comes out in one reading.
type fit struct {
	whole    bool // the prefixes end where the list does
	defaults int  // how many are default routes
}

func fitOf(wire []byte, size int, as reading) (f fit) {
	idBytes := as.idBytes()
	at := 0
	for at+idBytes < len(wire) && int(wire[at+idBytes]) <= 8*size {
		bits := int(wire[at+idBytes])
		if bits == 0 {
			f.defaults++
		}
		at += idBytes + 1 + (bits+7)/8
	}
	f.whole = at == len(wire)
	return f
}

// onlyReading is the reading of a list that allows no other, or undecided.
func onlyReading(wire []byte, size int) reading {
	asPlain := fitOf(wire, size, plain)
	switch withIDs := fitOf(wire, size, withPathIDs); {
	case asPlain.whole && !withIDs.whole:
		return plain
	case withIDs.whole && (!asPlain.whole || asPlain.defaults > 1 || asPlain.defaults == 1 && hasDebris(wire, size)):
		return withPathIDs
	}
	return undecided
}

// hasDebris reports whether a whole plain list holds what the bytes of an identifier spell and
// routers do not send: a very short prefix, one at address zero, or bits past a prefix's length.
func hasDebris(wire []byte, size int) bool {
	for len(wire) > 0 {
		bits := int(wire[0])
		end := 1 + (bits+7)/8
		if bits > 0 && (bits < 8 || wire[1] == 0 || wire[end-1]<<((bits-1)%8+1) != 0 || size == 16 && bits < 16) {
			return true
		}
		wire = wire[end:]
	}
	return false
}

// readingFor decides how a list of the current record is read. It is undecided for a list that
// contradicts its session's lists before and after it, and so must be damaged.
func (r *Reader) readingFor(key listKey, wire []byte, size int) reading {
	habit := r.habits[r.record.Session].of(key)
	own := onlyReading(wire, size)
	if r.cut { // A cut list adds up only by chance.
		own = undecided
	}
	switch {
	case *habit == undecided && own == undecided:
		*habit = r.firstReading(key, wire, size)
	case *habit == undecided:
		*habit = own
	case own != undecided && own != *habit:
		ahead := r.readingAhead(key)
		if ahead != own {
			r.damage(pathIDsInDoubt)
		}
		if ahead == *habit {
			return undecided
		}
		*habit = own
	}
	return *habit
}

// firstReading decides on a session's first list when that adds up in both readings or in neither.
func (r *Reader) firstReading(key listKey, wire []byte, size int) reading {
	if ahead := r.readingAhead(key); ahead != undecided {
		return ahead
	}
	asPlain := fitOf(wire, size, plain)
	possible := asPlain.whole && !r.cut
	switch {
	case key.labelled && (!possible || asPlain.defaults > 0 || hasDebris(wire, size)):
		return withPathIDs
	case key.labelled || possible && asPlain.defaults > 0:
		r.damage(pathIDsInDoubt)
	}
	return plain
}

// readingAhead is the reading of the session's next list that allows only one.
func (r *Reader) readingAhead(key listKey) reading {
	ahead := r.ahead(habitLookahead)
	for len(ahead) >= headerBytes {
		h := parseHeader(ahead)
		end := headerBytes + int(h.length)
		if !h.assigned() || end > len(ahead) {
			break
		}
		if h.kind == r.header.kind && h.subtype == r.header.subtype {
			if found := r.readingOf(ahead[headerBytes:end], key); found != undecided {
				return found
			}
		}
		ahead = ahead[end:]
	}
	return undecided
}

// readingOf looks into the body of a later record of the current one's subtype.
func (r *Reader) readingOf(body []byte, key listKey) reading {
	head := r.record.head
	if len(body) < len(head) || r.header.kind == TypeBGP {
		return undecided
	}
	from := 0
	if r.header.kind == TypeBGP4MPET {
		from = 4
	}
	to := len(head) - messageHeader
	if string(body[from:to]) != string(head[from:to]) || body[len(head)-1] != messageUpdate {
		return undecided
	}
	withdrawn, rest, _ := section(body[len(head):])
	attributes, announced, whole := section(rest)
	if !whole {
		return undecided
	}
	if !key.ipv6 {
		if found := max(onlyReading(withdrawn, 4), onlyReading(announced, 4)); found != undecided {
			return found
		}
	}
	for attribute, value := range (&Attributes{wire: attributes}).all() {
		start := prefixesStart(value, attribute[1] == attrReach)
		if attribute[1] != attrReach && attribute[1] != attrUnreach || start > len(value) {
			continue
		}
		if size := addressSize(be16(value)); size != 0 && (size == 16) == key.ipv6 && value[2] <= safiBoth {
			return onlyReading(value[start:], size)
		}
	}
	return undecided
}
