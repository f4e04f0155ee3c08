// Package audit describes what it is given.
package audit

type Subject interface{ Label() string }

type Entry struct{ subjects []Subject }

func Begin() *Entry { return &Entry{} }

func (e *Entry) About(subjects ...Subject) *Entry {
	e.subjects = append(e.subjects, subjects...)
	return e
}

func (e *Entry) Write() {
	for _, subject := range e.subjects {
		println(subject.Label())
	}
}
