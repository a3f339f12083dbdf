package query

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"leakscan/internal/results/table"
)

// A Key is what events are counted by.
type Key string

// The keys.
const (
	Day     Key = "day"
	Type    Key = "type"
	Leaker  Key = "leaker"
	Victim  Key = "victim"
	Via     Key = "via"
	Country Key = "country"
)

// Keys lists their names.
var Keys = []string{string(Day), string(Type), string(Leaker), string(Victim), string(Via), string(Country)}

// A Value is one value of a key: a day or a country as text, a type or an ASN as a number.
type Value struct {
	Text   string
	Number uint32
}

// A Group is the events that share a value of a key.
type Group struct {
	Value
	Events int64
	// Prefixes adds up the events' prefixes: of a victim its own, and of an accepting network those
	// that it passed on, where the spread is stored.
	Prefixes int64
	Types    [6]int64 // by day: its events of each main type, from type 1
	Days     int64    // by leaker: on how many days they began
	Highest  *Event
}

// A Tally is one number of a group.
type Tally struct {
	Column, Title string
	Of            func(*Group) *int64
}

// Tallies lists the numbers that the key's groups have.
func (k Key) Tallies() []Tally {
	tallies := []Tally{
		{"event_count", "EVENTS", func(g *Group) *int64 { return &g.Events }},
		{"prefix_count", "PREFIXES", func(g *Group) *int64 { return &g.Prefixes }},
	}
	switch k {
	case Leaker:
		tallies = append(tallies, Tally{"day_count", "DAYS", func(g *Group) *int64 { return &g.Days }})
	case Day:
		for i := range len(Group{}.Types) {
			ofType := func(g *Group) *int64 { return &g.Types[i] }
			tallies = append(tallies, Tally{fmt.Sprintf("type_%d_count", i+1), fmt.Sprint("TYPE ", i+1), ofType})
		}
	}
	return tallies
}

// IsAS reports whether the key's values are ASNs.
func (k Key) IsAS() bool { return k == Leaker || k == Victim || k == Via }

// columns names the columns of events that counting by the key reads, besides start_time.
func (k Key) columns() []string {
	own := map[Key][]string{
		Day: {"leak_type"}, Type: {"leak_type"}, Leaker: {"leaker_asn"}, Via: {"to_asns"}, Country: {"leaker_country"},
	}
	return append(own[k], "prefix_count")
}

// load reads what else counting by the key needs.
func (k Key) load(events []*Event) error {
	switch k {
	case Victim:
		return LoadVictims(events)
	case Via:
		return LoadSpread(events, 1)
	}
	return nil
}

// Schema is the table of the key's groups.
func (k Key) Schema() *table.Schema[Group] {
	value := table.Int(string(k), "The key.", func(g *Group) *uint32 { return &g.Number })
	if k == Day || k == Country {
		value = table.Text(string(k), "The key.", func(g *Group) *string { return &g.Text })
	}
	columns := []table.Column[Group]{value}
	for _, tally := range k.Tallies() {
		columns = append(columns, table.Int(tally.Column, "", tally.Of))
	}
	return &table.Schema[Group]{Name: "groups", Columns: columns}
}

// Count searches the study as Find does, and groups the matches by a key.
func (s Study) Count(f *Filter, key Key) ([]Group, *Answer, error) {
	counter := NewCounter(key)
	lacking := 0
	answer, err := s.Visit(f, []Key{key}, func(e *Event) {
		counter.Add(e)
		if key == Victim && e.lacksVictims() {
			lacking++
		}
	})
	if err != nil {
		return nil, nil, err
	}
	answer.Unsure += lacking
	return counter.Groups(), answer, nil
}

// A Counter groups events by a key, and keeps only the highest of each group.
type Counter struct {
	key      Key
	groups   []Group
	byNumber map[uint32]int // places in groups
	byText   map[string]int
	active   map[dayOfLeaker]struct{}
}

type dayOfLeaker struct {
	leaker uint32
	day    int32 // since 1970
}

// NewCounter makes a counter without groups.
func NewCounter(key Key) *Counter {
	return &Counter{key: key, byNumber: map[uint32]int{}, byText: map[string]int{}, active: map[dayOfLeaker]struct{}{}}
}

// Add counts an event that Visit has loaded for the key.
func (c *Counter) Add(e *Event) {
	c.key.values(e, func(value Value, prefixes int64) {
		g := c.groupOf(value)
		g.Events++
		g.Prefixes += prefixes
		if g.Highest == nil || e.Score > g.Highest.Score {
			g.Highest = e
		}
		if c.key == Day && e.Type >= 1 && e.Type <= len(g.Types) {
			g.Types[e.Type-1]++
		}
		if c.key == Leaker {
			const secondsOfDay = 24 * 60 * 60
			before := len(c.active)
			c.active[dayOfLeaker{e.Leaker, int32(e.Start.Unix() / secondsOfDay)}] = struct{}{}
			g.Days += int64(len(c.active) - before)
		}
	})
}

func (c *Counter) groupOf(value Value) *Group {
	var place int
	if value.Text == "" {
		place = placeOf(c.byNumber, value.Number, len(c.groups))
	} else {
		place = placeOf(c.byText, value.Text, len(c.groups))
	}
	if place == len(c.groups) {
		c.groups = append(c.groups, Group{Value: value})
	}
	return &c.groups[place]
}

func placeOf[K comparable](places map[K]int, key K, ifNew int) int {
	place, known := places[key]
	if !known {
		places[key] = ifNew
		return ifNew
	}
	return place
}

// Groups lists days and types in their own order. Of the other keys, the group with most events is first.
func (c *Counter) Groups() []Group {
	return slices.SortedFunc(slices.Values(c.groups), func(a, b Group) int {
		byValue := cmp.Or(cmp.Compare(a.Text, b.Text), cmp.Compare(a.Number, b.Number))
		if c.key == Day || c.key == Type {
			return byValue
		}
		return cmp.Or(cmp.Compare(b.Events, a.Events), cmp.Compare(b.Prefixes, a.Prefixes), byValue)
	})
}

func (k Key) values(e *Event, use func(value Value, prefixes int64)) {
	switch k {
	case Day:
		use(Value{Text: e.Start.Format(time.DateOnly)}, e.Prefixes)
	case Type:
		use(Value{Number: uint32(e.Type)}, e.Prefixes)
	case Leaker:
		use(Value{Number: e.Leaker}, e.Prefixes)
	case Country:
		use(Value{Text: e.LeakerCountry}, e.Prefixes)
	case Victim:
		for _, victim := range e.Victims {
			use(Value{Number: victim.ASN}, victim.Prefixes)
		}
	case Via:
		for _, asn := range e.To {
			prefixes, known := e.PassedOnBy(asn)
			if !known {
				prefixes = e.Prefixes
			}
			use(Value{Number: asn}, prefixes)
		}
	}
}
