package client

import (
	"regexp"
	"slices"
)

// A textFormat is a kind of text that a library will not take "a" for.
type textFormat struct {
	sample  string
	names   *regexp.Regexp // of the parameters and fields that have it
	parsers *regexp.Regexp
}

// Nothing can listen on port 0, so no sample leads anywhere.
var formats = []textFormat{
	{`"http://127.0.0.1:0/"`, regexp.MustCompile(`(?i)(url|uri|endpoint)s?$`), regexp.MustCompile(`^net/url\.Parse|^net/http\.NewRequest`)},
	{`"127.0.0.1:0"`, regexp.MustCompile(`(?i)(addr|address|server|hostport)(e?s)?$`), regexp.MustCompile(`^net\.SplitHostPort$|^net/netip\.ParseAddrPort$`)},
	{`"127.0.0.1"`, regexp.MustCompile(`(?i)(^ip|host)s?$`), regexp.MustCompile(`^net\.ParseIP$|^net/netip\.ParseAddr$`)},
	{`"{}"`, regexp.MustCompile(`(?i)json`), regexp.MustCompile(`^encoding/json\.Unmarshal$`)},
	{`"1ms"`, regexp.MustCompile(`(?i)(duration|interval|timeout)$`), regexp.MustCompile(`^time\.ParseDuration$`)},
	{`"1.0.0"`, regexp.MustCompile(`(?i)version$`), regexp.MustCompile(`/semver\b`)},
	{`"1"`, regexp.MustCompile(`(?i)port$`), regexp.MustCompile(`^strconv\.(Atoi|Parse(Int|Uint|Float))$`)},
}

// wellFormed lists samples of the formats that a place is named for, or else of those that its function comes to parse.
func (d *draft) wellFormed(at place) (samples []string) {
	for _, f := range formats {
		if f.names.MatchString(at.name) {
			samples = append(samples, f.sample)
		}
	}
	if len(samples) > 0 || at.callee == nil {
		return samples
	}
	return d.parsed.Get(at.callee, func() []string {
		const most = 2
		for _, function := range d.reach(at.callee) { // the nearest first
			if sample := d.factsOf(function).parses; sample != "" && len(samples) < most && !slices.Contains(samples, sample) {
				samples = append(samples, sample)
			}
		}
		return samples
	})
}

// sampleFor returns a text that an imported function can parse, or "" if it is no parser.
func sampleFor(function string) string {
	if i := slices.IndexFunc(formats, func(f textFormat) bool { return f.parsers.MatchString(function) }); i >= 0 {
		return formats[i].sample
	}
	return ""
}
