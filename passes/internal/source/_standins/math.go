package math

// Where there is assembly, there is also Go that does the same.

func archMax(x, y float64) float64   { return max(x, y) }
func archMin(x, y float64) float64   { return min(x, y) }
func archExp(x float64) float64      { return exp(x) }
func archExp2(x float64) float64     { return exp2(x) }
func archFloor(x float64) float64    { return floor(x) }
func archCeil(x float64) float64     { return ceil(x) }
func archTrunc(x float64) float64    { return trunc(x) }
func archHypot(p, q float64) float64 { return hypot(p, q) }
func archLog(x float64) float64      { return log(x) }

func archModf(f float64) (integer, fraction float64) {
	integer = trunc(f)
	return integer, Copysign(f-integer, f)
}
