package charset

import "testing"

func TestDecode(t *testing.T) {
	for _, raw := range []string{"aé", "\xef\xbb\xbfaé", "a\xe9", "\xff\xfea\x00\xe9\x00", "\xfe\xff\x00a\x00\xe9"} {
		if got := Decode([]byte(raw)); string(got) != "aé" {
			t.Errorf("%q: got %q", raw, got)
		}
	}
}

func TestFromMarkKeepsOtherBytes(t *testing.T) {
	for raw, want := range map[string]string{"": "", "a": "a", "a\xe9": "a\xe9", "\xef\xbb\xbfa\xe9": "a\xe9", "\xff\xfea\x00b": "a\ufffd"} {
		if got := FromMark([]byte(raw)); string(got) != want {
			t.Errorf("%q: got %q, want %q", raw, got, want)
		}
	}
}
