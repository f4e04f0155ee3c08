package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/heddle/heddle/internal/system/atomicfile"
)

// These are the messages of the go command's GOCACHEPROG protocol, as far as they are needed.
type (
	cacheRequest struct {
		ID, BodySize       int64
		Command            string
		ActionID, OutputID []byte
	}
	cacheResponse struct {
		ID, Size      int64
		KnownCommands []string `json:",omitempty"`
		Miss          bool
		OutputID      []byte
		DiskPath      string
	}
)

// cacheProg stands in for a remote build cache. Its argument is the folder that holds it.
func cacheProg() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	err := out.Encode(cacheResponse{KnownCommands: []string{"get", "put"}})
	for err == nil {
		var request cacheRequest
		var body []byte
		if err = in.Decode(&request); err == nil && request.BodySize > 0 {
			err = in.Decode(&body)
		}
		if err == nil {
			err = request.answer(os.Args[1], body, out)
		}
	}
	if !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
}

func (r cacheRequest) answer(folder string, body []byte, out *json.Encoder) error {
	path := func(kind string, id []byte) string { return filepath.Join(folder, fmt.Sprintf("%s-%x", kind, id)) }
	if r.Command == "put" {
		err := errors.Join(atomicfile.Write(path("output", r.OutputID), body), atomicfile.Write(path("action", r.ActionID), r.OutputID))
		if err != nil {
			return err
		}
	}
	response := cacheResponse{ID: r.ID, Miss: true}
	if id, err := os.ReadFile(path("action", r.ActionID)); err == nil {
		info, err := os.Stat(path("output", id))
		if err != nil {
			return err
		}
		response = cacheResponse{ID: r.ID, Size: info.Size(), OutputID: id, DiskPath: path("output", id)}
	}
	return out.Encode(response)
}
