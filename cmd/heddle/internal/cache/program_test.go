package cache

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

// TestMain lets the test binary be a cache program, whose first argument says how it behaves.
func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == "serve" {
		serve(os.Args[2], os.Args[3])
		return
	}
	m.Run()
}

// serve has an entry for every key, which is the key itself.
func serve(manner, folder string) {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	if manner == "silent" || out.Encode(response{KnownCommands: []string{"get"}}) != nil {
		return
	}
	var held []response
	for r := (request{}); in.Decode(&r) == nil && manner != "dies"; r = (request{}) {
		sum := sha256.Sum256(r.ActionID)
		answer := response{ID: r.ID, OutputID: sum[:], DiskPath: filepath.Join(folder, fmt.Sprintf("%x", sum))}
		switch manner {
		case "damages":
			r.ActionID[0]++
		case "fails":
			answer.Err = "no space"
		}
		_ = os.WriteFile(answer.DiskPath, r.ActionID, 0o600)
		if held = append(held, answer); len(held) == 2 {
			_, _ = out.Encode(held[1]), out.Encode(held[0])
		}
	}
}

func TestAProgramMayAnswerInAnyOrderOrFail(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for manner, want := range map[string]bool{"works well": true, "silent": false, "dies": false, "damages": false, "fails": false} {
		t.Run(manner, func(t *testing.T) {
			entries, err := startProgram(t.Context(), fmt.Sprintf(`"%s" serve '%s' "%s"`, self, manner, t.TempDir()))
			if err != nil {
				t.Fatal(err)
			}
			defer entries.close()
			var asking sync.WaitGroup
			for _, key := range []Key{Sum("one"), Sum("two")} {
				asking.Go(func() {
					if data, ok := entries.get(key); ok != want || ok && Key(data) != key {
						t.Errorf("get(%v) = %x, %t", key, data, ok)
					}
				})
			}
			asking.Wait()
		})
	}
}
