package tree

import "strings"

// Overlay notes that the program views one record's memory as another, which is not its first part.
//
//	struct ping *ping = (struct ping *)header;
func (p *Program) Overlay(a, b string) {
	if p.overlaid == nil {
		p.overlaid = map[string]string{}
	}
	a, b = p.root(a), p.root(b)
	p.overlaid[a], p.overlaid[b] = b, b
}

// Family names the set of records that are laid over a given one, and is empty if there are none.
func (p *Program) Family(record string) string {
	if root := p.root(record); p.overlaid[root] != "" || root == socketAddress {
		return root
	}
	return ""
}

// socketAddress heads a family whether or not the program converts between its members.
const socketAddress = "struct sockaddr"

func (p *Program) root(record string) string {
	if strings.HasPrefix(record, socketAddress) {
		record = socketAddress
	}
	for p.overlaid[record] != "" && p.overlaid[record] != record {
		record = p.overlaid[record]
	}
	return record
}
