package endtoend

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/itinera"
)

const module = "example.org/itinera"

func TestInitWritesTheSourceAndOverwritesNothing(t *testing.T) {
	needWorkspace(t)
	dir := filepath.Join(t.TempDir(), "new", "papers")
	_, err := run("", nil, binary(), "init", dir)
	must(t, err)
	sameAsSource(t, dir)

	write(t, filepath.Join(dir, "go.mod"), "mine")
	out, err := run(dir, nil, binary(), "init", ".")
	if exitCode(err) != 1 || read(t, dir, "go.mod") != "mine" {
		t.Errorf("over a changed go.mod, init gives %v", err)
	}
	contains(t, out, "nothing was written", "go.mod")
}

func TestInstallAndImportFromAModuleProxy(t *testing.T) {
	needWorkspace(t)
	dir := t.TempDir()
	proxy, cache := filepath.Join(dir, "proxy"), filepath.Join(dir, "cache")
	publish(t, proxy, "v0.1.0")
	// Dependencies come from the usual module cache, which is laid out as a proxy.
	usualCache, err := run("", nil, "go", "env", "GOMODCACHE")
	must(t, err)
	env := []string{
		"GOPROXY=file://" + proxy + ",file://" + strings.TrimSpace(usualCache) + "/cache/download",
		"GOSUMDB=off", "GOFLAGS=-modcacherw -mod=mod", "GOWORK=off", "GOMODCACHE=" + cache, "GOBIN=" + dir,
	}
	_, err = run(dir, env, "go", "install", module+"/cmd/itinera@v0.1.0")
	must(t, err)

	user := filepath.Join(dir, "user")
	// It requires the library's dependencies too, as "go mod tidy" would have it, so Go looks for no others.
	requirements := strings.Replace(read(t, workspace(), "go.mod"), "module "+module, "module user", 1)
	write(t, filepath.Join(user, "go.mod"), requirements+"\nrequire "+module+" v0.1.0\n")
	write(t, filepath.Join(user, "main.go"), `package main

import (
	"fmt"

	"example.org/itinera/pkg/models"
)

func main() {
	orbit, err := models.Logistic(4).Start([]float64{0.25})
	orbit.Step()
	fmt.Println(orbit.State(), err)
}
`)
	out, err := run(user, env, "go", "run", ".")
	must(t, err)
	contains(t, out, "[0.75] <nil>")

	must(t, os.RemoveAll(proxy))
	must(t, os.RemoveAll(cache))
	_, err = run(dir, nil, filepath.Join(dir, "itinera"), "init", "papers")
	must(t, err)
	sameAsSource(t, filepath.Join(dir, "papers"))
}

// publish serves the module from a folder, by the GOPROXY protocol.
func publish(t *testing.T, proxy, version string) {
	dir := filepath.Join(proxy, module, "@v")
	write(t, filepath.Join(dir, "list"), version+"\n")
	write(t, filepath.Join(dir, version+".info"), `{"Version": "`+version+`"}`)
	write(t, filepath.Join(dir, version+".mod"), read(t, workspace(), "go.mod"))
	file, err := os.Create(filepath.Join(dir, version+".zip"))
	must(t, err)
	defer file.Close()
	archive := zip.NewWriter(file)
	eachSourceFile(t, func(name string, content []byte) {
		w, err := archive.Create(module + "@" + version + "/" + name)
		must(t, err)
		_, err = w.Write(content)
		must(t, err)
	})
	must(t, archive.Close())
}

func sameAsSource(t *testing.T, dir string) {
	t.Helper()
	eachSourceFile(t, func(name string, content []byte) {
		if read(t, dir, name) != string(content) {
			t.Errorf("%s differs from the source", name)
		}
	})
}

func eachSourceFile(t *testing.T, visit func(name string, content []byte)) {
	must(t, fs.WalkDir(itinera.Source(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(itinera.Source(), name)
		visit(name, content)
		return err
	}))
}

// The entry point is run as Docker would run it, but on this machine.
func TestImageTakesSubcommandsAndPrograms(t *testing.T) {
	needKernel(t)
	_, err := setUpLab()
	must(t, err)
	var entryPoint []string
	line := regexp.MustCompile(`(?m)^ENTRYPOINT (.*)`).FindStringSubmatch(read(t, workspace(), "Dockerfile"))
	must(t, json.Unmarshal([]byte(line[1]), &entryPoint))
	env := append([]string{"PATH=" + filepath.Dir(binary()) + ":" + os.Getenv("PATH")}, offline...)
	for args, want := range map[string]string{
		"lab --help":              "serves the workspace",
		"reproduce --help":        "executes notebooks",
		"--help":                  "Available Commands",
		"jupyter kernelspec list": "kernels/gonb",
	} {
		out, err := run(workspace(), env, slices.Concat(entryPoint, strings.Fields(args))...)
		must(t, err)
		contains(t, out, want)
	}
}
