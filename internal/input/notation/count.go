package notation

import "fmt"

// Count spells a number of things, of which the noun names one.
func Count[N int | int64](number N, noun string) string {
	switch {
	case number == 1:
		return "1 " + noun
	case noun == "prefix":
		return fmt.Sprintf("%d prefixes", number)
	}
	return fmt.Sprintf("%d %ss", number, noun)
}
