package notation

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
)

var pathToken = regexp.MustCompile(`\{[^}]*\}|\([^)]*\)|\[[^]]*\]|[^\s,]+`)

// tokensOf cuts a path into ASNs and bracketed segments. Most paths have none of those, and need no pattern.
func tokensOf(path string) []string {
	if strings.ContainsAny(path, "{([,") {
		return pathToken.FindAllString(path, -1)
	}
	return strings.Fields(path)
}

// ParsePath reads a path as bgpdump prints it, into the segments of an mrtread.Path.
func ParsePath(text string) (wire []byte, _ error) {
	const sequence = 2
	for _, token := range tokensOf(text) {
		kind := byte(sequence)
		words := []string{token}
		if at := strings.IndexByte("{ ([", token[0]); at >= 0 && len(token) > 2 {
			kind = byte(1 + at)
			words = strings.Fields(strings.ReplaceAll(token[1:len(token)-1], ",", " "))
		}
		asns, err := ParseASNs(words)
		if err != nil {
			return nil, err
		}
		if len(asns) == 0 || len(asns) > 255 {
			return nil, fmt.Errorf("%.40q does not hold 1 to 255 ASNs", token)
		}
		wire = append(wire, kind, byte(len(asns)))
		for _, asn := range asns {
			wire = binary.BigEndian.AppendUint32(wire, asn)
		}
	}
	return wire, nil
}
