package userfile

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
)

// legacyEncoding guesses the encoding of text that is not Unicode.
func legacyEncoding(content []byte) (encoding.Encoding, string) {
	switch {
	case isShiftJIS(content):
		return japanese.ShiftJIS, "Shift-JIS"
	case isEUCJP(content):
		return japanese.EUCJP, "EUC-JP"
	}
	return charmap.Windows1252, "Windows-1252"
}

// isShiftJIS reports whether content is well formed, and has a symbol, kana or
// common kanji. Western text can be well formed too, but its accents pass only
// for rare kanji, and its apostrophes stand within words.
func isShiftJIS(content []byte) bool {
	common := false
	for i := 0; i < len(content); i++ {
		lead := content[i]
		if lead < 0x80 || 0xa1 <= lead && lead <= 0xdf { // ASCII, or half-width kana
			continue
		}
		if lead == 0x80 || lead == 0xa0 || lead > 0xfc || i+1 == len(content) {
			return false
		}
		trail := content[i+1]
		if trail < 0x40 || trail == 0x7f || trail > 0xfc {
			return false
		}
		inWord := i > 0 && 'a' <= content[i-1]|0x20 && content[i-1]|0x20 <= 'z' && trail < 0x80 && lead > 0x83
		common = common || lead <= 0x98 && !inWord
		i++
	}
	return common
}

// isEUCJP reports whether all bytes past ASCII come in pairs, and two kana or
// common kanji stand together.
func isEUCJP(content []byte) bool {
	run, found := 0, false
	for i := 0; i < len(content); i++ {
		lead := content[i]
		if lead < 0x80 {
			run = 0
			continue
		}
		if i++; lead < 0xa1 || i == len(content) || content[i] < 0xa1 {
			return false
		}
		if run++; lead > 0xcf {
			run = 0
		}
		found = found || run > 1
	}
	return found
}
