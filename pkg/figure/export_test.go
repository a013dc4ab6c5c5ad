package figure

import (
	"flag"
	"log"
	"testing"

	"example.org/itinera/pkg/internal/webpaint"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// Script is HTML without the cost of the PNG.
func Script(f Figure) (string, error) {
	pg, err := f.layOut()
	if err != nil {
		return "", err
	}
	return webpaint.Script(pg)
}
