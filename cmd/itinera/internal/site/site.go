// Package site writes executed notebooks as pages that work offline, with an
// index of their figures, claims and assumptions.
//
// A notebook's part of the site is its page, KEY.html, and its folder, KEY. The
// index is made from the entry.json file in each folder, so it also covers the
// notebooks of earlier runs. A manifest tells the command's files from the user's.
package site

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	// markerFile says that a folder is a site. It is also the lock that runs
	// take to change the site.
	markerFile = ".itinera-site"
	entryFile  = "entry.json"
	assetsDir  = "assets"
)

//go:embed templates
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"path":  url.PathEscape,
	"shell": shellWord,
	"count": count,
}).ParseFS(templateFiles, "templates/*"))

// Site is the folder of a site.
type Site struct {
	// FullData keeps every figure's CSV file, and the notebooks' charts, whatever their size.
	FullData bool

	dir string
}

// Open makes dir a site, unless it holds something else.
func Open(dir string) (Site, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return Site{}, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return Site{}, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return Site{}, err
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == markerFile }) {
		removeUnlockedDrafts(dir, entries)
		_, err := readManifest(dir)
		return Site{dir: dir}, err
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }) {
		return Site{}, fmt.Errorf("%s holds files that a site could overwrite; give --out a new or empty folder", dir)
	}
	return Site{dir: dir}, os.WriteFile(filepath.Join(dir, markerFile), nil, 0o666)
}

var unlockedDraft = regexp.MustCompile(`^\.draft-[0-9]+$`)

// removeUnlockedDrafts removes what killed runs of the first release left, whose
// drafts had no lock. One that holds "old" may hold the user's files, and stays.
func removeUnlockedDrafts(dir string, entries []fs.DirEntry) {
	for _, entry := range entries {
		if entry.IsDir() && unlockedDraft.MatchString(entry.Name()) {
			if _, err := os.Lstat(filepath.Join(dir, entry.Name(), "old")); err != nil {
				_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
			}
		}
	}
}

// Size returns the number of bytes in the files that the command wrote.
func (s Site) Size() int64 {
	m, _ := readManifest(s.dir) // a manifest that cannot be read lists nothing
	var size int64
	for name := range m.Files {
		if info, err := os.Lstat(filepath.Join(s.dir, name)); err == nil {
			size += info.Size()
		}
	}
	return size
}

// Index returns the path of the site's first page.
func (s Site) Index() string { return filepath.Join(s.dir, "index.html") }

// CheckKey refuses a key whose page or folder would replace another file of the site.
func CheckKey(key string) error {
	lower := strings.ToLower(key)
	if key == "" || key[0] == '.' || strings.HasSuffix(lower, ".html") || slices.Contains([]string{"index", assetsDir, "claims.json"}, lower) {
		return fmt.Errorf("the site cannot have a page named %q; rename the notebook", key)
	}
	return nil
}

func renderTemplate[T any](name string, data T) ([]byte, error) {
	var html bytes.Buffer
	err := templates.ExecuteTemplate(&html, name, data)
	return html.Bytes(), err
}

func indentedJSON[T any](value T) ([]byte, error) {
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return content.Bytes(), err
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

var plainWord = regexp.MustCompile(`^\w[\w.-]*$`)

// shellWord quotes a key for a command that a reader may copy.
func shellWord(key string) string {
	if plainWord.MatchString(key) {
		return key
	}
	return "'" + strings.ReplaceAll(key, "'", `'\''`) + "'"
}
