package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../testdata/c/examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "recode": recode, "generate": generate, "only-heddle": onlyHeddle,
		},
	})
}

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"heddle-c": main}) }

// exits STATUS ARG... runs heddle-c and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec("heddle-c", args[1:]...); err != nil {
		exited, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exited.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// recode FORM FROM TO saves a file as another editor would.
func recode(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[1])
	var data []byte
	wide := func(order binary.AppendByteOrder, text string) {
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
	}
	switch args[0] {
	case "bom":
		data = []byte("\ufeff" + text)
	case "crlf":
		data = []byte(strings.ReplaceAll(text, "\n", "\r\n"))
	case "latin1":
		for _, r := range text {
			data = append(data, byte(r))
		}
	case "utf16le":
		wide(binary.LittleEndian, "\ufeff"+text)
	case "utf16be":
		wide(binary.BigEndian, "\ufeff"+text)
	case "unmarked":
		wide(binary.LittleEndian, text)
	case "binary":
		data = []byte("\x7fELF\x02\x01\x00\x00\x00" + text)
	default:
		ts.Fatalf("no form %s", args[0])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), data, 0o600))
}

// generate FILE COUNT TEXT... writes each text as many times as the count before it says.
func generate(ts *testscript.TestScript, _ bool, args []string) {
	var text strings.Builder
	for i := 1; i+1 < len(args); i += 2 {
		count, err := strconv.Atoi(args[i])
		ts.Check(err)
		text.WriteString(strings.Repeat(args[i+1], count))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text.String()), 0o600))
}

// onlyHeddle leaves nothing on the path but the first folder, where testscript puts the command.
func onlyHeddle(ts *testscript.TestScript, _ bool, _ []string) {
	ts.Setenv("PATH", filepath.SplitList(ts.Getenv("PATH"))[0])
}
