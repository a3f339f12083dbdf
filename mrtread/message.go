package mrtread

const (
	messageHeader = 19

	messageOpen         = 1
	messageUpdate       = 2
	messageNotification = 3

	optionCapabilities = 2
	capabilityRole     = 9

	// Sets of BGP4MP subtypes (RFC 6396, 4.4; RFC 8050, 3).
	stateSubtypes   = 1<<0 | 1<<5
	messageSubtypes = 1<<1 | 1<<4 | 0b111111<<6
	wideSubtypes    = 1<<4 | 1<<5 | 1<<7 | 1<<9 | 1<<11
	localSubtypes   = 1<<6 | 1<<7 | 1<<10 | 1<<11
	addPathSubtypes = 0b1111 << 8
)

func (r *Reader) subtypeIn(set uint32) bool { return set>>r.header.subtype&1 == 1 }

func (r *Reader) bgp4mp(body []byte) bool {
	c := &r.record
	if !r.subtypeIn(stateSubtypes | messageSubtypes) {
		return r.skipType()
	}
	rest := body
	width := 2
	if r.subtypeIn(wideSubtypes) {
		width = 4
	}
	if c.Type == TypeBGP4MPET && len(rest) >= 4 {
		c.Time += int64(min(be32(rest), second-1))
		rest = rest[4:]
	}
	if len(rest) < 2*width+4 {
		return r.fail(shortRecord)
	}
	size := addressSize(be16(rest[2*width+2:]))
	if size == 0 {
		return r.fail(badHeader)
	}
	if len(rest) < 2*width+4+2*size {
		return r.fail(shortRecord)
	}
	r.setPeer(rest[2*width+4:][:size], asnOf(rest[:width]))
	c.LocalASN = asnOf(rest[width : 2*width])
	c.Sent = r.subtypeIn(localSubtypes)
	rest = rest[2*width+4+2*size:]
	if r.subtypeIn(stateSubtypes) {
		return r.stateChange(rest)
	}
	if len(rest) < messageHeader {
		return r.fail(shortRecord)
	}
	length := int(be16(rest[16:]))
	switch {
	case length < messageHeader:
		return r.fail(badHeader)
	case length > len(rest):
		r.damage(shortRecord)
		r.cut = true
		length = len(rest)
	}
	if rest[18] != messageUpdate {
		return r.otherMessage(rest[18], rest[messageHeader:length])
	}
	c.head = body[:len(body)-len(rest)+messageHeader]
	return r.update(rest[messageHeader:length], width, r.subtypeIn(addPathSubtypes))
}

// oldBGP reads MRTD's records (RFC 6396, B.2.1), whose messages have no header.
func (r *Reader) oldBGP(body []byte) bool {
	const update, stateChange, open, notification, keepalive = 1, 3, 5, 6, 7
	if !r.subtypeIn(1<<update | 1<<stateChange | 1<<open | 1<<notification | 1<<keepalive) {
		return r.skipType()
	}
	if len(body) < 10 || r.header.subtype != stateChange && len(body) < 12 {
		return r.fail(shortRecord)
	}
	r.setPeer(body[2:6], asnOf(body[:2]))
	if r.header.subtype == stateChange {
		return r.stateChange(body[6:])
	}
	r.record.LocalASN = asnOf(body[6:8])
	if r.header.subtype == update {
		r.record.head = body[:12]
		return r.update(body[12:], 2, false)
	}
	kinds := [...]byte{open: messageOpen, notification: messageNotification, keepalive: 0}
	return r.otherMessage(kinds[r.header.subtype], body[12:])
}

func (r *Reader) stateChange(states []byte) bool {
	if len(states) < 4 {
		return r.fail(shortRecord)
	}
	r.record.Kind = StateChange
	if be16(states[2:]) == Established { // What is negotiated anew may differ.
		r.habits[r.record.Session] = habits{}
	}
	r.record.OldState = be16(states)
	r.record.NewState = be16(states[2:])
	return true
}

// otherMessage reads a message that is no UPDATE.
func (r *Reader) otherMessage(kind byte, body []byte) bool {
	c := &r.record
	switch kind {
	case messageOpen:
		c.Kind = Open
		return r.open(body)
	case messageNotification:
		if len(body) < 2 {
			return r.fail(shortRecord)
		}
		c.Kind = Notification
		c.ErrorCode = body[0]
		c.ErrorSubcode = body[1]
		return true
	}
	return false // keepalives and refresh requests say nothing of routes
}

// section splits off a part that starts with its length. A cut one is what is left.
func section(wire []byte) (part, rest []byte, whole bool) {
	if len(wire) < 2 {
		return nil, nil, false
	}
	if end := 2 + int(be16(wire)); end <= len(wire) {
		return wire[2:end], wire[end:], true
	}
	return wire[2:], nil, false
}

func (r *Reader) update(body []byte, width int, addPath bool) bool {
	c := &r.record
	c.Kind = Update
	c.tail = body
	withdrawn, body, whole := section(body)
	if !whole && !r.damaged && c.Type != TypeBGP && len(c.tail) < 4096-messageHeader {
		return r.fail(badHeader) // a whole message with a false length: these bytes are no prefixes
	}
	attributes, announced, whole := section(body)
	if !whole {
		r.damage(shortRecord)
	}
	ipv4 := family{size: 4, addPath: addPath}
	if len(withdrawn) > 0 {
		r.readPrefixes(&c.Withdrawn, withdrawn, ipv4)
	}
	r.attributes(attributes, width, !whole)
	if len(announced) > 0 {
		r.readPrefixes(&c.Announced, announced, ipv4)
	}
	if c.Attrs.has(slotUnreach) {
		r.readMultiprotocol(&c.Withdrawn, c.Attrs.value(slotUnreach), false, addPath)
	}
	if c.Attrs.has(slotReach) {
		r.readMultiprotocol(&c.Announced, c.Attrs.value(slotReach), true, addPath)
	}
	if len(c.Announced) > 0 && !c.Attrs.HasPath { // RFC 7606, 3.d
		r.malformed(badAttribute)
	}
	return true
}

// open collects the role capabilities.
func (r *Reader) open(body []byte) bool {
	const extended = 255
	c := &r.record
	c.Roles = c.Roles[:0]
	if len(body) < 10 {
		return r.fail(shortRecord)
	}
	options := body[10:]
	head := 2
	if len(options) >= 3 && options[0] == extended { // RFC 9072
		options = options[3:]
		head = 3
	}
	for len(options) >= head {
		length := int(options[1])
		if head == 3 {
			length = int(be16(options[1:]))
		}
		if head+length > len(options) {
			break
		}
		if options[0] == optionCapabilities {
			c.Roles = appendRoles(c.Roles, options[head:head+length])
		}
		options = options[head+length:]
	}
	if len(options) > 0 {
		r.damage(shortRecord)
	}
	return true
}

func appendRoles(roles []uint8, capabilities []byte) []uint8 {
	for len(capabilities) >= 2 && len(capabilities) >= 2+int(capabilities[1]) {
		if capabilities[0] == capabilityRole && capabilities[1] == 1 {
			roles = append(roles, capabilities[2])
		}
		capabilities = capabilities[2+int(capabilities[1]):]
	}
	return roles
}
