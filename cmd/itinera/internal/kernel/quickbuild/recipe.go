package quickbuild

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// recipe is how the go command builds a main package whose imports are all compiled.
type recipe struct {
	Compile, Link []string
	// Packages and Modules are the two parts of the linker's configuration.
	Packages, Modules string
	Folders           []string // of the workspace's packages among them
	Stamp             string
}

var (
	housekeeping = regexp.MustCompile(`^(#.*|EOF|(mkdir -p|cd|mv|rm -rf|go tool buildid) .*|cat >\$WORK/b001/importcfg(\.link)? << .*)?$`)
	setsRoot     = regexp.MustCompile(`^GOROOT='[^']*' `)
	private      = regexp.MustCompile(`(^|/)(internal|vendor)(/|$)`)
)

// parseRecipe reads what "go build -n" prints. Only the named module may lack a version.
func parseRecipe(script, module string) (r recipe, err error) {
	for line := range strings.Lines(script) {
		line = strings.TrimSuffix(line, "\n")
		args := splitCommand(setsRoot.ReplaceAllString(line, ""))
		switch entry, isPackage := strings.CutPrefix(line, "packagefile "); {
		case isPackage && r.Compile != nil:
			r.Packages += line + "\n"
			path, _, _ := strings.Cut(entry, "=")
			if folder, ok := strings.CutPrefix(path+"/", module+"/"); ok {
				r.Folders = append(r.Folders, filepath.Clean(folder))
			}
		case strings.HasPrefix(line, "modinfo "):
			r.Modules = line + "\n"
		case isPackage || housekeeping.MatchString(line):
		case filepath.Base(args[0]) == "compile" && r.Compile == nil && strings.Contains(line, " -p main "):
			r.Compile = args
		case filepath.Base(args[0]) == "link" && r.Link == nil:
			r.Link = args
		default:
			return r, errUnusual
		}
	}
	others := strings.Replace(r.Modules, `\ndep\t`+module+`\t(devel)`, "", 1)
	if r.Compile == nil || r.Link == nil || strings.Count(others, "(devel)") > 1 || strings.Contains(others, `\n=>`) {
		return r, errUnusual
	}
	// Build IDs stand for the source that the go command saw.
	if i := slices.Index(r.Compile, "-buildid"); i >= 0 {
		r.Compile = slices.Delete(r.Compile, i, i+2)
	}
	r.Link = slices.DeleteFunc(r.Link, func(arg string) bool { return strings.HasPrefix(arg, "-buildid=") })
	if slices.Contains(r.Link, "-s") { // which drops the debugging tables
		r.Compile = slices.Insert(r.Compile, 1, "-dwarf=false")
	}
	r.Compile = slices.DeleteFunc(r.Compile, func(arg string) bool { return strings.HasPrefix(arg, "-c=") })
	return r, nil
}

// splitCommand splits a line at spaces. The go command quotes an argument as Go does.
func splitCommand(line string) (args []string) {
	for more := true; more; {
		var arg string
		if quoted, err := strconv.QuotedPrefix(line); err == nil {
			arg, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
			line, more = strings.CutPrefix(line[len(quoted):], " ")
		} else {
			arg, line, more = strings.Cut(line, " ")
		}
		args = append(args, arg)
	}
	return args
}

// offers reports whether a cell may import the package, and the recipe has it.
func (r recipe) offers(path string) bool {
	return !private.MatchString(path) && (path == "unsafe" || strings.Contains(r.Packages, "packagefile "+path+"="))
}
