package cli

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/system/atomicfile"
)

// setGraph insists on an extension, since a flag that lacks its value would take an input's name.
func (c *Command) setGraph(name string) error {
	if extension := filepath.Ext(name); extension != ".dot" && extension != ".gv" {
		return errors.New("want a name that ends in .dot or .gv")
	}
	c.graph = name
	return nil
}

const (
	graphOpening = "digraph events {"
	emptyGraph   = graphOpening + "\n}\n"
)

func (c *Command) checkGraphFile() error {
	return atomicfile.CheckKind(c.graph, "a graph that heddle drew", func(text []byte) bool { return bytes.HasPrefix(text, []byte(graphOpening)) })
}

// writeGraph writes a graph for each package that has one.
func (c *Command) writeGraph(r *report.Report) error {
	if c.graph == "" {
		return nil
	}
	graphs := slices.Compact(slices.Sorted(slices.Values(r.Graphs)))
	return atomicfile.Write(c.graph, []byte(cmp.Or(strings.Join(graphs, ""), emptyGraph)))
}
