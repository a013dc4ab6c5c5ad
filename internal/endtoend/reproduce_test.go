package endtoend

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// snapshot returns the content of every file under dir.
func snapshot(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil {
			files[path] = ""
			if !entry.IsDir() {
				files[path] = read(t, path)
			}
		}
		return err
	}))
	return files
}

func TestUpdateAndCheck(t *testing.T) {
	needKernel(t)
	site := t.TempDir()
	path := writeNotebook(t, "my own", firstCell+`%%
const y = 0.25
_, err := os.Stat(os.Getenv("ITINERA_STORES") + "/earlier")
fmt.Println("empty stores:", err != nil)
notebook.Check(os.WriteFile(os.Getenv("ITINERA_STORES")+"/earlier", nil, 0o666))
notebook.Progress("counting")(1, 4)
notebook.Slider(notebook.SliderSettings{Upper: 1, Value: y}, func(v float64) figure.Figure { return line(figure.Figure{Number: 3}, v) })
fmt.Println("between")
notebook.ShowClaims(notebook.Claim{ID: "low", Statement: "It is low", Criterion: "under a half", Measured: fmt.Sprint(y), Verdict: notebook.All(y < 0.5)})`)

	unrun := read(t, path)
	out, err := reproduce(site, "my own")
	must(t, err)
	contains(t, out, "my own: 1 figure, 1 claim (1 reproduced), in ", "In all: 1 figure, 1 claim (1 reproduced). ")
	if lines := strings.Count(out, "\n"); lines != 2 {
		t.Errorf("without a terminal, %d lines are printed:\n%s", lines, out)
	}
	if read(t, path) != unrun {
		t.Error("the notebook changed without --update")
	}

	write(t, filepath.Join(site, "my own", "fig03-annotated.svg"), "mine")
	write(t, filepath.Join(site, "my own", "fig03.svg"), "edited")
	out, err = reproduce(site, "--update", "notebooks/my own.ipynb")
	must(t, err)
	contains(t, out, "warning: my own: moved my own/fig03.svg", ".replaced")
	contains(t, read(t, site, "my own", "fig03-annotated.svg"), "mine")
	saved := read(t, path)
	contains(t, saved, "empty stores: true", "image/png")
	if strings.Contains(saved, `"progress"`) || strings.Contains(saved, `"execution"`) || strings.Contains(saved, base) {
		t.Error("the notebook holds a progress bar, times or a path")
	}
	_, err = reproduce(site, "--check", "my own")
	must(t, err)
	if read(t, site, "my own", "my own.ipynb") != saved {
		t.Error("a second run gives another file")
	}

	write(t, path, strings.Replace(saved, "const y = 0.25", "const y = 0.75", 1))
	out, err = reproduce(site, "--check", "my own")
	if exitCode(err) != 1 {
		t.Errorf("after a change, --check gives %v", err)
	}
	contains(t, out, "notebooks/my own.ipynb", "stale", "the data of figure fig03", "the verdict of claim low was reproduced, and is now not-reproduced")
}

func TestUpdateKeepsAnEditMadeDuringTheRun(t *testing.T) {
	needKernel(t)
	path := writeNotebook(t, "edited", "!echo edit >edited.ipynb")
	out, err := reproduce(t.TempDir(), "--update", "edited")
	if exitCode(err) != 1 || read(t, path) != "edit\n" {
		t.Errorf("the run gives %v, and the notebook is %.100q", err, read(t, path))
	}
	contains(t, out, "edited during the run")
}

func TestFailedCellIsNamedAndSpoilsNothing(t *testing.T) {
	needKernel(t)
	site := t.TempDir()
	cases := map[string]struct{ code, message string }{
		"compile": {"fmt.Println(nonesuch)", "undefined: nonesuch"},
		"panic":   {`notebook.Show(line(figure.Figure{}, 1)); panic("on purpose")`, "panic: on purpose"},
		"check":   {`notebook.Must(os.Open("absent"))`, "error: open absent"},
		"killed":  {`exec.Command("kill", "-9", fmt.Sprint(os.Getppid())).Run()`, "the kernel died"},
	}
	var keys []string
	for key := range cases {
		writeNotebook(t, key, "# Earlier")
		keys = append(keys, key)
	}
	_, err := reproduce(site, keys...)
	must(t, err)
	earlier := snapshot(t, site)

	for key, c := range cases {
		path := writeNotebook(t, key, "# Later", firstCell+"%%\n"+c.code)
		unrun := read(t, path)
		out, err := reproduce(site, "--update", key)
		if exitCode(err) != 1 || read(t, path) != unrun {
			t.Errorf("%s: the run gives %v, or changed the notebook", key, err)
		}
		contains(t, out, "notebooks/"+key+".ipynb: cell 2", c.message)
	}
	if !cmp.Equal(earlier, snapshot(t, site)) {
		t.Error("the failed runs changed the site")
	}
}

func TestInterruptLeavesNothingBehind(t *testing.T) {
	needKernel(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			site, marks, temp, stores := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
			// After it has noted the interrupt, the cell still refuses to end.
			writeNotebook(t, "endless", firstCell+"%%\n"+fmt.Sprintf(`
ctx, marks := notebook.Context(), %q
child := exec.Command("sleep", "600")
notebook.Check(child.Start())
driver := notebook.Must(exec.Command("ps", "-o", "ppid=", "-p", fmt.Sprint(os.Getppid())).Output())
notebook.Check(os.WriteFile(marks+"/pids", fmt.Appendln(nil, os.Getpid(), os.Getppid(), child.Process.Pid, string(driver)), 0o666))
<-ctx.Done()
notebook.Check(os.WriteFile(marks+"/cancelled", []byte("yes"), 0o666))
child.Wait()`, marks), "!touch '"+marks+"/went-on'")
			command := start(t, []string{"TMPDIR=" + temp, "ITINERA_STORES=" + stores}, "reproduce", "--out", site, "endless")
			await(t, "the cell", func() bool {
				pids, _ := os.ReadFile(filepath.Join(marks, "pids"))
				return len(pids) > 0
			})

			must(t, command.Process.Signal(signal))
			err := command.Wait()
			awaitEnd(t, read(t, marks, "pids"))
			contains(t, read(t, marks, "cancelled"), "yes")
			if _, err := os.Stat(filepath.Join(marks, "went-on")); err == nil {
				t.Error("the next cell ran")
			}
			if signal == syscall.SIGKILL { // a killed command cannot tidy its files, so the next run does
				writeNotebook(t, "failing", "%%\npanic(0)")
				out, _ := run(workspace(), []string{"TMPDIR=" + temp, "ITINERA_STORES=" + stores}, binary(), "reproduce", "--out", site, "failing")
				contains(t, out, "failing: FAILED")
			} else if exitCode(err) != 130 {
				t.Errorf("the command ended with %v", err)
			}
			for dir, want := range map[string]int{site: 1, temp: 0, stores: 0} { // the site has its marker
				if left, err := os.ReadDir(dir); err != nil || len(left) != want {
					t.Errorf("%s holds %v, %v", dir, left, err)
				}
			}
		})
	}
}
