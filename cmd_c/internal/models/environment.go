package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

const (
	environment = "the environment"
	locale      = "the locale"
)

// The functions that attributes(7) marks "env" and "locale".
const (
	readEnvironment = `tzset localtime localtime_r gmtime gmtime_r ctime ctime_r mktime timelocal timegm strftime strptime syslog vsyslog
		getaddrinfo getnameinfo gethostbyname gethostbyname2 gethostbyaddr gethostent gethostbyname_r execl execlp execv execvp execvpe
		system popen tempnam get_current_dir_name getopt getopt_long getopt_long_only glob wordexp fnmatch regerror setlocale`
	readLocale = `printf fprintf sprintf snprintf asprintf vprintf vfprintf vsprintf vsnprintf vasprintf wprintf fwprintf swprintf
		__printf_chk __fprintf_chk __sprintf_chk __snprintf_chk scanf fscanf sscanf vscanf vfscanf vsscanf syslog vsyslog
		strtod strtof strtold strtol strtoll strtoul strtoull strtoimax strtoumax atof atoi atol atoll
		strcoll strxfrm strcasecmp strncasecmp strcasestr wcscasecmp towlower towupper wcwidth wcswidth regcomp regexec fnmatch
		strftime strptime asctime asctime_r ctime ctime_r nl_langinfo localeconv iconv_open`
)

func addEnvironment(t *Table) {
	t.Add("getenv secure_getenv", Reads(0), Consults(environment), Owned("an environment variable"), orPutString, orUnset)
	t.addFallible("setenv unsetenv clearenv", Reads(0, 1), changesEnvironment, validated)
	t.addFallible("putenv", Reads(0), changesEnvironment, func(c *lower.Call) {
		c.When(c.Unknown(ir.Bool, ir.Optional), func() { c.Store(putStrings(c.Unit), c.Pointer(0), ir.Hidden) })
	}, validated)
	t.Add("setlocale", Reads(1), Consults(locale), func(c *lower.Call) {
		unlessNull(c.Emitter, c.Pointer(1), func() { Changes(locale)(c) })
	}, Owned("the name of the locale"), ifFound)
	t.prepend(readEnvironment, ifUsed(Consults(environment), "setenv", "unsetenv", "clearenv", "putenv"))
	t.prepend(readLocale, ifUsed(Consults(locale), "setlocale"))
}

// changesEnvironment also writes the variable environ, and the list that it points to.
func changesEnvironment(c *lower.Call) {
	writesLocked(c, state(c.Unit, environment))
	for _, name := range []string{"environ", "__environ"} {
		if c.Uses(name) {
			c.Emit(&ir.Touch{Addr: c.Address(c.Tree.Linked[name]), Extent: ir.Whole, Write: true, Guess: true})
		}
	}
}

// orUnset lets getenv find nothing. Two calls must agree, so in an execution no variable is set, unless the program may set it.
func orUnset(c *lower.Call) {
	if c.Uses("setenv", "putenv") {
		ifFound(c)
	} else {
		usually(0)(c)
	}
}

// putStrings holds any string that putenv was given, since it keeps them and not copies.
func putStrings(u *lower.Unit) ir.Operand { return u.Shared("the strings of putenv", u.Opaque) }

func orPutString(c *lower.Call) {
	if own := c.Result; c.Uses("putenv") {
		c.Result = c.Choose(c.Opaque, c.Unknown(ir.Bool, ir.Optional),
			func() ir.Operand { return somewhereAfter(c.Emitter, c.Load(c.Opaque, putStrings(c.Unit), ir.Hidden)) },
			func() ir.Operand { return own })
	}
}
