package models

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
)

// addHiddenState adds the rarer functions that attributes(7) marks MT-Unsafe, and the state of those that have a row.
func addHiddenState(t *Table) {
	for name, functions := range map[string]string{
		"the table of hsearch":     "hcreate hsearch hdestroy",
		"the state of drand48":     "seed48 lcong48",
		"the state of re_comp":     "re_comp re_exec",
		"the password file":        "getpwent_r",
		"the group file":           "getgrent_r",
		"the shadow password file": "setspent getspent getspent_r endspent",
		"the hosts file":           "sethostent gethostent_r endhostent",
		"the networks file":        "setnetent getnetent endnetent",
		"the protocols file":       "setprotoent getprotoent endprotoent",
		"the services file":        "setservent getservent endservent",
		"the netgroup file":        "setnetgrent getnetgrent getnetgrent_r innetgr endnetgrent",
		"the shells file":          "setusershell getusershell endusershell",
		"the file system table":    "setfsent getfsent getfsspec getfsfile endfsent",
		"the terminals file":       "setttyent getttyent getttynam endttyent",
		"the login records": `utmpname setutent getutent getutid getutline pututline endutent
			setutxent getutxent getutxid getutxline pututxline endutxent`,
	} {
		t.Add(functions, Changes(name), Unmodelled)
	}
	for name := range strings.FieldsSeq("getmntent getdate getnetbyname getnetbyaddr ether_aton ether_ntoa fgetpwent fgetgrent fgetspent sgetspent") {
		t.addFallible(name, Reads(0), Reuses("the buffer of "+name), orNull)
	}
	t.Add("setpwent endpwent setgrent endgrent")
	t.prepend("setpwent getpwent endpwent", Changes("the password file"))
	t.prepend("setgrent getgrent endgrent", Changes("the group file"))
	t.prepend("gethostent", Changes("the hosts file"))
	t.prepend("setlogmask", Changes("the mask of syslog"))

	for name := range strings.FieldsSeq("mblen mbtowc wctomb") {
		t.prepend(name, Changes("the shift state of "+name))
	}
	t.Add("mbsrtowcs wcsrtombs mbsnrtowcs wcsnrtombs", Unmodelled)
	for name, arg := range map[string]int{"mbrlen": 2, "wcrtomb": 2, "mbrtowc": 3, "mbsrtowcs": 3, "wcsrtombs": 3, "mbsnrtowcs": 4, "wcsnrtombs": 4} {
		t.prepend(name, withOrWithout(arg, Sets(arg), Changes("the shift state of "+name)))
	}
}

// withOrWithout has one effect if an argument is given, and another if it is null.
func withOrWithout(arg int, with, without lower.Effect) lower.Effect {
	return func(c *lower.Call) { c.Either(c.Truth(c.Pointer(arg)), func() { with(c) }, func() { without(c) }) }
}
