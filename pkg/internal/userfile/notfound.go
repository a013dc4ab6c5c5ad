package userfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// notFoundError matches [fs.ErrNotExist], and unwraps to the system's error.
type notFoundError struct {
	cause   error
	message string
}

func (e *notFoundError) Error() string { return e.message }
func (e *notFoundError) Unwrap() error { return e.cause }

// Explain rewords an error that says that the named file does not exist, so
// that it gives the folder that was searched and the likeliest cure. It returns
// other errors as they are.
func Explain(name string, err error) error {
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	message := fmt.Sprintf("%s: no such file or directory", name)
	working, wdErr := os.Getwd()
	relative := wdErr == nil && !filepath.IsAbs(name)
	if relative {
		message += " in " + working
	}
	if other := suggest(name); other != "" && other != name {
		message += fmt.Sprintf("; did you mean %q?", other)
	} else if relative {
		message += "; a path starts from the folder in which the program runs, which for a notebook is its own"
	}
	return &notFoundError{err, message}
}

// suggest returns a path that exists and may have been meant, or "". The name
// may be a glob.
func suggest(name string) string {
	if name == "" {
		return ""
	}
	name = strings.ReplaceAll(strings.Trim(name, ` "'`), `\`, "/")
	places := []string{name}
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(name, "~/") {
		places = append(places, filepath.Join(home, name[2:]))
	}
	if !filepath.IsAbs(name) {
		bare := filepath.ToSlash(filepath.Clean(name))
		for strings.HasPrefix(bare, "../") {
			bare = bare[3:]
		}
		for up := range 4 {
			places = append(places, strings.Repeat("../", up)+bare)
		}
		for up := range 3 {
			places = append(places, strings.Repeat("../", up)+"data/"+filepath.Base(name))
		}
		places = append(places, filepath.Base(name))
	}
	for _, place := range places {
		if matches, _ := filepath.Glob(place); exists(place) || len(matches) > 0 {
			return place
		}
	}
	for _, place := range places {
		if near := respell(filepath.Clean(place)); near != "" {
			return near
		}
	}
	return ""
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

// respell replaces each missing part of a path by the nearest name in its
// folder, or returns "" if none is near.
func respell(name string) string {
	if exists(name) {
		return name
	}
	dir := filepath.Dir(name)
	if dir == name {
		return ""
	}
	if dir = respell(dir); dir == "" {
		return ""
	}
	entries, _ := os.ReadDir(dir) // an unreadable folder suggests nothing
	base := strings.ToLower(filepath.Base(name))
	stem := strings.TrimSuffix(base, filepath.Ext(base))
	best, least := "", min(2, len(stem)/3)+1
	for _, entry := range entries {
		other := strings.ToLower(entry.Name())
		distance := editDistance(base, other)
		if strings.HasPrefix(other, stem+".") { // another ending, or one more
			distance = min(distance, least-1, 1)
		}
		if distance < least {
			best, least = filepath.Join(dir, entry.Name()), distance
		}
	}
	return best
}

// editDistance is the Levenshtein distance, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
