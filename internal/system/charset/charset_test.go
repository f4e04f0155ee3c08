package charset

import "testing"

func TestDecode(t *testing.T) {
	for raw, wantRecoded := range map[string]bool{
		"aé":                    false,
		"\xef\xbb\xbfaé":        false,
		"a\xe9":                 true,
		"\xff\xfea\x00\xe9\x00": true,
		"\xfe\xff\x00a\x00\xe9": true,
		"a\x00\xe9\x00":         true,
		"\x00a\x00\xe9":         true,
	} {
		if got, recoded := Decode([]byte(raw)); string(got) != "aé" || recoded != wantRecoded {
			t.Errorf("%q: got %q, %v", raw, got, recoded)
		}
	}
}
