// Package stdlib shares values of the standard library, which heddle knows only by their summaries.
package stdlib

import (
	"bufio"
	"bytes"
	"container/list"
	"crypto/sha256"
	"fmt"
	"hash/fnv"
	"io"
	"log"
	"math/rand"
	"net/http"
	"os"
	"regexp"
	"slices"
	"sort"
	"strings"
)

func BufferRacy() {
	var buf bytes.Buffer
	use := func() { buf.WriteString("a") } // want `races with`
	go use()
	use()
}

func BufferReadSafe() {
	buf := bytes.NewBufferString("a")
	use := func() { println(buf.Len(), buf.String()) }
	go use()
	use()
}

func FprintfRacy() {
	var buf bytes.Buffer
	use := func() { fmt.Fprintf(&buf, "%d", 1) } // want `races with`
	go use()
	use()
}

func OwnBufferSafe() {
	text := []byte("a")
	use := func() { new(bytes.Buffer).Write(text) }
	go use()
	use()
}

func BuilderRacy() {
	var text strings.Builder
	use := func() { text.WriteByte('a') } // want `races with`
	go use()
	use()
}

func WriterRacy() {
	w := bufio.NewWriter(io.Discard)
	use := func() { w.WriteByte('a') } // want `races with`
	go use()
	use()
}

func ListRacy() {
	items := list.New()
	use := func() { items.PushBack(1) } // want `races with`
	go use()
	use()
}

func RandRacy() {
	random := rand.New(rand.NewSource(1))
	use := func() { random.Intn(6) } // want `races with`
	go use()
	use()
}

func GlobalRandSafe() {
	const sides = 6
	use := func() { rand.Intn(sides) }
	go use()
	use()
}

func HashRacy() {
	digest := sha256.New()
	use := func() { digest.Write([]byte("a")) } // want `races with`
	go use()
	use()
}

func SmallHashRacy() {
	digest := fnv.New32()
	use := func() { digest.Write([]byte("a")) } // want `races with`
	go use()
	use()
}

func SortIntsRacy() {
	numbers := []int{2, 1}
	use := func() { sort.Ints(numbers) } // want `races with`
	go use()
	use()
}

func SlicesSortRacy() {
	words := []string{"b", "a"}
	use := func() { slices.Sort(words) } // want `races with`
	go use()
	use()
}

func SearchSafe() {
	words := []string{"b", "a"}
	use := func() { println(slices.Contains(words, "a")) }
	go use()
	use()
}

func LoggerSafe() {
	logger := log.New(new(bytes.Buffer), "", 0)
	use := func() { logger.Println("a") }
	go use()
	use()
}

func TwoLoggersRacy() {
	var buf bytes.Buffer
	use := func() { log.New(&buf, "", 0).Println("a") } // want `races with`
	go use()
	use()
}

func FileSafe() {
	file, _ := os.Create("out")
	use := func() { file.WriteString("a") }
	go use()
	use()
}

func RegexpSafe() {
	pattern := regexp.MustCompile("a+")
	use := func() { pattern.MatchString("a") }
	go use()
	use()
}

func ClientSafe() {
	client := &http.Client{}
	use := func() { client.Get("http://example.invalid") }
	go use()
	use()
}

func AliasRacy() {
	data := []byte("a")
	reader := bytes.NewReader(data)
	go reader.ReadByte()
	data[0] = 'b' // want `write to`
}

func SortSliceRacy() {
	numbers := []int{2, 1}
	use := func() { sort.Slice(numbers, func(i, j int) bool { return i < j }) } // want `races with`
	go use()
	use()
}
