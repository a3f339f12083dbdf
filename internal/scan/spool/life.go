package spool

import (
	"slices"

	"leakscan/mrtread"
)

// The error codes and subcodes of NOTIFICATION that matter here (RFC 4271, RFC 4486, RFC 9234).
const (
	errorOpen         = 2
	errorRoleMismatch = 11

	errorCease     = 6
	ceaseRejected  = 5
	ceaseCollision = 7
)

// DefaultRole is the role of a peer that announces none: provider, since collectors get full feeds.
const DefaultRole = 0

// Handshake is the time after an OPEN in which a loss is that of the connection before it, and so
// leaves the new role in force.
const Handshake = 5 * second

// lastRole is the highest role that RFC 9234 defines.
const lastRole = 4

// A State is whether a session is known to carry routes.
type State uint8

const (
	unknown State = iota
	up
	down
)

// A Life is what the records say of the ends of a session, and of the roles in which it came up.
// A session can have many lives; each ends all its routes, and has the role of its own OPEN.
type Life struct {
	// Role capabilities (RFC 9234) of the latest OPEN in each direction, and their times.
	Roles, CollectorRoles   []uint8
	Opened, CollectorOpened int64
	Lost                    int64 // when it last went down
	RoleRefused             bool  // a Role Mismatch notification was recorded
	State                   State // after the last record

	// If the first record ends a life, only the records before can tell whether that is one more
	// reset. EndsFirst says so, and LostFirst that it was a loss rather than a new start.
	EndsFirst, LostFirst bool
	Resets               int64
}

// AnnouncedRole is the role that an OPEN's capabilities give, if they give one valid role.
func AnnouncedRole(capabilities []uint8) (_ uint8, valid bool) {
	if len(capabilities) == 0 || capabilities[0] > lastRole || slices.Min(capabilities) != slices.Max(capabilities) {
		return DefaultRole, false
	}
	return capabilities[0], true
}

// role is that of the life that goes on after the last record.
func (l *Life) role() uint8 {
	role, _ := AnnouncedRole(l.Roles)
	if l.Lost > l.Opened+Handshake {
		return DefaultRole
	}
	return role
}

func (l *Life) carry() { l.State = up }

func (l *Life) end(lost bool) {
	switch l.State {
	case up:
		l.Resets++
	case unknown:
		l.EndsFirst = true
		l.LostFirst = lost
	}
	l.State = down
}

// add goes on with the records of a later file.
func (l *Life) add(later Life) {
	l.Resets += later.Resets
	if later.EndsFirst && (l.State == up || l.State == unknown && later.LostFirst) {
		l.Resets++
	}
	if later.State != unknown {
		l.State = later.State
	}
	if later.Opened >= l.Opened && later.Opened != 0 {
		l.Roles = later.Roles
		l.Opened = later.Opened
	}
	if later.CollectorOpened >= l.CollectorOpened && later.CollectorOpened != 0 {
		l.CollectorRoles = later.CollectorRoles
		l.CollectorOpened = later.CollectorOpened
	}
	l.Lost = max(l.Lost, later.Lost)
	l.RoleRefused = l.RoleRefused || later.RoleRefused
}

// stateChange also ends the routes of a session that comes up, since its fall may not have been recorded.
func (d *decoder) stateChange(r *mrtread.Record, session *Session) {
	switch {
	case r.OldState == r.NewState:
	case r.OldState == mrtread.Established:
		d.loseSession(r, session)
	case r.NewState == mrtread.Established:
		session.end(false)
		session.carry()
		d.w.begin(tagUp, r.Time, r.Session, nil)
		d.broadcast()
	}
}

// open starts a new life, for the many collectors that record no changes of state.
func (d *decoder) open(r *mrtread.Record, session *Session) {
	if r.Sent {
		session.Life.add(Life{CollectorRoles: slices.Clone(r.Roles), CollectorOpened: r.Time})
		return
	}
	session.end(false)
	session.Life.add(Life{Roles: slices.Clone(r.Roles), Opened: r.Time})
	role, _ := AnnouncedRole(r.Roles)
	d.w.begin(tagOpen, r.Time, r.Session, []byte{role})
	d.broadcast()
}

// notification ends the session (RFC 4271, 4.5), unless it closes a second connection beside it.
func (d *decoder) notification(r *mrtread.Record, session *Session) {
	if r.ErrorCode == errorOpen && r.ErrorSubcode == errorRoleMismatch {
		session.RoleRefused = true
	}
	if r.ErrorCode != errorCease || r.ErrorSubcode != ceaseRejected && r.ErrorSubcode != ceaseCollision {
		d.loseSession(r, session)
	}
}

func (d *decoder) loseSession(r *mrtread.Record, session *Session) {
	session.end(true)
	session.Lost = max(session.Lost, r.Time)
	d.w.begin(tagDown, r.Time, r.Session, nil)
	d.broadcast()
}

func (d *decoder) broadcast() {
	d.w.broadcast()
	d.count(Prefix{}, int(d.w.head.session()), d.w.operands)
}
