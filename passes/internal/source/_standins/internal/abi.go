package abi

import (
	"heddle/machine"
	"unsafe"
)

func TypeOf(a any) *Type {
	if a == nil {
		return nil
	}
	return (*Type)(machine.Descriptor(a))
}

func NoEscape(p unsafe.Pointer) unsafe.Pointer { return p }
func Escape[T any](x T) T                      { return x }
func EscapeNonString[T any](v T)               {}

// Methods cannot be listed.
func (t *Type) Uncommon() *UncommonType {
	if t.HasName() || machine.TypeAt(t.GCData).Methods > 0 {
		machine.Stop()
	}
	return nil
}

func (t *Type) NumMethod() int { return machine.TypeAt(t.GCData).Methods }

func (n Name) parts() *machine.Name {
	if n.Bytes == nil {
		return new(machine.Name)
	}
	return (*machine.Name)(unsafe.Pointer(n.Bytes))
}

func (n Name) Name() string     { return n.parts().Name }
func (n Name) Tag() string      { return n.parts().Tag }
func (n Name) HasTag() bool     { return n.parts().Tag != "" }
func (n Name) IsBlank() bool    { return n.parts().Name == "_" }
func (n Name) IsExported() bool { return n.parts().Exported }
func (n Name) IsEmbedded() bool { return n.parts().Embedded }

func (n Name) Data(off int) *byte
func (n Name) DataChecked(off int, whySafe string) *byte
func NewName(n, tag string, exported, embedded bool) Name
