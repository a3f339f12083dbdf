package mrtread

// attributes decodes a record's attributes, whose ASNs have a width of 2 or 4
// bytes, and handles the malformed ones as RFC 7606 says.
func (r *Reader) attributes(wire []byte, width int, cut bool) {
	a := &r.record.Attrs
	a.wire = wire
	end, wrong := a.findPlaces()
	if origin := a.value(slotOrigin); len(origin) > 0 && origin[0] > 2 {
		wrong |= 1 << slotOrigin
	}
	a.Communities = a.list(slotCommunities, 4, &wrong)
	a.ExtendedCommunities = a.list(slotExtended, 8, &wrong)
	a.LargeCommunities = a.list(slotLarge, 12, &wrong)
	if wrong != 0 {
		r.discard(wrong)
	}
	a.OTC, a.HasOTC = a.number(slotOTC)
	if end < len(wire) {
		r.overrun(end, cut)
	}
	r.findPath(width)
}

// findPlaces returns where the whole attributes end, and a bit for each slot whose value has a wrong length.
func (a *Attributes) findPlaces() (end int, wrong uint32) {
	a.places = [slots]place{}
	for wire := a.wire; end+2 < len(wire); {
		start := end + 3
		length := int(wire[end+2])
		if wire[end]&flagLongAttribute != 0 {
			if start >= len(wire) {
				break
			}
			length = length<<8 | int(wire[start])
			start++
		}
		if start+length > len(wire) {
			break
		}
		slot := slotOf[wire[end+1]] % slots
		end = start + length
		if a.places[slot].start == 0 { // Of repeated attributes the first counts (3.g).
			a.places[slot] = place{uint16(start), uint16(length)}
			wrong |= uint32(wrongLengths[slot]>>(min(length, 15)&15)&1) << slot
		}
	}
	return end, wrong
}

// list is a value whose members have a size. If they are not whole it is nil, and its slot is added to wrong.
func (a *Attributes) list(slot int, size uint16, wrong *uint32) []byte {
	if length := a.places[slot].length; length%size != 0 {
		*wrong |= 1 << slot
	} else if length != 0 {
		return a.value(slot)
	}
	return nil
}

// discard takes the places of malformed attributes, given a bit for each slot.
func (r *Reader) discard(wrong uint32) {
	c := &r.record
	for slot := range slots {
		switch {
		case wrong>>slot&1 == 0:
			continue
		case slot == slotAtomic, slot == slotAggregator, slot == slotLocalPref && c.Peer.ASN != c.LocalASN: // 7.5 to 7.7
			r.damage(minorAttribute)
		default:
			r.malformed(badAttribute)
		}
		c.Attrs.places[slot] = place{}
	}
}

// overrun handles an attribute that runs past the others' end. Where the
// collector cut the message, its whole prefixes are kept.
func (r *Reader) overrun(at int, cut bool) {
	a := &r.record.Attrs
	attribute := a.wire[at:]
	switch start, _ := attributeBounds(attribute); {
	case !cut:
		r.malformed(badAttribute)
	case len(attribute) > start && (attribute[1] == attrReach || attribute[1] == attrUnreach):
		a.places[slotOf[attribute[1]]] = place{uint16(at + start), uint16(len(attribute) - start)}
	}
}

// malformed has the record's routes treated as withdrawn.
func (r *Reader) malformed(reason Reason) {
	r.record.Malformed = true
	r.damage(reason)
}

// findPath takes the path from AS_PATH and AS4_PATH, or else from BGPsec_PATH.
func (r *Reader) findPath(width int) {
	a := &r.record.Attrs
	present := a.has(slotPath)
	if present {
		a.Path, a.HasPath = r.path(a.value(slotPath), width)
	} else {
		var secure []byte
		secure, present = a.Raw(attrBGPsec)
		a.Path, a.HasPath = r.securePath(secure)
	}
	if present && !a.HasPath {
		r.malformed(badAttribute)
	}
	if width == 2 && (a.has(slotPath4) || a.has(slotAggregator4)) {
		r.mergeAS4()
	}
	if a.Path.Contains(0) { // RFC 7607, 2
		r.malformed(zeroASN)
	}
}

// mergeAS4 restores the 4-byte ASNs that crossed a 2-byte session (RFC 6793, 4.2.3).
func (r *Reader) mergeAS4() {
	a := &r.record.Attrs
	if aggregator, present := a.Aggregator(); present && a.places[slotAggregator4].length == 8 {
		if aggregator.ASN != asTrans {
			return
		}
		a.places[slotAggregator] = a.places[slotAggregator4]
	}
	switch path4 := Path(a.value(slotPath4)); {
	case path4 == nil || !a.HasPath || !a.has(slotPath):
	case !validPath(path4, 4) || path4.Contains(0):
		r.damage(minorAttribute)
	case path4.length() <= a.Path.length():
		r.merged = a.Path.appendMerged(r.merged[:0], path4)
		a.Path = r.merged
	}
}
