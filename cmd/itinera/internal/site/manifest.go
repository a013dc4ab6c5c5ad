package site

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

const (
	manifestFile = ".itinera-files.json"
	// replacedDir takes the files that were in the way and may be someone's work.
	replacedDir = ".replaced"
	// format is the version of the manifest and of the entries.
	format = 1
)

// manifest lists the files that the command wrote. Only a file that still has
// the listed content is ever overwritten or removed.
type manifest struct {
	Format int               `json:"format"`
	Files  map[string]string `json:"files"` // SHA-256, by path within the site
}

// update is one change to a site, made while its lock is held.
type update struct {
	manifest
	dir     string
	staging string // a folder on the same file system

	asideDir string // made when it is first needed
	aside    []string
}

// readManifest takes a missing or damaged manifest as empty, which loses nothing.
func readManifest(dir string) (manifest, error) {
	var m manifest
	content, err := os.ReadFile(filepath.Join(dir, manifestFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return m, err
	}
	err = json.Unmarshal(content, &m)
	if m.Format > format {
		return m, fmt.Errorf("%s was written by a later version of Itinera; give --out another folder", dir)
	}
	if err != nil || m.Files == nil {
		m.Files = map[string]string{}
	}
	m.Format = format
	return m, nil
}

func (u *update) saveManifest() error {
	content, err := indentedJSON(u.manifest)
	if err != nil {
		return err
	}
	staged, err := u.stage(content)
	if err != nil {
		return err
	}
	return os.Rename(staged, filepath.Join(u.dir, manifestFile))
}

func (u *update) stage(content []byte) (string, error) {
	staged := filepath.Join(u.staging, "staged")
	return staged, os.WriteFile(staged, content, 0o666)
}

// write gives the site a file with the given name and content.
func (u *update) write(name string, content []byte) error {
	staged, err := u.stage(content)
	if err != nil {
		return err
	}
	return u.install(name, staged)
}

// install moves the file at source into the site.
func (u *update) install(name, source string) error {
	if err := u.makeFolder(path.Dir(name)); err != nil {
		return err
	}
	target := filepath.Join(u.dir, name)
	sum := checksum(source)
	if present := checksum(target); present == "" || present != sum && present != u.Files[name] {
		if err := u.setAside(name); err != nil {
			return err
		}
	}
	if err := os.Rename(source, target); err != nil {
		return err
	}
	u.Files[name] = sum
	return nil
}

func (u *update) makeFolder(name string) error {
	if name == "." {
		return nil
	}
	if err := u.makeFolder(path.Dir(name)); err != nil {
		return err
	}
	if info, err := os.Stat(filepath.Join(u.dir, name)); err == nil && info.IsDir() {
		return nil
	}
	if err := u.setAside(name); err != nil {
		return err
	}
	return os.Mkdir(filepath.Join(u.dir, name), 0o777)
}

// retire takes away a file that an earlier run wrote and this one does not. If
// it may have been changed, it is set aside, so that it does not pass for current.
func (u *update) retire(name string) error {
	written := u.Files[name]
	delete(u.Files, name)
	switch {
	case !filepath.IsLocal(name) || path.Clean(name) != name:
		return nil
	case written != "" && written == checksum(filepath.Join(u.dir, name)):
		return os.Remove(filepath.Join(u.dir, name))
	}
	return u.setAside(name)
}

// setAside moves whatever has the given name, if anything, under replacedDir.
func (u *update) setAside(name string) error {
	source := filepath.Join(u.dir, name)
	if _, err := os.Lstat(source); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if u.asideDir == "" {
		parent := filepath.Join(u.dir, replacedDir)
		if err := os.MkdirAll(parent, 0o777); err != nil {
			return err
		}
		dir, err := os.MkdirTemp(parent, time.Now().Format("2006-01-02-"))
		if err != nil {
			return err
		}
		u.asideDir = dir
	}
	target := filepath.Join(u.asideDir, name)
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	if err := os.Rename(source, target); err != nil {
		return err
	}
	u.aside = append(u.aside, name)
	return nil
}

// notice tells the user what was set aside. It is empty if nothing was.
func (u *update) notice() string {
	if len(u.aside) == 0 {
		return ""
	}
	const listed = 8
	what := strings.Join(u.aside[:min(listed, len(u.aside))], ", ")
	if len(u.aside) > listed {
		what += " and " + count(len(u.aside)-listed, "more file")
	}
	return fmt.Sprintf("moved %s, which may hold your work, to %s", what, u.asideDir)
}

// checksum is empty for anything but a regular file that can be read.
func checksum(name string) string {
	if info, err := os.Lstat(name); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}
