package client

import (
	"fmt"
	"go/types"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// A hang takes a call that comes while another is under way. So the fakes of its test take some time, and the calls
// start after a delay that varies. Later rounds go as fast as they can, to hit a stretch of a few instructions.
const (
	slowly        = "time.Sleep(2 * time.Millisecond)"
	unlessHurried = "if round < 300 || runtime.NumGoroutine() > 1000 {"
)

// lookForWaiters ends the test of a hang. It knows the goroutines by their state and their function, which an edit is
// less likely to change than their line. It first waits out the longest timer that a client may rely on.
const lookForWaiters = `time.Sleep(2 * time.Second)
stacks := make([]byte, 1<<25)
for _, stack := range strings.Split(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
if strings.Contains(stack, %q) && strings.Contains(stack, %q) {
t.Fatalf("a goroutine still waits:\n%%s", stack)
}
}`

func waiterCheck(claim ir.Claim) string {
	name, _, _ := strings.Cut(claim.In.Name, "$") // a function literal is named after the function around it
	name, _, _ = strings.Cut(name[strings.LastIndex(name, ").")+1:], "[")
	return fmt.Sprintf(lookForWaiters, stateAt(claim.Waits), "."+strings.TrimPrefix(name, "."))
}

// stateAt returns what the runtime's stack of a goroutine says while that waits at an instruction.
func stateAt(instr ir.Instr) string {
	switch instr := instr.(type) {
	case *ir.Send:
		return "[chan send"
	case *ir.Receive:
		return "[chan receive"
	case *ir.Select:
		return "[select"
	case *ir.Wait:
		if instr.Kind == ir.Condition {
			return "sync.(*Cond).Wait"
		}
		return "sync.(*WaitGroup).Wait"
	}
	return "Mutex."
}

// withoutWaiterCheck takes that out of a test's source, for the explorer.
func withoutWaiterCheck(source string) string {
	first, _, _ := strings.Cut(lookForWaiters, "\n")
	before, rest, found := strings.Cut(source, "\n\t"+first+"\n")
	if !found {
		return source
	}
	_, after, _ := strings.Cut(rest, "\n}\n")
	return before + "\n}\n" + after
}

// expiringContext offers a context that ends while a slow call is under way.
func (d *draft) expiringContext(typ types.Type) []option {
	pkg := d.imported("context")
	if !d.forHang || d.inFake || pkg == nil {
		return nil
	}
	return []option{{name: "expiring", write: func() string {
		call := fmt.Sprintf("%[1]s.WithTimeout(%[1]s.Background(), 1e6)", d.qualifier(pkg))
		name := d.freeName("ctx")
		d.state(fmt.Sprintf("%[1]s, %[1]sCancel := %[2]s", name, call))
		d.state("_ = " + name + "Cancel") // which satisfies go vet
		d.variables = append(d.variables, variable{name: name, typ: typ, ready: len(d.statements)})
		return name
	}}}
}
