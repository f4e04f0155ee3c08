package godebug

import "heddle/machine"

func (s *Setting) Value() string {
	machine.Miss("GODEBUG may be set")
	return ""
}

func (s *Setting) IncNonDefault() {}
