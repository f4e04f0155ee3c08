package models

import (
	"go/types"
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// selfContained lists the packages whose functions neither block nor touch what they are not given.
var selfContained = []string{
	"bytes", "encoding/hex", "hash/crc32", "math", "math/bits", "math/cmplx", "math/rand", "math/rand/v2", "path", "strconv",
	"strings", "time", "unicode", "unicode/utf16", "unicode/utf8",
}

// computed holds the samples whose results are known, by the function's full name.
var computed = map[string]Model{
	"errors.New":        func(c *call) ir.Operand { return plainError(c.Builder, c.result, c.args[0]) },
	"math/rand.Intn":    below,
	"math/rand.Int31n":  below,
	"math/rand.Int63n":  below,
	"math/rand/v2.IntN": below,
	"math/rand.Seed":    unexecutable("rand.Seed"), // after which the numbers may be fixed
	"strconv.Itoa":      primitive("text.decimal"),
	"strings.Contains": func(c *call) ir.Operand {
		return c.Compare(ir.Ge, c.Primitive(c.Int, "text.index", c.args...), c.Number(0))
	},
	"strings.HasPrefix": func(c *call) ir.Operand {
		return c.Compare(ir.Eq, c.Primitive(c.Int, "text.index", c.args...), c.Number(0))
	},
	"strings.HasSuffix": primitive("text.endswith"),
	"strings.Index":     primitive("text.index"),
	"strings.ToLower":   primitive("text.lower"),
	"strings.ToUpper":   primitive("text.upper"),
	"strings.TrimSpace": primitive("text.trim"),
}

// Sample returns what the explorer may run in place of a summarised function, or nil.
func Sample(function *types.Func) Model {
	if model := computed[function.FullName()]; model != nil || function.Pkg() == nil {
		return model
	}
	signature := function.Signature()
	if !slices.Contains(selfContained, function.Pkg().Path()) || signature.TypeParams().Len() > 0 {
		return nil
	}
	for param := range signature.Params().Variables() {
		switch param.Type().Underlying().(type) {
		case *types.Interface, *types.Signature: // it may call back
			return nil
		}
	}
	return changeArguments
}

// changeArguments forgets all that a call may write. Its results are not known either.
func changeArguments(c *call) ir.Operand {
	for _, arg := range c.args {
		if repr.HasPointers(arg.Type()) && arg.Type().Name != "time.Time" { // whose location never changes
			c.Emit(&ir.Touch{Addr: arg, Extent: ir.Reachable, Write: true, Clobber: true, Guess: true})
		}
	}
	return nil
}

func primitive(op ir.PrimitiveOp) Model {
	return func(c *call) ir.Operand { return c.Primitive(c.result, op, c.args...) }
}

func below(c *call) ir.Operand { return unknownBelow(c.Builder, ir.Input, c.args[0]) }
