package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/heddle/heddle/internal/system/charset"
)

// A task is one program and one property, from an SV-COMP task definition.
type task struct {
	definition string
	files      []string // from the definition's folder
	ilp32      bool
	property   string
	holds      bool
}

// readTasks returns the tasks under a folder that have a verdict for a property that heddle checks.
func readTasks(folder string) (tasks []task, err error) {
	// The separator makes the walk follow a link.
	err = filepath.WalkDir(folder+string(filepath.Separator), func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(name) != ".yml" {
			return err
		}
		raw, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		text := charset.Decode(raw)
		found, err := parseDefinition(name, string(text))
		tasks = append(tasks, found...)
		return err
	})
	if err == nil && len(tasks) == 0 {
		err = fmt.Errorf("%s has no .yml task with an expected verdict for no-data-race or unreach-call", folder)
	}
	return tasks, err
}

// parseDefinition reads the little of YAML that task definitions use.
func parseDefinition(name, text string) ([]task, error) {
	program := task{definition: name}
	var properties []map[string]string
	section, number := "", 0
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(" "+line, " #")
		item, isItem := strings.CutPrefix(strings.TrimSpace(line), "- ")
		key, value, _ := strings.Cut(item, ":")
		if value = unquote(value); item != "" && !isItem && !strings.HasPrefix(line, "  ") {
			section = key
		}
		switch {
		case section == "input_files" && isItem:
			program.files = append(program.files, unquote(item))
		case key == "input_files":
			for file := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune("[,]", r) }) {
				program.files = append(program.files, unquote(file))
			}
		case key == "data_model":
			program.ilp32 = value == "ILP32"
		case key == "expected_verdict" && !strings.EqualFold(value, "true") && !strings.EqualFold(value, "false"):
			return nil, fmt.Errorf("%s:%d: the expected verdict is %q, not true or false", name, number, value)
		case section == "properties" && isItem:
			properties = append(properties, map[string]string{key: value})
		case section == "properties" && len(properties) > 0:
			properties[len(properties)-1][key] = value
		}
	}
	return program.withEach(properties), nil
}

func (t task) withEach(properties []map[string]string) (tasks []task) {
	for _, fields := range properties {
		verdict := fields["expected_verdict"]
		t.property, t.holds = strings.TrimSuffix(path.Base(fields["property_file"]), ".prp"), strings.EqualFold(verdict, "true")
		if checkFlags[t.property] != nil && verdict != "" {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

func unquote(text string) string { return strings.Trim(strings.TrimSpace(text), `'"`) }
