// Package servers pairs racy and race-free code that a server runs for many requests at once.
package servers

import (
	"net/http"
	"sync"
)

var visits = map[string]int{}

func CountVisit(_ http.ResponseWriter, r *http.Request) {
	visits[r.URL.Path]++ // want `write to visits .* calls of http.Handler may overlap`
}

var (
	lockedVisitsMu sync.Mutex
	lockedVisits   = map[string]int{}
)

func CountVisitLocked(_ http.ResponseWriter, r *http.Request) {
	lockedVisitsMu.Lock()
	defer lockedVisitsMu.Unlock()
	lockedVisits[r.URL.Path]++
}

func NumberRequests(next http.Handler) http.Handler {
	served := 0
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		served++ // want `write to served`
		next.ServeHTTP(w, r)
	})
}

// A recorder belongs to one request.
type recorder struct {
	http.ResponseWriter
	status int
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func RecordStatus(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		recorded := &recorder{ResponseWriter: w}
		r.Header.Set("Recorded", "yes")
		next.ServeHTTP(recorded, r)
		println(recorded.status)
	})
}

// Shop has its race five calls below the handler.
type Shop struct{ stock *stock }

type stock struct{ sold int }

func NewShop() *Shop { return &Shop{stock: &stock{}} }

func (s *Shop) ServeHTTP(http.ResponseWriter, *http.Request) { s.route() }

func (s *Shop) route()    { s.checkOut() }
func (s *Shop) checkOut() { s.pay() }
func (s *Shop) pay()      { s.ship() }
func (s *Shop) ship()     { s.stock.take() }
func (s *stock) take()    { s.sold++ } // want `write to stock.sold`

// A Context is what a router gives its handlers.
type Context struct {
	Writer http.ResponseWriter
	Params map[string]string
}

var lastUser string

func Remember(c *Context) {
	lastUser = c.Params["user"] // want `write to lastUser`
}

func Normalise(c *Context) { c.Params["user"] = "guest" }
