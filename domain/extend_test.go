package domain

import (
	"slices"
	"testing"
)

func TestExtendLeavesOtherListsAlone(t *testing.T) {
	var list Addresses
	for object := range uint32(100) {
		list = append(list, Address{Object: object + 1})
	}
	list = slices.Grow(list, 1)
	first, _ := list.Extend(Addresses{{Object: 200}})
	second, _ := list.Extend(Addresses{{Object: 300}})
	if !first.Equal(list.Join(Addresses{{Object: 200}})) || !second.Equal(list.Join(Addresses{{Object: 300}})) {
		t.Errorf("the lists end in %v and %v", first[len(first)-1], second[len(second)-1])
	}
	if &first[0] != &list[0] {
		t.Error("the spare room was not used")
	}
	if _, ok := list.Extend(Addresses{{Object: 50, Tag: 1}}); ok {
		t.Error("an address went in out of order")
	}
}
