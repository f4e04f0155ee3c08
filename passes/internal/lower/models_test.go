package lower_test

import (
	"fmt"
	"go/types"
	"strings"
	"testing"

	"github.com/heddle/heddle/passes/internal/models"
)

// modelledValues writes an expression for each modelled function and method of a package.
func modelledValues(pkg *types.Package) (values []string) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		generic, ok := object.Type().(interface{ TypeParams() *types.TypeParamList })
		if !ok || !object.Exported() {
			continue
		}
		written := pkg.Name() + "." + name
		if count := generic.TypeParams().Len(); count > 0 {
			written += "[" + strings.Repeat("int, ", count) + "]"
		}
		if function, ok := object.(*types.Func); ok && models.Lookup(function) != nil {
			values = append(values, written)
		}
		if _, ok := object.(*types.TypeName); !ok {
			continue
		}
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			if models.Lookup(method.Obj().(*types.Func)) != nil {
				values = append(values, fmt.Sprintf("(*%s).%s", written, method.Obj().Name()))
			}
		}
	}
	return values
}

// Models look inside the library's own types, so each must fit the toolchain's version of them.
func TestEveryModelFitsTheStandardLibrary(t *testing.T) {
	for _, path := range []string{"context", "fmt", "iter", "log", "os", "reflect", "runtime", "sort", "sync", "sync/atomic", "testing", "time", "unique", "weak"} {
		t.Run(path, func(t *testing.T) {
			pkg, err := standard.Import(path)
			if err != nil {
				t.Fatal(err)
			}
			values := modelledValues(pkg)
			if len(values) == 0 {
				t.Fatal("nothing is modelled")
			}
			unit, _ := lowerSource(t, nil, fmt.Sprintf("package example\nimport %q\nvar all = []any{%s}", path, strings.Join(values, ",\n")))
			for _, gap := range unit.Program.Gaps {
				t.Error(gap.Reason)
			}
			for _, function := range unit.Program.Functions {
				if len(function.Blocks) == 0 && function.Name != "unseen" {
					t.Errorf("%s has no body", function.Name)
				}
			}
		})
	}
}
