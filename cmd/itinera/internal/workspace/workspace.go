// Package workspace finds and writes the folder that holds the library's
// source and the notebooks.
package workspace

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

const extension = ".ipynb"

// Find returns the workspace that holds the working directory.
func Find() (string, error) {
	dir, err := resolve(".")
	if err != nil {
		return "", err
	}
	for {
		if exists(filepath.Join(dir, "go.mod")) && exists(filepath.Join(dir, "pkg", "notebook")) {
			return dir, nil
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", errors.New(`this folder is not in a workspace; change to a clone of Itinera, or write a workspace with "itinera init DIR"`)
		}
		dir = parent
	}
}

// Notebook is a notebook's file, and the key that names its part of the site.
type Notebook struct {
	Key  string
	Path string // absolute
}

// Notebooks returns the notebooks that names stand for. A name is a key, which
// is the name of a file in root's notebooks or notebooks/tutorials folder without
// its extension, or a path that ends in ".ipynb". No names stand for every key.
func Notebooks(root string, names []string) ([]Notebook, error) {
	keyed, err := notebooksIn(filepath.Join(root, "notebooks"), filepath.Join(root, "notebooks", "tutorials"))
	if err != nil {
		return nil, err
	}
	wanted := keyed
	if len(names) > 0 {
		wanted = make([]Notebook, len(names))
	} else if len(keyed) == 0 {
		return nil, fmt.Errorf("there are no notebooks in %s", filepath.Join(root, "notebooks"))
	}
	for i, name := range names {
		if wanted[i], err = locate(root, name, keyed); err != nil {
			return nil, err
		}
	}
	var notebooks []Notebook
	for _, nb := range wanted {
		switch i := slices.IndexFunc(notebooks, func(other Notebook) bool { return other.Key == nb.Key }); {
		case i < 0:
			notebooks = append(notebooks, nb)
		case notebooks[i] != nb:
			return nil, fmt.Errorf("%s and %s would share a page of the site; rename one", notebooks[i].Path, nb.Path)
		}
	}
	return notebooks, nil
}

func locate(root, name string, keyed []Notebook) (Notebook, error) {
	key := strings.TrimSuffix(name, extension)
	var keys []string
	for _, nb := range keyed {
		// The tutorials once lay in notebooks itself, and those paths keep working.
		if key == nb.Key && (key == name || !exists(name)) || !exists(name) && filepath.Clean(key) == filepath.Join("notebooks", nb.Key) {
			return nb, nil
		}
		keys = append(keys, nb.Key)
	}
	if key == name {
		return Notebook{}, fmt.Errorf("there is no notebook %q; give the path of an %s file, or one of: %s", name, extension, strings.Join(keys, ", "))
	}
	if _, err := os.Stat(name); err != nil {
		return Notebook{}, err
	}
	dir, err := resolve(filepath.Dir(name))
	if err != nil {
		return Notebook{}, err
	}
	if within, err := filepath.Rel(root, dir); err != nil || !filepath.IsLocal(within) {
		return Notebook{}, fmt.Errorf("%s lies outside the workspace; move it into %s", name, filepath.Join(root, "notebooks"))
	}
	return Notebook{filepath.Base(key), filepath.Join(dir, filepath.Base(name))}, nil
}

func notebooksIn(dirs ...string) ([]Notebook, error) {
	var notebooks []Notebook
	for _, dir := range dirs {
		entries, err := os.ReadDir(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			return nil, err
		}
		for _, entry := range entries {
			if key, ok := strings.CutSuffix(entry.Name(), extension); ok && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
				notebooks = append(notebooks, Notebook{key, filepath.Join(dir, entry.Name())})
			}
		}
	}
	return notebooks, nil
}

func resolve(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
