package source

import (
	"regexp"
	"strconv"
	"strings"
)

// Options is what a compiler's flags say about the meaning of one unit.
type Options struct {
	OpenMP, OpenACC bool  // their pragmas take effect
	Wraps           bool  // signed overflow is defined
	Unwinds         bool  // a thread that exits runs the cleanups of its variables
	ShortEnums      bool  // an enum is as small as its values allow
	Packs           bool  // every struct is packed
	PackLimit       int64 // the most that a member is aligned to; 0 for no limit
	TaggedAnonymous bool  // a member with no name may be a struct that has one

	Unmodelled []string // the flags whose effect heddle does not follow
}

// unmodelledFlag matches those that change layout, constants, what runs, or what a name is linked to.
var unmodelledFlag = regexp.MustCompile(`^-(f(unsigned-bitfields|no-signed-bitfields|single-precision-constant|(wide-)?exec-charset=.*|` +
	`sso-struct=big.*|instrument-functions|cilkplus|opencilk|randomize-layout-seed.*)|mms-bitfields|nostartfiles|` +
	`Wl,(.*,)?(--defsym|-e|--entry|--?init|--?fini)([,=].*)?)$`)

// ReadOptions reads flags as GCC spells them. A later one overrides an earlier.
func ReadOptions(flags []string) Options {
	var o Options
	switches := map[string]*bool{
		"openmp": &o.OpenMP, "openacc": &o.OpenACC, "wrapv": &o.Wraps, "exceptions": &o.Unwinds, "short-enums": &o.ShortEnums,
		"pack-struct": &o.Packs, "ms-extensions": &o.TaggedAnonymous, "plan9-extensions": &o.TaggedAnonymous,
	}
	for _, flag := range flags {
		feature, isFeature := strings.CutPrefix(flag, "-f")
		feature, off := strings.CutPrefix(feature, "no-")
		name, value, _ := strings.Cut(feature, "=")
		switch {
		case unmodelledFlag.MatchString(flag) && !strings.EqualFold(value, "UTF-8"):
			o.Unmodelled = append(o.Unmodelled, flag)
		case !isFeature:
		case name == "strict-overflow":
			o.Wraps = off
		case name == "pack-struct" && value != "":
			o.PackLimit, _ = strconv.ParseInt(value, 10, 16) // the compiler refuses anything else
		case switches[name] != nil:
			*switches[name] = !off
		}
	}
	return o
}
