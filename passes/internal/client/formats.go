package client

import (
	"go/types"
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

var (
	pathName   = regexp.MustCompile(`(?i)(file|path|dir|directory|folder|root|^name|^fn|filename)s?$`)
	folderName = regexp.MustCompile(`(?i)(dir|directory|folder|root)(path|name)?s?$`)
)

// paths offers a new file, the test's temporary folder and a file that exists, for a place that may take one.
func (d *draft) paths(at place) (options []option) {
	if d.imported("os") == nil && d.imported("io/ioutil") == nil || !pathName.MatchString(at.name) {
		return nil
	}
	// Any call that names the folder comes after the statement that fills it.
	folder := func(statement string) string {
		if !slices.Contains(d.statements, makeTempDir) {
			d.state(makeTempDir)
		}
		if statement != "" && !slices.Contains(d.statements, statement) {
			d.state(statement)
		}
		d.variables = append(d.variables, variable{name: tempDir, typ: types.Typ[types.String], ready: len(d.statements)})
		return tempDir
	}
	options = []option{
		{name: "new file", write: func() string { return folder("") + ` + "/a"` }},
		{name: "folder", write: func() string { return folder("") }},
	}
	if folderName.MatchString(at.name) {
		slices.Reverse(options)
	}
	for _, create := range d.selections("os", "WriteFile(") {
		options = append(options, option{name: "old file", write: func() string {
			return folder(create.write()+tempDir+` + "/b", []byte("a\n"), 0600)`) + ` + "/b"`
		}})
	}
	return options
}
