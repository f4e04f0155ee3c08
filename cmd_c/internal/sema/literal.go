package sema

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func (c *checker) intOf(pos ir.Pos, typ *ctypes.Type, value int64) *tree.Int {
	return &tree.Int{Node: tree.At(pos, typ), Value: typ.Wrap(value)}
}

func (c *checker) truth(pos ir.Pos, holds bool) *tree.Int {
	return c.intOf(pos, c.ABI.Int, int64(ir.Bit(holds)))
}

func (c *checker) number(token syntax.Token) tree.Expr {
	text := strings.ToLower(strings.ReplaceAll(token.Text, "'", ""))
	hex := strings.HasPrefix(text, "0x")
	if strings.ContainsAny(text, ".pij") || !hex && strings.Contains(text, "e") {
		return c.floatLiteral(token, text, hex)
	}
	digits := strings.TrimRight(text, "ul")
	value, err := strconv.ParseUint(digits, 0, 64)
	if err != nil || strings.ContainsAny(digits, "_o") {
		c.fail(token.Pos, "%s is not a valid integer", token.Text)
	}
	suffix, abi := text[len(digits):], c.ABI
	unsigned := strings.Contains(suffix, "u")
	for _, typ := range []*ctypes.Type{abi.Int, abi.Long, abi.LongLong}[min(strings.Count(suffix, "l"), 2):] {
		limit := uint64(math.MaxUint64) >> (64 - 8*typ.Size())
		if !unsigned && value <= limit/2 {
			return c.intOf(token.Pos, typ, int64(value))
		}
		if (unsigned || text[0] == '0') && value <= limit {
			return c.intOf(token.Pos, abi.Unsigned(typ), int64(value))
		}
	}
	return c.intOf(token.Pos, abi.Unsigned(abi.LongLong), int64(value))
}

func (c *checker) floatLiteral(token syntax.Token, text string, hex bool) tree.Expr {
	imaginary := strings.ContainsAny(text, "ij")
	text = strings.NewReplacer("i", "", "j", "").Replace(text)
	exponent := 0
	if hex {
		exponent = max(strings.IndexByte(text, 'p'), 0)
	}
	suffix := ""
	if at := strings.IndexAny(text[exponent:], "fldqw"); at >= 0 {
		text, suffix = text[:exponent+at], text[exponent+at:]
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && !math.IsInf(value, 0) {
		c.fail(token.Pos, "%s is not a valid number", token.Text)
	}
	typ := c.ABI.Double
	switch suffix {
	case "f", "f32":
		typ, value = c.ABI.Float, float64(float32(value))
	case "l", "w", "f64x":
		typ = c.ABI.LongDouble
	case "q", "f128":
		typ = c.ABI.Quad
	}
	inexact := isWide(typ) && !isDouble(text, value)
	if imaginary {
		return &tree.Float{Node: tree.At(token.Pos, ctypes.ComplexOf(typ)), Value: complex(0, value), Rounded: inexact}
	}
	return &tree.Float{Node: tree.At(token.Pos, typ), Value: complex(value, 0), Rounded: inexact}
}

// isDouble reports whether a literal has just the value that it was parsed to.
func isDouble(text string, value float64) bool {
	const widest = 113 // the bits of _Float128
	exact, _, err := big.ParseFloat(text, 0, widest, big.ToNearestEven)
	return err == nil && exact.Cmp(big.NewFloat(value)) == 0
}

// unitType returns the type of the characters of a quoted literal, by its prefix.
func (c *checker) unitType(literal string) *ctypes.Type {
	switch literal[:strings.IndexAny(literal, `"'`)] {
	case "L":
		return c.ABI.WideChar
	case "U":
		return c.ABI.Unsigned(c.ABI.Int)
	case "u":
		return c.ABI.Unsigned(c.ABI.Short)
	}
	return c.ABI.Char
}

func (c *checker) character(token syntax.Token) tree.Expr {
	typ := c.unitType(token.Text)
	units := decodeQuoted(token.Text, typ.Size())
	if len(units) == 0 {
		c.fail(token.Pos, "the character constant is empty")
	}
	if typ != c.ABI.Char {
		return c.intOf(token.Pos, typ, units[0])
	}
	if len(units) == 1 {
		return c.intOf(token.Pos, c.ABI.Int, typ.Wrap(units[0]))
	}
	var value int64
	for _, unit := range units {
		value = value<<8 | unit&0xff
	}
	return c.intOf(token.Pos, c.ABI.Int, value)
}

func (c *checker) text(token syntax.Token) *tree.Text {
	elem := c.ABI.Char
	for _, piece := range token.Pieces {
		if typ := c.unitType(piece.Text); typ != c.ABI.Char {
			elem = typ
		}
	}
	var units []int64
	for _, piece := range token.Pieces {
		units = append(units, decodeQuoted(piece.Text, elem.Size())...)
	}
	return &tree.Text{Node: tree.At(token.Pos, ctypes.ArrayOf(elem, int64(len(units))+1)), Units: units}
}

func (c *checker) plainText(token cc.Token) string {
	var text []byte
	for _, unit := range c.text(c.token(token)).Units {
		text = append(text, byte(unit))
	}
	return string(text)
}

// decodeQuoted returns the code units of a string or character literal.
func decodeQuoted(literal string, unitSize int64) []int64 {
	body := literal[strings.IndexAny(literal, `"'`)+1 : len(literal)-1]
	var units []int64
	for body != "" {
		value, length, isUnit := decodeCharacter(body)
		body = body[length:]
		switch {
		case value < 0:
		case isUnit || unitSize == 4:
			units = append(units, value)
		case unitSize == 2:
			for _, unit := range utf16.AppendRune(nil, rune(value)) {
				units = append(units, int64(unit))
			}
		default:
			for _, unit := range utf8.AppendRune(nil, rune(value)) {
				units = append(units, int64(unit))
			}
		}
	}
	return units
}

var simpleEscapes = map[byte]int64{'a': 7, 'b': 8, 'e': 27, 'E': 27, 'f': 12, 'n': 10, 'r': 13, 't': 9, 'v': 11, '\n': -1}

// decodeCharacter reads one character or escape. The value is a code unit or else a code point, and negative for none.
func decodeCharacter(text string) (value int64, length int, isUnit bool) {
	if text[0] != '\\' {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			return int64(text[0]), 1, true
		}
		return int64(r), size, false
	}
	number := func(from, limit, base int) (int64, int) {
		var value int64
		for ; from < min(limit, len(text)); from++ {
			digit, err := strconv.ParseInt(text[from:from+1], base, 8)
			if err != nil {
				break
			}
			value = (value*int64(base) + digit) & math.MaxUint32
		}
		return value, from
	}
	letter := text[1]
	switch {
	case letter == 'x':
		value, length = number(2, len(text), 16)
	case letter >= '0' && letter <= '7':
		value, length = number(1, 4, 8)
	case letter == 'u':
		value, length = number(2, 6, 16)
	case letter == 'U':
		value, length = number(2, 10, 16)
	default:
		value, length = cmp.Or(simpleEscapes[letter], int64(letter)), 2
	}
	return value, length, letter != 'u' && letter != 'U'
}
