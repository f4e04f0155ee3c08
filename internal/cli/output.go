package cli

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/baseline"
	"github.com/heddle/heddle/internal/report/excerpt"
	"github.com/heddle/heddle/internal/report/render"
)

// outputFlags holds the flags that only a standalone command takes.
type outputFlags struct {
	colour, progress  when
	stats, fold       bool
	readFrom, writeTo string
	baseline          *baseline.Baseline
}

func (o *outputFlags) register(flags *flag.FlagSet) {
	o.colour, o.progress = auto, auto
	flags.Var(oneOf[when]{&o.colour, whens}, "color", "`when` text has colour: "+join(whens, ", ")+"; always also gives a pipe the terminal's layout")
	flags.Var(oneOf[when]{&o.progress, whens}, "progress", "`when` to report progress on standard error: "+join(whens, ", "))
	flags.BoolVar(&o.fold, "fold", true, "in text, fold many possible findings by their cause")
	flags.BoolVar(&o.stats, "stats", false, "print the time and memory of each phase on standard error")
	flags.Func("baseline", "hide the findings that this `file` records", baselineName(&o.readFrom))
	flags.Func("write-baseline", "record today's findings in this `file`, and exit 0", baselineName(&o.writeTo))
}

// baselineName catches a flag that lacks its value and has taken the next argument, which it would overwrite.
func baselineName(path *string) func(string) error {
	return func(name string) error {
		isInput := slices.Contains([]string{".go", ".c", ".h", ".i"}, filepath.Ext(name)) ||
			slices.Contains([]string{"...", "compile_commands.json"}, filepath.Base(name))
		if name == "" || isInput || strings.HasPrefix(name, "-") {
			return errors.New("want the name of a baseline, such as heddle-baseline.json")
		}
		*path = name
		return nil
	}
}

// prepareBaseline finds what is wrong with a baseline before the long part of the run.
func (o *outputFlags) prepareBaseline() (err error) {
	if o.readFrom != "" {
		o.baseline, err = baseline.Load(o.readFrom)
	}
	if folder := filepath.Dir(o.writeTo); o.writeTo != "" {
		if _, err := os.Stat(folder); errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("writing %s: the folder %s does not exist", o.writeTo, folder)
		}
		return baseline.CheckReplaceable(o.writeTo)
	}
	return err
}

// Finish ends a run by writing its report in the chosen format.
func (c *Command) Finish(r *report.Report) int {
	c.EndWork()
	r = r.Canonical()
	files := filesOf(r)
	if err := c.writeFiles(r, files); err != nil {
		return c.Fail(err)
	}
	if c.output.baseline != nil {
		r = c.output.baseline.Hide(r, files)
	}
	if err := c.write(render.Document{Report: r, Level: c.Level, Files: files, Tool: c.Flags.Name(), Version: Version()}); err != nil {
		return c.Fail(err)
	}
	switch {
	case r.TimedOut && (len(r.Findings) == 0 || c.output.writeTo != ""):
		c.Tell("the time limit of %v ran out before the analysis ended", c.Timeout)
		return ExitFailed
	case len(r.Findings) > 0:
		return ExitFindings
	}
	return ExitClean
}

// FinishAside is Finish for a run whose standard output is meant for something else, such as a diff.
func (c *Command) FinishAside(r *report.Report) int {
	c.stdout = c.stderr
	return c.Finish(r)
}

// writeFiles writes the graph and the baseline, unless the report is only as much as there was time for.
func (c *Command) writeFiles(r *report.Report, files *excerpt.Files) error {
	if r.TimedOut {
		for _, name := range []string{c.graph, c.output.writeTo} {
			if name != "" {
				c.Tell("the run was cut short, so %s is not written", name)
			}
		}
		return nil
	}
	if err := c.writeGraph(r); err != nil || c.output.writeTo == "" {
		return err
	}
	return c.record(r, files)
}

// Unrecorded returns the report without the findings that -baseline hides.
func (c *Command) Unrecorded(r *report.Report) *report.Report {
	if c.output.baseline == nil {
		return r
	}
	return c.output.baseline.Hide(r, filesOf(r))
}

func filesOf(r *report.Report) *excerpt.Files {
	workDir, _ := os.Getwd() // without it, paths are written in full
	if len(r.Findings) == 0 {
		return excerpt.New(workDir, "")
	}
	files := excerpt.New(workDir, r.Findings[0].Position.File)
	for _, finding := range r.Findings {
		if finding.Reproducer != "" {
			files.Provide(finding.ReproducerFile, finding.Reproducer)
		}
	}
	return files
}

// record writes a baseline, and makes it this run's.
func (c *Command) record(r *report.Report, files *excerpt.Files) error {
	c.output.baseline = baseline.Record(r.Findings, files)
	if err := c.output.baseline.Save(c.output.writeTo); err != nil {
		return err
	}
	c.Tell("recorded %s in %s", render.Count(len(r.Findings), "finding"), c.output.writeTo)
	if len(r.Incomplete) > 0 {
		c.Tell("the analysis was incomplete, so a fuller run may have findings that are not recorded")
	}
	return nil
}

func (c *Command) write(document render.Document) error {
	switch c.Format {
	case JSON:
		return document.WriteJSON(c.stdout)
	case SARIF:
		return document.WriteSARIF(c.stdout)
	case HTML:
		return document.WriteHTML(c.stdout)
	}
	style := styleFor(terminalOf(c.stdout), c.output.colour)
	style.Unfolded = !c.output.fold
	return document.WriteText(c.stdout, style)
}
