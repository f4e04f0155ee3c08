package cache

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"sync"
	"time"
)

// These are the messages of the GOCACHEPROG protocol, which cmd/go/internal/cacheprog defines.
type (
	request struct {
		ID       int64
		Command  string
		ActionID []byte `json:",omitempty"`
		OutputID []byte `json:",omitempty"`
		BodySize int64  `json:",omitempty"`
	}
	response struct {
		ID            int64
		Err           string
		KnownCommands []string
		Miss          bool
		OutputID      []byte
		DiskPath      string
	}
)

// A program is a store in another process, which may answer requests in any order.
type program struct {
	ctx     context.Context
	process *exec.Cmd
	knows   []string

	writing sync.Mutex
	input   io.WriteCloser

	mu      sync.Mutex
	lastID  int64
	waiting map[int64]chan response
	ended   chan struct{} // closed once there will be no more responses
}

// exitDelay is how long a program may take to exit once the run's time is up.
const exitDelay = time.Second

// word matches an argument as the go command splits them: quotes count only at its start, and nothing is escaped.
var word = regexp.MustCompile(`"([^"]*)"|'([^']*)'|(\S+)`)

func startProgram(ctx context.Context, line string) (store, error) {
	var words []string
	for _, match := range word.FindAllStringSubmatch(line, -1) {
		words = append(words, match[1]+match[2]+match[3])
	}
	greeting := make(chan response, 1)
	p := &program{ctx: ctx, process: exec.CommandContext(ctx, words[0], words[1:]...), ended: make(chan struct{})}
	p.waiting = map[int64]chan response{0: greeting}
	input, inputErr := p.process.StdinPipe()
	output, outputErr := p.process.StdoutPipe()
	if err := errors.Join(inputErr, outputErr); err != nil {
		return nil, err
	}
	p.input, p.process.Stderr, p.process.Cancel, p.process.WaitDelay = input, os.Stderr, input.Close, exitDelay
	if err := p.process.Start(); err != nil {
		return nil, err
	}
	go p.listen(json.NewDecoder(output))
	first, _ := p.await(greeting) // with no greeting it knows nothing, and so holds nothing
	p.knows = first.KnownCommands
	return p, nil
}

func (p *program) listen(output *json.Decoder) {
	defer close(p.ended)
	for {
		var next response
		if output.Decode(&next) != nil {
			return
		}
		p.mu.Lock()
		if answer := p.waiting[next.ID]; answer != nil {
			delete(p.waiting, next.ID)
			answer <- next
		}
		p.mu.Unlock()
	}
}

func (p *program) await(answer chan response) (_ response, ok bool) {
	select {
	case r := <-answer:
		return r, r.Err == ""
	case <-p.ended:
	case <-p.ctx.Done():
	}
	return response{}, false
}

func (p *program) ask(r request, body []byte) (_ response, ok bool) {
	if !slices.Contains(p.knows, r.Command) {
		return response{}, false
	}
	answer := make(chan response, 1)
	p.mu.Lock()
	p.lastID++
	r.ID, r.BodySize, p.waiting[p.lastID] = p.lastID, int64(len(body)), answer
	p.mu.Unlock()

	p.writing.Lock()
	encoder := json.NewEncoder(p.input)
	err := encoder.Encode(r)
	if err == nil && len(body) > 0 {
		err = encoder.Encode(body)
	}
	p.writing.Unlock()
	if err != nil {
		return response{}, false
	}
	return p.await(answer)
}

func (p *program) get(key Key) ([]byte, bool) {
	r, ok := p.ask(request{Command: "get", ActionID: key[:]}, nil)
	if !ok || r.Miss {
		return nil, false
	}
	data, err := os.ReadFile(r.DiskPath)
	sum := sha256.Sum256(data)
	return data, err == nil && bytes.Equal(sum[:], r.OutputID)
}

func (p *program) put(key Key, data []byte) {
	sum := sha256.Sum256(data)
	p.ask(request{Command: "put", ActionID: key[:], OutputID: sum[:]}, data)
}

// close waits for the program, which may still be uploading.
func (p *program) close() {
	p.ask(request{Command: "close"}, nil)
	_, _ = p.input.Close(), p.process.Wait()
}
