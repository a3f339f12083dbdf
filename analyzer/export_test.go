package analyzer

import "testing"

// SetRoutesPerDocket makes a short archive take the course of a long one.
func SetRoutesPerDocket(t *testing.T, routes int64) {
	usual := routesPerDocket
	routesPerDocket = routes
	t.Cleanup(func() { routesPerDocket = usual })
}

// Dockets counts the dockets of all ranges.
func (r *Result) Dockets() int { return len(r.dockets) }
