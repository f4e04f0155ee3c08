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
