package sema_test

import (
	"fmt"
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/fronttest"
)

const prelude = "typedef unsigned u32;\n"

func same(expr, typ string) string {
	return fmt.Sprintf("__builtin_types_compatible_p(typeof(%s), %s)", expr, typ)
}

// Each claim must fold to a true constant after its declarations.
func TestConstantClaims(t *testing.T) {
	for _, test := range []struct {
		name, declarations, claim string
		ilp32                     bool
	}{
		{name: "LP64", declarations: "struct s { char c; long long l; void *p; };", claim: "sizeof(struct s) == 24"},
		{name: "ILP32", declarations: "struct s { char c; long long l; void *p; };", claim: "sizeof(struct s) == 16", ilp32: true},
		{name: "literals", claim: `0b11 + 0x10 + 010 + 1'000 == 1027 && '\377' == -1 && sizeof "a" "\x41é" == 5 && sizeof L"ab" == 12`},
		{name: "literal types", claim: same("2147483648", "long") + "&&" + same("0x80000000", "unsigned") + "&&" + same("1.f", "float")},
		{name: "conversions", claim: "-1 > 0u && -1L < 0u && (unsigned char)300 == 44 && (_Bool)0.5 && -7 / 2 == -3 && -1u >> 31 == 1"},
		{name: "ILP32 conversions", claim: "-1L > 0u", ilp32: true},
		{name: "bit-field layout", declarations: "struct s { char c; int a : 20, b : 20, : 0; char d; };", claim: "__builtin_offsetof(struct s, d) == 8"},
		{name: "bit-field promotion", declarations: "struct { u32 a : 7; } v;", claim: same("+v.a", "int") + "&&" + same("+(u32)v.a", "u32")},
		{name: "packed", declarations: "struct s { char c; struct s *next; } __attribute__((unused, packed));", claim: "sizeof(struct s) == 9"},
		{name: "pragma pack", declarations: "\n#pragma pack(push, 2)\nstruct a { char c; int i; };\n#pragma pack(pop)\nstruct b { char c; int i; };", claim: "sizeof(struct a) == 6 && sizeof(struct b) == 8"},
		{name: "aligned", declarations: "struct s { char c; char d __attribute__((aligned(2 * sizeof(u32)))); alignas(16) char e; };", claim: "__builtin_offsetof(struct s, d) == 8 && sizeof(struct s) == 32"},
		{name: "vectors", declarations: "typedef int v4 __attribute__((vector_size(16))); v4 f(v4 a) { a += ~a * 2; a[0] = (a ^ a)[1]; return (v4)__builtin_ia32_pshufd(a, 1); }", claim: "sizeof(v4) == 16"},
		{name: "mode", declarations: "typedef int tiny __attribute__((__mode__(__QI__)));", claim: "sizeof(tiny) == 1"},
		{name: "anonymous members", declarations: "struct s { int a; union { char b; struct { int c, d[3]; }; }; };", claim: "__builtin_offsetof(struct s, d[2]) == 16"},
		{name: "enums", declarations: "enum e { A = -1, B }; enum __attribute__((packed)) p { C = 200 }; enum f : long { D };", claim: "B == 0 && (enum e)-1 < 0 && sizeof(enum p) == 1 && sizeof D == 8"},
		{name: "array lengths", declarations: `int a[] = {[0 ... 0] = 1, [5] = 2, 3}; struct { int x, y; } b[] = {1, 2, 3}; char c[] = {"ab"};`, claim: "sizeof a == 28 && sizeof b == 16 && sizeof c == 3"},
		{name: "typeof", declarations: "extern typeof(unsigned long) a; typeof(const u32 *) b; const int c;", claim: same("a", "unsigned long") + "&&" + same("b", "const u32 *") + "&&" + same("(typeof_unqual(c) *)0", "int *")},
		{name: "generic", declarations: "const char *s;", claim: "_Generic(s, char *: 0, const char *: 1, default: 0)"},
		{name: "atomic builtins", declarations: "short *p;", claim: same("__atomic_load_n(&p, 0)", "short *") + "&&" + same("__sync_fetch_and_add(p, 1)", "short")},
		{name: "constant_p", declarations: "int x;", claim: "__builtin_choose_expr(__builtin_constant_p(x), 0, __builtin_constant_p(1 + 2))"},
		{name: "bit counts", declarations: "struct s { char a[63 - __builtin_clzll(8192)]; };", claim: "sizeof(struct s) == 13 && __builtin_clz(1) == 31 && __builtin_ctzl(8) == 3 && __builtin_popcount(-1) == 32"},
		{name: "qualified auto", declarations: "const __auto_type x = 1.5;", claim: "sizeof x == 8"},
		{name: "has_attribute", declarations: "char text[4];", claim: "!__builtin_has_attribute(text, nonstring)"},
		{name: "C23", declarations: "[[maybe_unused]] constexpr int n = 4; auto x = 1.5; bool b = true; static_assert(n == 4); thread_local void *p = nullptr;", claim: "n == 4 && sizeof x == 8 && sizeof b == 1"},
		{name: "C23 words as names", declarations: "typedef int bool; enum { false, true }; int constexpr;", claim: "sizeof(bool) == sizeof true"},
		{name: "C89", declarations: "g() { return f(1, 2); } f(a) char a; { return a; } h() { return later(); } int later(int x) { return x; }", claim: same("f()", "int")},
		{name: "ignored attributes", declarations: "struct s { int *__attribute__((x)) const p; } __attribute__((__designated_init__));", claim: "sizeof(struct s) == 8"},
		{name: "names in a cast", declarations: "int f(void *p) { ((void (*)(int u32))p)(0); u32 x = 0; return x; }", claim: "1"},
	} {
		t.Run(test.name, func(t *testing.T) {
			text := fmt.Sprintf("%s%s\nchar holds[(%s) ? 1 : -1];", prelude, test.declarations, test.claim)
			if _, err := fronttest.Link(ctypes.NewABI(map[bool]ctypes.Target{false: ctypes.LP64, true: ctypes.ILP32}[test.ilp32]), text); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"int f(void) { return x; }":                    "a.i:1:22: x is not declared",
		"struct s { int a; } v; int n = sizeof v.b;":   "a.i:1:41: struct s has no member b",
		"int f(int x) { return *x; }":                  "a.i:1:23: int is not a pointer",
		"void f(void) { 1 = 2; }":                      "a.i:1:16: this expression cannot be assigned to",
		"void f(int); void g(void) { f(); }":           "a.i:1:29: the function takes 1 arguments, not 0",
		"void f(void) { break; }":                      "a.i:1:16: break is outside a loop",
		"void f(void) { int a; int a; }":               "a.i:1:27: a is declared twice",
		"struct s; void f(void) { struct s v; }":       "a.i:1:35: the size of v is not known",
		"struct s { int a; } v; int f() { return v; }": "a.i:1:41: cannot convert struct s to int",
		"int a[-1];":                 "a.i:1:7: an array cannot have -1 elements",
		"int a[2] = {[2] = 1};":      "a.i:1:14: int[2] has no element 2",
		"int a = 1;\nint a = 2;":     "a.i:2:5: a is defined twice; the other definition is at a.i:1",
		"_Static_assert(0, \"no\");": "a.i:1:1: the static assertion fails",
		"int a = 09;":                "a.i:1:9: 09 is not a valid integer",
		"int f(void) { return 1 }":   "a.i:1:24: syntax error: expected ';' before '}'",
		"int f(void) { return (1; }": "a.i:1:26: syntax error: expected ')' before '}'",
		"int f(void) {":              "a.i:1:13: syntax error: '{' is never closed",
		"int a = 1 @ 2;":             `a.i:1:11: stray "@" in the program`,
		"char *s = \"open;":          "a.i:1:11: the closing quote is missing",
		"int a; /* open":             "a.i:1:8: the comment has no end",
	} {
		if _, err := fronttest.Link(ctypes.NewABI(ctypes.LP64), text); err == nil || err.Error() != want {
			t.Errorf("%s\n got: %v\nwant: %s", text, err, want)
		}
	}
}
