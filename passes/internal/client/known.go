package client

import (
	"fmt"
	"go/types"
	"regexp"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// leavesProcess matches the functions that open a socket, change a file or start a program.
var leavesProcess = regexp.MustCompile(strings.Join([]string{
	`[./](Dial|Listen|Lookup[A-DF-Z]|Resolve\w+Addr)\w*$`,
	`^(os|io/ioutil)\.(Create|Open|ReadFile|ReadDir|WriteFile|Mkdir|Temp(File|Dir)|Remove|Rename)`,
	filesAndPrograms,
	`^(syscall|golang\.org/x/sys/\w+)\.(Open|Socket|Kill|Exec|ForkExec|Unlink|Mkdir|Rename|Syscall|RawSyscall)`,
}, "|"))

const filesAndPrograms = `^os\.(Ch|Link|Symlink|Truncate|StartProcess)|^\(\*os\.Process\)\.|^os/exec\.Command`

// sendsRequest matches those that lead to one, unless the transport is a fake or the URL has no host.
var sendsRequest = regexp.MustCompile(`^(\(\*net/http\.(Client|Transport)\)|net/http)\.(Do|Get|Head|Post|PostForm|RoundTrip)$`)

var synchronises = regexp.MustCompile(`^\(\*?sync\.\w+\)\.(R?Lock|Do)$|sync/atomic\.`)

// crossesEdge matches the last functions on the way out of the process, as the explorer runs them. A call of one that
// leavesProcess matches may stop short of these: a host is a number, or the dialer is a fake.
var crossesEdge = regexp.MustCompile(strings.Join([]string{
	`^\(?\*?net\.(\w+\)\.)?(Dial|Listen)\w*$|^net\.unknownHost$|^\(\*net\.Resolver\)\.(lookup(SRV|MX|NS|TXT|CNAME|Addr)|exchange)$`,
	filesAndPrograms, `^os\.leave$`,
	`^(syscall|golang\.org/x/sys/\w+)\.(Open|Socket|Kill|Exec|ForkExec|Unlink|Mkdir|Rename|RawSyscall|leave)|^golang\.org/x/sys/\w+\.Syscall`,
}, "|"))

// Leaves reports whether an imported function uses the network or a file.
func Leaves(function *ir.Function) bool { return crossesEdge.MatchString(function.Name) }

// known offers values for the standard library's types whose plainest value is not what a user would pass.
func (d *draft) known(typ types.Type, key string) (options []option, isKnown bool) {
	switch fullName(typ) {
	case "time.Duration":
		if d.imported("time") == nil {
			return literals("1e6", "1e3", "36e11"), true
		}
		return d.selections("time", "Millisecond", "Microsecond", "Hour"), true
	case "time.Time":
		options = d.selections("time", "Now()")
	case "*time.Location":
		options = d.selections("time", "UTC")
	case "context.Context":
		options = append(d.selections("context", "Background()"), d.expiringContext(typ)...)
	case "io/fs.FileMode":
		options = literals("0700")
	case "error":
		options = d.selections("errors", `New("failed")`)
	case "*log.Logger":
		options = d.construction("log", "New", key)
	case "*log/slog.Logger":
		options = d.construction("log/slog", "New", key)
	case "log/slog.Attr":
		options = d.selections("log/slog", `String("a", "a")`)
	case "log/slog.Record":
		options = d.record(typ)
	case "*net/http.ServeMux":
		for _, fresh := range d.selections("net/http", "NewServeMux()") {
			options = append(options, d.inSetUp(func() string {
				return d.once(muxKey, false, func() string { return d.declare(fresh.write(), []types.Type{typ}, 0, false) })
			})...)
		}
	case "*bufio.Reader":
		options = d.construction("bufio", "NewReader", key)
	case "*bufio.Writer":
		options = d.construction("bufio", "NewWriter", key)
	case "*net/http.Request":
		options = d.requests(typ)
	case "*net/http.Response":
		for _, status := range []string{"200", "500", "429"} {
			options = append(options, option{name: status, write: func() string {
				return fmt.Sprintf("&%s{StatusCode: %s, Header: %s{}%s}", d.spell(pointee(typ)), status, d.spell(fieldType(typ, "Header")), d.noBody())
			}})
		}
	case "*net/url.URL":
		options = []option{{name: "local", write: func() string {
			return "&" + d.spell(pointee(typ)) + `{Scheme: "http", Host: "127.0.0.1:0", Path: "/"}`
		}}}
	case "net.IP":
		options = []option{{name: "local", write: func() string { return d.spell(typ) + "{127, 0, 0, 1}" }}}
	case "net.Addr":
		for _, address := range d.selections("net", "TCPAddr{}", "UDPAddr{}") {
			options = append(options, option{name: address.name, write: func() string { return "&" + address.write() }})
		}
	case "*net/http.Client":
		options = []option{{name: "fake", write: func() string {
			return whole("&", d.spell(pointee(typ)), "{Transport: ", d.value(fieldType(typ, "Transport"), place{key: key + ".Transport"}), "}")
		}}}
	case "*os.File", "*net.TCPConn", "*net.UDPConn", "*net.UnixConn", "*net.TCPListener", "*database/sql.DB", "*os/exec.Cmd", "*testing.T":
		return nil, true
	}
	return options, len(options) > 0
}

// selections offers some expressions that start with a package's name, if the library imports it.
func (d *draft) selections(path string, expressions ...string) (options []option) {
	if pkg := d.imported(path); pkg != nil {
		for _, expression := range expressions {
			options = append(options, option{name: expression, write: func() string { return d.qualifier(pkg) + "." + expression }})
		}
	}
	return options
}

func (d *draft) construction(path, name, key string) []option {
	pkg := d.imported(path)
	if pkg == nil {
		return nil
	}
	return []option{{name: name, write: func() string { return d.use(packageMember(pkg.Scope().Lookup(name)), "", key) }}}
}

// inSetUp offers a value that takes statements to make, unless a fake needs it.
func (d *draft) inSetUp(write func() string) []option {
	if d.inFake {
		return nil
	}
	return []option{{name: "new", write: write}}
}

// record offers a log record that has an attribute.
func (d *draft) record(typ types.Type) (options []option) {
	for _, attribute := range d.selections("log/slog", `String("a", "a")`) {
		options = d.inSetUp(func() string {
			name := d.declare(d.spell(typ)+`{Message: "a"}`, []types.Type{typ}, 0, false)
			d.state(name + ".AddAttrs(" + attribute.write() + ")")
			return name
		})
	}
	return options
}

func fieldType(owner types.Type, name string) types.Type {
	field, _, _ := types.LookupFieldOrMethod(owner, true, nil, name)
	return field.Type()
}

// noBody writes the last field of a request or a response.
func (d *draft) noBody() string {
	if http := d.imported("net/http"); http != nil {
		return ", Body: " + d.qualifier(http) + ".NoBody"
	}
	return ""
}
