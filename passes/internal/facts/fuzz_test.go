package facts

import (
	"bytes"
	"go/types"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/analysis/summary"
)

// FuzzImport damages the summaries that a package imports. It must still be lowered, and say so.
func FuzzImport(f *testing.F) {
	var client analysis.Pass
	var imported Summaries
	eachPackage(f, func(pass *analysis.Pass, _ *Result) {
		if pass.Pkg.Name() == "client" {
			client = *pass
			pass.ImportPackageFact(pass.Pkg.Imports()[0], &imported)
		}
	}, "./testdata/client")
	library := imported.Libraries[0]
	if library.Home != client.Pkg.Imports()[0].Path() {
		f.Fatalf("the first library is %s", library.Home)
	}
	f.Add(uint16(0), []byte(nil))
	f.Add(uint16(len(library.Data)/2), []byte{0xfe, 0x7f})
	f.Fuzz(func(t *testing.T, offset uint16, patch []byte) {
		damaged, pass := &Library{Home: library.Home, Sum: library.Sum}, client
		damaged.Data = append([]byte(nil), library.Data...)
		copy(damaged.Data[int(offset)%len(damaged.Data):], patch)
		pass.ExportPackageFact = func(analysis.Fact) {}
		pass.ImportPackageFact = func(_ *types.Package, fact analysis.Fact) bool {
			summaries, ok := fact.(*Summaries)
			if ok {
				summaries.Libraries = []*Library{damaged}
			}
			return ok
		}
		_, _ = summary.Open(damaged.Data) // it may fail, but not panic
		program, err := run(&pass).Program()
		if err != nil {
			t.Fatal(err)
		}
		if intact := bytes.Equal(damaged.Data, library.Data); intact != (len(program.Gaps) == 0) {
			t.Errorf("intact is %t, and the gaps are %v", intact, program.Gaps)
		}
	})
}
