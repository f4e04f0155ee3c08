package servers

import (
	"net/http"

	"github.com/heddle/heddle/testdata/go/servers/internal/tally"
)

func TallyVisit(_ http.ResponseWriter, r *http.Request) {
	tally.Visit(r.URL.Path) // want `write to tally.visits races with itself`
}

func TallyOrder(_ http.ResponseWriter, r *http.Request) {
	tally.Order(r.URL.Path)
}

var (
	pages  int
	banner = "welcome"
	routes = map[string]http.HandlerFunc{"/page": turnPage, "/banner": showBanner}
)

func turnPage(http.ResponseWriter, *http.Request) {
	pages++ // want `write to pages races with`
}

func showBanner(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Banner", banner) }

func Mount(mux *http.ServeMux) {
	for path, handler := range routes {
		mux.Handle(path, handler)
	}
}
