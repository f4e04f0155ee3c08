// Package message words what heddle has found, for a reader who knows none of its insides.
package message

// phrase joins a lead to a text, unless that is empty.
func phrase(lead, text string) string {
	if text == "" {
		return ""
	}
	return lead + text
}
