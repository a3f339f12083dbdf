package notation

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// clockLayouts are the ways to write a moment, without its zone. Seconds may have a fraction.
var clockLayouts = []string{
	"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02T15", "2006-01-02",
	"2006/01/02T15:04:05", "2006/01/02T15:04", "2006/01/02",
	"20060102T150405", "20060102T1504", "20060102T15", "20060102.1504",
}

var (
	zoneLayouts = []string{"", "Z07:00", "Z0700", "Z07"}
	zoneName    = regexp.MustCompile(`(\d) ?(?:UTC|GMT)$|([+-][\d:]+) [A-Z]+$`)
	timeSpaces  = strings.NewReplacer(" UTC+", "+", " UTC-", "-", " +", "+", " -", "-", " Z", "Z", " ", "T")
	eventID     = regexp.MustCompile(`^AS\d+-(\d{8}T\d{6})-\w+$`)
	unixSeconds = regexp.MustCompile(`^(0|\d{9,10})(?:\.(\d{1,9}))?$`)
)

// ParseTime reads RFC 3339 and its shorter forms, an event id or its 20170825T032200, an
// archive's 20170825.0300, or Unix seconds. A time without a zone is UTC. Digits that spell
// a date of BGP's era, such as 20170825 or 2017082503, are that date.
func ParseTime(text string) (time.Time, error) {
	trimmed := zoneName.ReplaceAllString(strings.ToUpper(strings.TrimSpace(text)), "$1$2")
	trimmed = timeSpaces.Replace(eventID.ReplaceAllString(trimmed, "$1"))
	if t, spelled := dateInDigits(trimmed); spelled {
		return t, nil
	}
	for _, clock := range clockLayouts {
		for _, zone := range zoneLayouts {
			if t, err := time.Parse(clock+zone, trimmed); err == nil {
				return t.UTC(), nil
			}
		}
	}
	if match := unixSeconds.FindStringSubmatch(trimmed); match != nil {
		seconds, err := strconv.ParseUint(match[1], 10, 32)
		nanoseconds, _ := strconv.Atoi((match[2] + "000000000")[:9])
		if err == nil {
			return time.Unix(int64(seconds), int64(nanoseconds)).UTC(), nil
		}
	}
	const forms = "2017-08-25 03:22, RFC 3339, 20170825.0300 or Unix seconds"
	return time.Time{}, fmt.Errorf("%.40q is not a time (write %s)", text, forms)
}

// dateInDigits reads 20170825, with any of hour, minute and second after it.
func dateInDigits(text string) (_ time.Time, spelled bool) {
	const layout = "20060102150405"
	if len(text) < 8 || len(text) > len(layout) || len(text)%2 == 1 {
		return time.Time{}, false
	}
	t, err := time.Parse(layout[:len(text)], text)
	return t, err == nil && t.Year() >= 1989 && t.Year() < 2100
}
