// Package executed has tests that show values. The explorer must show the same as the compiled tests.
package executed

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"container/list"
	"context"
	"crypto/md5"
	cryptorand "crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"hash/maphash"
	"io"
	"log"
	"log/slog"
	"maps"
	"math"
	"math/big"
	"math/rand"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"os"
	"path"
	"reflect"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"testing"
	"text/template"
	"time"
	"unicode"
	"unsafe"

	_ "github.com/heddle/heddle/passes/internal/facts/testdata/executed/driver"
	_ "github.com/heddle/heddle/passes/internal/facts/testdata/executed/kept"
	"github.com/heddle/heddle/passes/internal/facts/testdata/executed/registry"
)

var output string

func show(values ...any) {
	output = strings.ReplaceAll(fmt.Sprintln(values...), "\n", "|")
	println("shown:", output)
}

type point struct {
	X, Y int
	Name string   `json:"name,omitempty"`
	Next *point   `json:",omitempty"`
	Tags []string `json:"tags"`
	hide float64
}

type celsius float64

func (c celsius) String() string { return strconv.FormatFloat(float64(c), 'f', 1, 64) + "°" }

type pair[T any] struct{ A, B T }

func (p pair[T]) String() string { return fmt.Sprint(p.A, "+", p.B) }

type failure struct{ code int }

func (f *failure) Error() string { return "failure " + strconv.Itoa(f.code) }

func TestText(*testing.T) {
	show(strings.Split("a,b,,c", ","), strings.Fields(" x  y "), strings.Repeat("ab", 3), strings.ToUpper("héllo"), strings.Count("banana", "an"))
	show(strings.NewReplacer("a", "1", "bb", "2").Replace("abba"), strings.EqualFold("Go", "gO"), strings.LastIndex("go gopher", "go"))
	show(path.Base("/a/b.txt"), path.Join("a", "..", "b/"), unicode.IsLetter('ß'), unicode.IsUpper('Ж'))
	show(bytes.TrimSpace([]byte(" a ")), bytes.Index([]byte("chicken"), []byte("ken")), bytes.Compare([]byte("a"), []byte("b")))
	show(base64.StdEncoding.EncodeToString([]byte("heddle")), binary.BigEndian.AppendUint32(nil, 258))
	hash := fnv.New32a()
	hash.Write([]byte("key"))
	show(hash.Sum32(), md5.Sum([]byte("key")), sha256.Sum256([]byte("key")), subtle.ConstantTimeCompare([]byte("a"), []byte("a")))
	text, letters := "cast", []byte("cast")
	show(*(*string)(unsafe.Pointer(&letters)), unsafe.String(&letters[1], 2), unsafe.Slice(unsafe.StringData(text), 2), *(*[]byte)(unsafe.Pointer(&struct {
		string
		int
	}{text, 4})))
}

func TestNumbers(*testing.T) {
	show(strconv.Atoi("-42"))
	show(strconv.Atoi("4x"))
	show(strconv.ParseFloat("1.25e3", 64))
	show(strconv.Quote("a\tb"), math.Floor(-2.5), math.Sqrt(2), math.Pow(2, 10), math.Max(1, 2), math.Round(2.5), math.IsNaN(math.NaN()), min(1.5, math.Pi*math.Abs(-1)))
	random := rand.New(rand.NewSource(7))
	show(math.Ceil(-0.5), len(make([]struct{}, math.MaxInt)))
	show(new(big.Int).Exp(big.NewInt(7), big.NewInt(50), nil))
	show(random.Intn(100), random.Perm(4))
}

func TestFormatting(*testing.T) {
	p := point{X: 1, Y: -2, Name: "p", Tags: []string{"t"}, hide: 0.5}
	show(fmt.Sprintf("%v %+v %#v %T", p, &p, p, &p))
	show(fmt.Sprintf("%5d|%-5s|%05.1f|%x|%q|%t|%c|%v|%d", 42, "ab", 3.14159, "hi", "q", true, 'x', nil, "wrong"))
	show(map[string]int{"b": 2, "a": 1}, []any{1, "x", nil}, [2]bool{true}, celsius(21.55), pair[int]{1, 2}, 90*time.Second)
	show(fmt.Sprintf("%T %T %T %T", pair[celsius]{}, func(int, ...string) (bool, error) { return false, nil }, map[any]chan<- struct{ A byte }{}, io.EOF))
	var buffer bytes.Buffer
	show(fmt.Fprintf(&buffer, "%s=%d", "n", 7))
	show(buffer.String())
	show(fmt.Fprint(os.Stderr, ""))
}

func TestErrors(*testing.T) {
	wrapped := fmt.Errorf("reading: %w", errors.Join(io.EOF, &failure{3}))
	var target *failure
	show(wrapped, errors.Is(wrapped, io.EOF), errors.Is(wrapped, io.ErrUnexpectedEOF), errors.As(wrapped, &target), target.code)
	_, isTimeout := errors.AsType[interface {
		error
		Timeout() bool
	}](context.DeadlineExceeded)
	show(isTimeout, errors.Unwrap(io.EOF), registry.ErrAlias == registry.ErrMissing)
}

type numbers []int

func (n numbers) Len() int           { return len(n) }
func (n numbers) Less(i, j int) bool { return n[i] < n[j] }
func (n numbers) Swap(i, j int)      { n[i], n[j] = n[j], n[i] }
func (n *numbers) Push(x any)        { *n = append(*n, x.(int)) }

func (n *numbers) Pop() any {
	last := (*n)[len(*n)-1]
	*n = (*n)[:len(*n)-1]
	return last
}

func TestCollections(*testing.T) {
	points := []point{{X: 3}, {X: 1}, {X: 2}}
	sort.Slice(points, func(i, j int) bool { return points[i].X < points[j].X })
	show(points[0].X, points[2].X)
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(b.X, a.X) })
	show(points[0].X, slices.Insert([]int{1, 4}, 1, 2, 3), slices.Insert(make([]int, 2, 9), 1, 2, 3), slices.Max([]string{"a", "c", "b"}))
	show(slices.Sorted(maps.Keys(map[celsius]bool{2: true, 1: true})))
	queue := &numbers{5, 2, 8}
	heap.Init(queue)
	heap.Push(queue, 1)
	show(heap.Pop(queue), heap.Pop(queue))
	chain := list.New()
	chain.PushBack("a")
	chain.MoveToFront(chain.PushBack("b"))
	show(chain.Front().Value, chain.Len())
}

func TestDependencies(*testing.T) {
	show(registry.Square(3), registry.Drivers())
	show(registry.Names())
	show(registry.NewSet(time.Second, time.Hour).Has(time.Hour), registry.NewSet(celsius(1)).Has(2))
	show(registry.Describe(pair[string]{"a", "b"}), registry.Describe(time.Minute))
}

func TestReaders(*testing.T) {
	scanner := bufio.NewScanner(io.MultiReader(strings.NewReader("one\ntw"), bytes.NewBufferString("o\n")))
	for scanner.Scan() {
		show(scanner.Text())
	}
	reader, writer := io.Pipe()
	go func() {
		io.WriteString(writer, "piped")
		writer.Close()
	}()
	show(io.ReadAll(reader))
}

func TestTime(*testing.T) {
	start := time.Now()
	time.Sleep(2 * time.Millisecond)
	<-time.After(time.Millisecond)
	show(time.Since(start) >= 3*time.Millisecond, start.Before(time.Now()), start.Add(time.Hour).Sub(start), start.IsZero())
	show(time.Date(2024, 2, 29, 13, 4, 5, 0, time.UTC).AddDate(1, 0, 0).Format(time.RFC1123))
	ticker := time.NewTicker(time.Millisecond)
	defer ticker.Stop()
	select {
	case tick := <-ticker.C:
		show(tick.Sub(start) >= 4*time.Millisecond, (<-ticker.C).After(tick))
	case <-make(chan bool):
	}
	show(time.ParseDuration("1h2m"))
	show(time.Parse(time.DateOnly, "2021-03-04"))
}

func TestContext(*testing.T) {
	type key struct{}
	parent, cancel := context.WithCancelCause(context.WithValue(context.Background(), key{}, 1))
	child, stop := context.WithTimeout(parent, time.Hour)
	defer stop()
	_, hasDeadline := child.Deadline()
	show(child.Err(), child.Value(key{}), hasDeadline)
	cancel(io.EOF)
	<-child.Done()
	show(child.Err() == context.Canceled, context.Cause(child))
	late, stop := context.WithDeadline(context.Background(), time.Now().Add(time.Millisecond))
	defer stop()
	<-late.Done()
	show(late.Err())
}

func TestReflection(*testing.T) {
	p := point{X: 1}
	value := reflect.ValueOf(&p).Elem()
	value.FieldByName("Name").SetString("set")
	value.Field(4).Set(reflect.Append(value.Field(4), reflect.ValueOf("tag")))
	show(p, value.Type().Field(2).Tag.Get("json"), value.Field(5).CanSet(), value.IsZero(), reflect.Zero(value.Type()).IsZero())
	show(reflect.DeepEqual(map[int][]string{1: {"a"}}, map[int][]string{1: {"a"}}), reflect.DeepEqual(&p, &point{}))
	show(reflect.TypeFor[*failure]().Implements(reflect.TypeFor[error]()), reflect.TypeOf(p).Name(), reflect.TypeOf(show).NumIn())
	show(reflect.ValueOf(fmt.Sprint).Call([]reflect.Value{reflect.ValueOf(1), reflect.ValueOf("a")})[0], reflect.ValueOf(strconv.Atoi).Call([]reflect.Value{reflect.ValueOf("5")})[0])
}

func TestJSON(*testing.T) {
	text, err := json.Marshal(map[string]any{"p": point{X: 1, Next: &point{Name: "n"}}, "at": time.Unix(0, 0).UTC(), "f": 1.5})
	show(string(text), err)
	var p point
	show(json.Unmarshal([]byte(`{"X": 4, "tags": ["a", "b"], "Next": {"name": "q"}}`), &p), p.X, p.Tags, p.Next.Name)
	var anything map[string]any
	show(json.NewDecoder(strings.NewReader(`{"a": [1, null]}`)).Decode(&anything), anything)
}

func TestTemplate(*testing.T) {
	var text strings.Builder
	show(template.Must(template.New("").Parse(`{{range .Tags}}{{printf "%q" .}}{{end}} {{if gt .X 1}}{{len .Name}}{{end}}`)).Execute(&text, point{X: 2, Name: "abc", Tags: []string{"t"}}), &text)
}

func TestLogging(*testing.T) {
	var buffer bytes.Buffer
	log.New(&buffer, "app: ", 0).Printf("%d items", 3)
	dropTime := func(_ []string, attr slog.Attr) slog.Attr {
		if attr.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return attr
	}
	slog.New(slog.NewTextHandler(&buffer, &slog.HandlerOptions{ReplaceAttr: dropTime})).With("id", 7).Info("done", "name", "a b", slog.Group("g", "ok", true))
	log.Print("to the standard error")
	slog.Info("to the standard error")
	show(buffer.String(), os.Getenv("NO_SUCH_VARIABLE"))
}

func TestOutside(t *testing.T) {
	t.Setenv("MODE", "set")
	show(os.Getenv("MODE"), registry.Guarded())
	show(os.ReadFile("no-such-file"))
	show(cryptorand.Text() == cryptorand.Text(), maphash.String(maphash.MakeSeed(), "a") == 0)
}

func TestPatterns(*testing.T) {
	show(regexp.MustCompile(`^(\w+)-(\d+)$`).FindStringSubmatch("item-42"), regexp.MustCompile(`a+`).ReplaceAllString("banaana", "_"))
	address, err := url.Parse("https://user@example.com:8080/a%20b?q=1&r=x+y")
	show(address.Path, address.Port(), address.Query().Get("r"), address, err)
	show(net.SplitHostPort("[::1]:80"))
	show(netip.MustParsePrefix("10.0.0.0/8").Contains(netip.MustParseAddr("10.1.2.3")))
}

func TestServing(*testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /items/{id}", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.Header().Set("x-item", r.PathValue("id"))
		fmt.Fprintf(w, "%s %s", body, r.URL.Query().Get("q"))
	})
	recorder := httptest.NewRecorder()
	mux.ServeHTTP(recorder, httptest.NewRequest("POST", "/items/7?q=z", strings.NewReader("body")))
	show(recorder.Code, recorder.Header(), recorder.Body)
	request, err := http.NewRequest("GET", "http://example.com/other", nil)
	recorder = httptest.NewRecorder()
	mux.ServeHTTP(recorder, request)
	show(err, recorder.Result().Status)
}

func TestTemporaryFiles(t *testing.T) {
	dir := t.TempDir()
	show(os.MkdirAll(dir+"/a/b", 0o700), errors.Is(os.Mkdir(dir+"/a", 0o700), os.ErrExist), os.WriteFile(dir+"/a/log", []byte("one "), 0o600))
	f, err := os.OpenFile(dir+"/a/log", os.O_RDWR|os.O_APPEND, 0)
	fmt.Fprint(f, "two")
	show(f.Seek(-3, io.SeekEnd))
	text, _ := io.ReadAll(f)
	show(err, string(text), f.Truncate(9), f.Sync(), f.Close(), errors.Is(f.Close(), os.ErrClosed))
	_, err = f.WriteString("late")
	show(errors.Is(err, os.ErrClosed), os.Rename(dir+"/a/log", dir+"/a/old"), errors.Unwrap(os.Remove(dir+"/a")))
	show(os.ReadFile(dir + "/a/old"))
	show(os.ReadDir(dir + "/a"))
	_, err = os.Create(dir + "/a/old/c")
	show(errors.Unwrap(err), os.RemoveAll(dir+"/a"))
	_, err = os.Stat(dir + "/a/b")
	show(os.IsNotExist(err))
}
