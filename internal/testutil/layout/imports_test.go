// Package layout tests which packages may import what.
package layout

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	module     = "github.com/heddle/heddle/"
	internal   = module + "internal/"
	moduleRoot = "../../.."
)

var (
	goFrontEnd = []string{"go/types", "golang.org/x/tools/go/ssa", module + "passes", module + "cmd"}
	cFrontEnd  = []string{"modernc.org/cc", module + "cmd_c"}
	core       = []string{module + "internal"}
)

// forbidden lists, by top-level folder, the trees that its packages must not depend on.
var forbidden = map[string][]string{
	"domain":   slices.Concat(goFrontEnd, cFrontEnd, core),
	"memmodel": slices.Concat(goFrontEnd, cFrontEnd, core),
	"internal": slices.Concat(goFrontEnd, cFrontEnd),
	"passes":   cFrontEnd,
	"cmd":      cFrontEnd,
	"cmd_c":    goFrontEnd,
}

// layers lists the parts of internal from left to right, as data flows. A part imports only from
// earlier layers, so not from its neighbours. Each folder of check is a part of its own.
var layers = [][]string{
	{"ir", "system"},
	{"analysis", "report"},
	{"check/*", "explore"},
	{"check"},
	{"cli"},
	{"benchmark", "testutil"},
}

// partOf returns the part that a package of internal is in, and its layer. That is -1 if it is not listed.
func partOf(path string) (part string, layer int) {
	folders := strings.Split(strings.TrimPrefix(path, internal), "/")
	part, pattern := folders[0], folders[0]
	if part == "check" && len(folders) > 1 {
		part, pattern = "check/"+folders[1], "check/*"
	}
	return part, slices.IndexFunc(layers, func(parts []string) bool { return slices.Contains(parts, pattern) })
}

// crossesLayers reports whether an import within internal goes the wrong way. Any test may use the helpers.
func crossesLayers(from, to string, inTest bool) bool {
	if !strings.HasPrefix(from, internal) || !strings.HasPrefix(to, internal) {
		return false
	}
	user, above := partOf(from)
	used, below := partOf(to)
	return user != used && (below < 0 || below >= above) && (!inTest || used != "testutil")
}

// A listed is what go list says of a package. Deps is transitive.
type listed struct {
	ImportPath                      string
	Deps, TestImports, XTestImports []string
}

func violations(p listed) []string {
	folder, _, _ := strings.Cut(strings.TrimPrefix(p.ImportPath, module), "/")
	return slices.DeleteFunc(slices.Concat(p.Deps, p.TestImports, p.XTestImports), func(path string) bool {
		return !crossesLayers(p.ImportPath, path, !slices.Contains(p.Deps, path)) && !slices.ContainsFunc(forbidden[folder], func(tree string) bool { return strings.HasPrefix(path+"/", tree+"/") })
	})
}

func TestImports(t *testing.T) {
	packages := listPackages(t)
	if !slices.ContainsFunc(packages, func(p listed) bool { return p.ImportPath == module+"internal/ir" }) {
		t.Fatal("go list did not find the module's packages")
	}
	for _, p := range packages {
		for _, path := range violations(p) {
			t.Errorf("%s must not depend on %s", p.ImportPath, path)
		}
	}
}

func TestViolationsAreFound(t *testing.T) {
	got := violations(listed{
		ImportPath:  module + "domain",
		Deps:        []string{"go/token", "go/types", "modernc.org/cc/v4", "modernc.org/ccgo"},
		TestImports: []string{module + "internal/ir"},
	})
	if diff := cmp.Diff([]string{"go/types", "modernc.org/cc/v4", module + "internal/ir"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestLayers(t *testing.T) {
	for imports, crosses := range map[string]bool{
		"check/race check/race/intent":     false,
		"check/race report/finding":        false,
		"check check/race":                 false,
		"check/reorder check/race":         true,
		"check/race explore/sc":            true,
		"check/race check":                 true,
		"check cli":                        true,
		"report/directive check":           true,
		"report/directive analysis/naming": true,
		"ir analysis/budget":               true,
		"ir testutil/irtest":               true,
		"cli unlisted":                     true,
		"unlisted ir":                      true,
	} {
		from, to, _ := strings.Cut(imports, " ")
		if found := violations(listed{ImportPath: internal + from, Deps: []string{internal + to}}); len(found) > 0 != crosses {
			t.Errorf("%s imports %s: the violations are %v", from, to, found)
		}
	}
}

func listPackages(t *testing.T) []listed {
	t.Helper()
	// The test cache cannot see what go list reads, but it does see the folders read here.
	err := filepath.WalkDir(moduleRoot, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	list := exec.CommandContext(t.Context(), "go", "list", "-json=ImportPath,Deps,TestImports,XTestImports", "./...")
	list.Dir, list.Stderr = moduleRoot, &stderr
	output, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &stderr)
	}
	var packages []listed
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p listed
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		packages = append(packages, p)
	}
	return packages
}
