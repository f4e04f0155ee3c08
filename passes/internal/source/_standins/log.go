package log

import (
	"heddle/machine"
	"os"
)

// A line is not known if its text is not, or if it names the caller. One that goes to a file need not be.
func (l *Logger) output(pc uintptr, calldepth int, appendOutput func([]byte) []byte) error {
	if l.isDiscard.Load() {
		return nil
	}
	text := appendOutput(nil)
	if _, isFile := l.Writer().(*os.File); !isFile && machine.Known(machine.Peek(text)) && l.Flags()&(Lshortfile|Llongfile) == 0 {
		return l.original_output(pc, calldepth, func(b []byte) []byte { return append(b, text...) })
	}
	l.outMu.Lock()
	defer l.outMu.Unlock()
	_, err := l.out.Write(machine.Unknown[[]byte]())
	return err
}
