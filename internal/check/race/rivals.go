package race

import (
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/system/memo"
)

// A classified is a group of accesses, with its writes first, sorted into classes.
type classified struct {
	samples []*record // the first of each class
	classes []int32   // of each access, as an index into samples
	writes  int
	// rivals lists the members of some classes. Most accesses have the same rivals as many others.
	rivals memo.Map[rivalry, []int32]
}

type rivalry struct {
	classes string // a byte for each, which is 1 if it is a rival
	reads   bool   // count too
}

func (c *checker) classify(group []*record) *classified {
	g := &classified{classes: make([]int32, len(group))}
	var numbers memo.Map[conflict.Class, int32]
	for i, r := range group {
		g.classes[i] = numbers.Get(c.ClassOf(r), func() int32 {
			g.samples = append(g.samples, r)
			return int32(len(g.samples) - 1)
		})
		if r.Write {
			g.writes++
		}
	}
	return g
}

// rivalsOf lists the indices of an access's rivals in a group.
func (c *checker) rivalsOf(a *record, g *classified) []int32 {
	isRival := make([]byte, len(g.samples))
	for class, b := range g.samples {
		if (a.Write || b.Write) && c.areRivals(a, b) {
			isRival[class] = 1
		}
	}
	return g.rivals.Get(rivalry{string(isRival), a.Write}, func() (rivals []int32) {
		for i, class := range g.classes {
			if isRival[class] == 1 && (a.Write || i < g.writes) {
				rivals = append(rivals, int32(i))
			}
		}
		return rivals
	})
}
