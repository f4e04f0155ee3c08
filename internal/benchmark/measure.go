package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/internal/system/progress"
)

// A measurement is what a command printed, and what it cost with its children.
type measurement struct {
	stdout, stderr []byte
	status         int
	elapsed, cpu   time.Duration
	peakBytes      uint64 // of the largest single process, or 0 if not known
}

// locate returns a command's full path, so that it runs from any folder.
func locate(command string) (string, error) {
	path, err := exec.LookPath(command)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// measure runs a command. Its measurement is valid even if the exit status makes an error.
func measure(ctx context.Context, dir string, env []string, line ...string) (measurement, error) {
	var stderr bytes.Buffer
	command := interrupt.Command(ctx, line[0], line[1:]...)
	command.Dir, command.Stderr = dir, &stderr
	command.Env = append(command.Environ(), env...)
	began := time.Now()
	stdout, err := command.Output()
	m := measurement{stdout: stdout, stderr: stderr.Bytes(), status: -1, elapsed: time.Since(began)}
	if state := command.ProcessState; state != nil {
		m.status, m.cpu, m.peakBytes = state.ExitCode(), state.UserTime()+state.SystemTime(), progress.PeakOf(state)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w: %.500s", filepath.Base(line[0]), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return m, err
}

// analyse runs heddle or heddle-c for a report of all that is possible.
func analyse(ctx context.Context, dir, tool string, args ...string) (*report.Report, measurement, error) {
	return analyseAsSet(ctx, dir, tool, append([]string{"-level=possible"}, args...)...)
}

func analyseAsSet(ctx context.Context, dir, tool string, args ...string) (*report.Report, measurement, error) {
	m, err := measure(ctx, dir, []string{"HEDDLE_CACHE=off", "GOWORK=off"}, append([]string{tool, "-format=json"}, args...)...)
	var result report.Report
	if decodeErr := json.Unmarshal(m.stdout, &result); decodeErr != nil {
		if err == nil {
			err = fmt.Errorf("reading the report: %w", decodeErr)
		}
		return nil, m, err
	}
	return &result, m, nil
}
