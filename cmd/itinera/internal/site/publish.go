package site

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"example.org/itinera/cmd/itinera/internal/filelock"
	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
)

// Draft collects one notebook's files. The site is unchanged until Publish.
type Draft struct {
	// Discard removes what is left of the draft.
	Discard func()

	site     Site
	key, dir string
}

// NewDraft starts the part of the site with the given key.
func (s Site) NewDraft(key string) (Draft, error) {
	dir, remove, err := filelock.TempDir(s.dir, ".draft-run-")
	if err != nil {
		return Draft{}, err
	}
	d := Draft{remove, s, key, dir}
	return d, os.Mkdir(d.Files(), 0o777)
}

// Files returns the folder in which the notebook's cells export their files.
func (d Draft) Files() string { return filepath.Join(d.dir, "new") }

// Publish replaces the notebook's part of the site, and rewrites the index.
// Content is the file that nb was read from. The notices are for the user, and
// are returned even with an error.
func (d Draft) Publish(ctx context.Context, nb ipynb.Notebook, content []byte, tools setup.Tools) (_ Entry, notices []string, err error) {
	p, err := newPage(d.key, nb)
	if err != nil {
		return Entry{}, nil, err
	}
	p.Versions, p.LocalAssets = tools.Versions, tools.Assets != ""
	if err := d.completeFiles(ctx, &p.Entry, content); err != nil {
		return Entry{}, nil, err
	}
	if err := p.typesetFormulas(ctx, tools.Assets); err != nil {
		notices = append(notices, "its formulas will need scripts in the browser: "+err.Error())
	}
	if err := ctx.Err(); err != nil {
		return Entry{}, nil, err
	}

	release, err := filelock.Acquire(ctx, filepath.Join(d.site.dir, markerFile), func() {})
	if err != nil {
		return Entry{}, nil, err
	}
	defer release()
	u := update{dir: d.site.dir, staging: d.dir}
	if u.manifest, err = readManifest(u.dir); err != nil {
		return Entry{}, nil, err
	}
	err = errors.Join(d.apply(&u, p, tools.Assets), u.saveManifest())
	if notice := u.notice(); notice != "" {
		notices = append(notices, notice)
	}
	return p.Entry, notices, err
}

// completeFiles adds the notebook and its entry to what the cells exported.
func (d Draft) completeFiles(ctx context.Context, e *Entry, notebook []byte) (err error) {
	if !d.site.FullData {
		for i, figure := range e.Figures {
			if e.Figures[i].Dense, err = reduceData(ctx, filepath.Join(d.Files(), figure.Name)); err != nil {
				return err
			}
		}
		if len(notebook) > maxPlainSize {
			if notebook, err = ipynb.WithoutCharts(notebook); err != nil {
				return err
			}
		}
	}
	entry, err := indentedJSON(e)
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(d.Files(), d.key+".ipynb"), notebook, 0o666),
		os.WriteFile(filepath.Join(d.Files(), entryFile), entry, 0o666))
}

func (d Draft) apply(u *update, p *page, nodeModules string) error {
	html, err := p.render()
	if err != nil {
		return err
	}
	if err := copyAssets(u, nodeModules, p.NeedsMathJax()); err != nil {
		return err
	}
	outdated := d.earlierFiles(u.manifest)
	err = fs.WalkDir(os.DirFS(d.Files()), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		delete(outdated, path.Join(d.key, name))
		return u.install(path.Join(d.key, name), filepath.Join(d.Files(), name))
	})
	if err != nil {
		return err
	}
	if err := u.write(d.key+".html", html); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(outdated)) {
		if err := u.retire(name); err != nil {
			return err
		}
	}
	return writeIndex(u)
}

// earlierFiles returns the names that the last run of the notebook gave its
// files. An entry with no format is older than manifests, and is the only record.
func (d Draft) earlierFiles(m manifest) map[string]bool {
	names := map[string]bool{}
	for name := range m.Files {
		if strings.HasPrefix(name, d.key+"/") {
			names[name] = true
		}
	}
	if e, ok := readEntry(d.site.dir, d.key); ok && e.Format == 0 {
		for _, figure := range e.Figures {
			for _, extension := range []string{".png", ".svg", ".pdf", ".csv"} {
				names[d.key+"/"+figure.Name+extension] = true
			}
		}
		for _, table := range e.Tables {
			names[d.key+"/"+table.Name+".csv"] = true
		}
	}
	return names
}

// copyAssets copies what pages load, with the licences that go with copies.
func copyAssets(u *update, nodeModules string, mathJax bool) error {
	if nodeModules == "" {
		return nil
	}
	names := []string{
		"echarts/dist/echarts.min.js", "echarts/LICENSE", "echarts/NOTICE",
		"echarts-gl/dist/echarts-gl.min.js", "echarts-gl/LICENSE", "mathjax/LICENSE",
	}
	if mathJax {
		names = append(names, "mathjax/es5/tex-svg-full.js")
	}
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(nodeModules, name))
		if err != nil {
			return err
		}
		if err := u.write(path.Join(assetsDir, name), content); err != nil {
			return err
		}
	}
	return nil
}
