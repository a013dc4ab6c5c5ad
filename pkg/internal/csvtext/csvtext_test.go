package csvtext

import "testing"

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "x": "x", "a=b": "a=b", "'x'": "'x'", "'": "'",
		"=1+1": "'=1+1", "-λ": "'-λ", "+x": "'+x", "@sum": "'@sum", "\t=x": "'\t=x", "'=x": "''=x", "＝x": "'＝x",
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
	}
}
