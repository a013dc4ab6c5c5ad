package sweep

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/google/renameio/v2/maybe"

	"example.org/itinera/pkg/internal/check"
)

const (
	storesVariable = "ITINERA_STORES"
	defaultStores  = "stores"
	manifestFile   = "sweep.json"
	formatVersion  = 1
	maxManifest    = 1 << 27
	defaultChecks  = 3
)

// Store says where a sweep keeps its points, so that it can be resumed and its
// result reused. The points go in a folder of their own inside Dir. That folder
// is identified by Name and Version, and by the sweep's grid, Replicates,
// Columns and Seed: if any of them changes, the sweep starts a new folder and
// leaves the old one alone. Several runs may use a store at once.
//
// The store records which function computed each point, by a fingerprint of its
// code, the values that it captures, and the declarations and packages that it
// reaches. After a change in any of those, a sweep computes all the stored
// points again. If one differs it returns a [*MismatchError], and you raise
// Version to start afresh. Where the function cannot be identified in full, the
// sweep prints a warning that says why.
//
// Points that failed are recorded, and the next run tries them again.
type Store struct {
	// Name says what the sweep is, in any text. "" means no store.
	Name string
	// Version is any number, to be changed when the function's values change.
	Version int
	// Dir is the folder of stores, which is made if need be. "" means the
	// environment variable ITINERA_STORES or, without that, "stores".
	Dir string
	// Checks is how many stored points are recomputed when the function has
	// not changed. 0 means 3. A negative number means none, even if it has:
	// the points are then used with a warning.
	Checks int
	// Tolerance is how far a recomputed value may be from the stored one, as
	// a share of the larger. 0 means that they must be equal.
	Tolerance float64
}

func (s Store) check() error {
	switch {
	case s.Name == "" && s != Store{}:
		return errors.New("Store.Name is empty; a store needs a name")
	case !utf8.ValidString(s.Name):
		return fmt.Errorf("Store.Name is %q; it must be UTF-8 text", s.Name)
	}
	return check.NonNegative("Store.Tolerance", s.Tolerance)
}

// manifest is the content of manifestFile. The hash of its encoding names the
// folder, so the encoding is part of the format.
type manifest struct {
	Format     int            `json:"format"`
	Name       string         `json:"name"`
	Version    int            `json:"version"`
	Seed       uint64         `json:"seed,string"`
	Axes       []manifestAxis `json:"axes"`
	Replicates int            `json:"replicates"`
	Columns    []string       `json:"columns"`
}

type manifestAxis struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

// byteOrderMark is what some editors put at the start of a file.
var byteOrderMark = []byte("\ufeff")

var unsafeInName = regexp.MustCompile(`[^a-z0-9_]+`)

// slug returns a form of name that any file system and any shell take as it is.
func slug(name string) string {
	text := unsafeInName.ReplaceAllString(strings.ToLower(name), "-")
	return cmp.Or(strings.Trim(text[:min(len(text), 40)], "-"), "sweep")
}

// locate returns the folder of a sweep, and its manifest.
func (s Store) locate(l *layout) (path string, encoded []byte, err error) {
	m := manifest{Format: formatVersion, Name: s.Name, Version: s.Version, Seed: l.seed,
		Axes: []manifestAxis{}, Replicates: len(l.axes[l.replicate()].Values), Columns: l.columns}
	for _, axis := range l.axes[:l.replicate()] {
		m.Axes = append(m.Axes, manifestAxis{Name: axis.Name, Values: axis.Values})
	}
	if encoded, err = json.Marshal(m); err != nil {
		return "", nil, fmt.Errorf("sweep: describing the store: %w", err)
	}
	encoded = append(encoded, '\n')
	if err := check.First("sweep", check.AtMost("the size of "+manifestFile, len(encoded), maxManifest)); err != nil {
		return "", nil, err
	}
	hash := sha256.Sum256(encoded)
	dir := cmp.Or(s.Dir, os.Getenv(storesVariable), defaultStores)
	return filepath.Join(dir, fmt.Sprintf("%s-v%d-%x", slug(s.Name), s.Version, hash[:8])), encoded, nil
}

// create opens the folder of a sweep, and makes it if it is new.
func (s Store) create(l *layout) (*folder, error) {
	path, encoded, err := s.locate(l)
	if err != nil {
		return nil, err
	}
	const setUpFailed = "sweep: cannot set up the store; check Store.Dir and the free space: %w"
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fmt.Errorf(setUpFailed, err)
	}
	file := filepath.Join(path, manifestFile)
	stored, err := readManifest(file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := maybe.WriteFile(file, encoded, 0o666); err != nil {
			return nil, fmt.Errorf(setUpFailed, err)
		}
	case err != nil:
		return nil, fmt.Errorf("%w; remove that file to have it written again", err)
	case !reflect.DeepEqual(stored, l):
		return nil, fmt.Errorf("sweep: %s describes another sweep, so it or its folder's name was edited; "+
			"move that folder away, or change Store.Version", file)
	}
	return newFolder(path, s.Tolerance), nil
}

// Open reads the store in the given folder, as [Result.Folder] names it, and
// computes nothing. The sweep need not have finished: see [Result.Missing].
func Open(ctx context.Context, folder string) (Result, error) {
	l, err := readManifest(filepath.Join(folder, manifestFile))
	if err != nil {
		return Result{}, err
	}
	s := newSheet(l)
	f := newFolder(folder, 0)
	f.lenient = true
	if err := f.read(ctx, s); err != nil {
		return Result{}, err
	}
	s.reused = s.done - len(s.failures)
	return s.result(), nil
}

func readManifest(file string) (*layout, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, fmt.Errorf("sweep: not a store; give the folder that holds %s: %w", manifestFile, err)
	}
	if info.Size() > maxManifest {
		return nil, fmt.Errorf("sweep: %s has %d bytes; the limit is %d", file, info.Size(), maxManifest)
	}
	encoded, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	var m manifest
	err = json.Unmarshal(bytes.TrimPrefix(encoded, byteOrderMark), &m)
	switch {
	case m.Format > formatVersion:
		return nil, fmt.Errorf("sweep: %s has format %d, and this library reads format %d; use a newer one", file, m.Format, formatVersion)
	case err != nil:
		return nil, fmt.Errorf("sweep: %s is damaged: %w", file, err)
	case m.Format < 1:
		return nil, fmt.Errorf("sweep: %s is not the description of a store: it has no format number", file)
	}
	grid := make(Grid, len(m.Axes))
	for k, axis := range m.Axes {
		grid[k] = Axis{Name: axis.Name, Values: axis.Values}
	}
	l, err := newLayout(grid, m.Replicates, m.Columns, m.Seed)
	if err != nil {
		return nil, fmt.Errorf("%w (in %s)", err, file)
	}
	return l, nil
}
