package models

import "github.com/heddle/heddle/internal/ir"

// The default flag set keeps the program's own variables, which no summary follows.
var flagModels = map[string]Model{"Parse": setFlags, "Set": setFlags}

// setFlags may write any memory that the program has given away.
func setFlags(c *call) ir.Operand {
	c.Emit(&ir.Touch{Addr: c.Unknown(c.Word), Extent: ir.Rest, Write: true, Guess: true})
	return unexecutable("flag.Parse")(c)
}
