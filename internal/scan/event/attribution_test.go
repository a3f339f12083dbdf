package event

import (
	"testing"

	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

func TestWhichOfTwoSuspectsGetsARoute(t *testing.T) {
	for name, c := range map[string]struct {
		laterType   uint8
		laterWeight int64
		want        int32
	}{
		"the valley nearer the origin, if the two weigh about the same": {1, 110, 0},
		"a far larger leak":             {1, 200, 1},
		"a false origin that outweighs": {5, 110, 1},
		"and not one that does not":     {5, 90, 0},
	} {
		shard := Shard{
			Suspects: []detect.Suspect{
				{Violation: verify.Violation{Type: 1}, Interval: 0, Rivals: 1},
				{Violation: verify.Violation{Type: c.laterType}, Interval: 1},
			},
			Assigned: []int32{0, 1},
		}
		var got []int32
		for a := range shard.Attributions([]Candidate{{Weight: 100}, {Weight: c.laterWeight}}) {
			got = append(got, a.Candidate)
		}
		if len(got) != 1 || got[0] != c.want {
			t.Errorf("%s: got the candidates %v, want %d", name, got, c.want)
		}
	}
}
