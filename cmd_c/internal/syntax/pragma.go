package syntax

import (
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/source"
)

// harmlessPragmas lists the starts of those that concern only messages, speed, or the preprocessor.
var harmlessPragmas = strings.Split("once,message,warning,error,region,endregion,mark,ident,comment,push_macro,pop_macro,STDC,"+
	"unroll,nounroll,unroll_and_jam,nounroll_and_jam,ivdep,vector,novector,simd,loop_count,intrinsic,function,deprecated,optimize,"+
	"diag_suppress,diag_default,coverity,merger,cilnoremove,omp simd,omp declare simd,"+
	"GCC diagnostic,GCC system_header,GCC visibility,GCC poison,GCC dependency,GCC warning,GCC error,GCC target,GCC optimize,"+
	"GCC push_options,GCC pop_options,GCC reset_options,GCC unroll,GCC ivdep,GCC novector,"+
	"clang diagnostic,clang system_header,clang loop,clang optimize,clang fp,clang assume_nonnull,clang deprecated,clang final", ",")

func pragmaWords(pragma source.Pragma) []string {
	return strings.FieldsFunc(pragma.Text, func(r rune) bool { return strings.ContainsRune("(),= \t", r) })
}

// readPragmas models each pragma, knows it to be harmless, or else makes it a gap.
func (f *File) readPragmas(pragmas []source.Pragma) {
	for _, pragma := range pragmas {
		words := pragmaWords(pragma)
		text := strings.Join(words, " ") + " "
		switch {
		case len(words) == 0:
		case words[0] == "pack":
			f.pack(pragma, words[1:])
		case words[0] == "weak" && (len(words) == 2 || len(words) == 3):
			f.Weak = append(f.Weak, Weak{Pos: pragma.Pos, Name: words[1], Target: strings.Join(words[2:], "")})
		case words[0] == "redefine_extname" && len(words) == 3:
			f.Renamed[words[1]] = words[2]
		case words[0] == "omp" && !f.Options.OpenMP, words[0] == "acc" && !f.Options.OpenACC:
		case changesMeaning(text) || !slices.ContainsFunc(harmlessPragmas, func(start string) bool { return strings.HasPrefix(text, start+" ") }):
			f.skip(pragma.Pos, "#pragma "+strings.Join(words[:min(len(words), 2)], " "))
		}
	}
}

// changesMeaning reports whether a request to optimise names one of the flags that do more.
func changesMeaning(request string) bool {
	return strings.Contains(request, "optimize") && slices.ContainsFunc([]string{"wrapv", "strict-overflow", "pack-struct", "short-enums", "exceptions"},
		func(flag string) bool { return strings.Contains(request, flag) })
}

// A packing is the state that a #pragma pack leaves.
type packing struct {
	source.Pragma
	limit int64
	outer *packing // what a pop goes back to
	name  string   // of the push
}

func (f *File) pack(pragma source.Pragma, args []string) {
	next := packing{limit: f.Options.PackLimit}
	if len(f.packings) > 0 {
		next = f.packings[len(f.packings)-1]
	}
	limit, name := int64(-1), ""
	for _, arg := range args {
		if number, err := strconv.ParseInt(arg, 0, 16); err == nil {
			limit = number
		} else if arg != "push" && arg != "pop" {
			name = arg
		}
	}
	switch {
	case len(args) == 0:
		limit = f.Options.PackLimit
	case args[0] == "push":
		outer := next
		next.outer, next.name = &outer, name
	case args[0] == "pop":
		for name != "" && next.name != name && next.outer != nil {
			next = *next.outer
		}
		if next.outer != nil {
			next = *next.outer
		}
	case name != "": // a macro, which only some compilers expand here
		f.skip(pragma.Pos, "#pragma pack with the argument "+name)
	}
	if next.Pragma = pragma; limit >= 0 {
		next.limit = limit
	}
	f.packings = append(f.packings, next)
}

// Packing returns the limit that #pragma pack or a flag puts on alignment at a token, or 0 for none.
func (f *File) Packing(token cc.Token) int64 {
	for _, state := range slices.Backward(f.packings) {
		if state.Pos <= f.Token(token).Pos {
			return state.limit
		}
	}
	return f.Options.PackLimit
}
