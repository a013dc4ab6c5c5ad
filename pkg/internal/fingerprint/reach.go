package fingerprint

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// reach gathers the code that a function can run. The function's own package,
// and package main, count declaration by declaration. Others count whole.
type reach struct {
	home     *file           // the function's, or nil
	own      []*source       // the packages that count by declaration
	nodes    map[code]string // their code that is reached, with its hash
	packages map[string]bool // the others, by import path or folder
	types    map[reflect.Type]bool
	inputs   map[input]bool
	doubt    string
	err      error // why the source is no guide
}

func newReach(path string) *reach {
	r := &reach{nodes: map[code]string{}, packages: map[string]bool{}, types: map[reflect.Type]bool{}, inputs: map[input]bool{}}
	// A method value has no file of its own, so the callers' packages count too.
	pcs := make([]uintptr, 256)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(0, pcs)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasPrefix(frame.Function, "main.") || strings.HasSuffix(frame.File, "_test.go") {
			r.addSource(frame.File)
		}
	}
	r.addSource(path)
	return r
}

func (r *reach) addSource(path string) {
	if !strings.HasSuffix(path, ".go") || isStandard(path) || filepath.Base(path) == "_testmain.go" {
		return
	}
	f, err := parse(path)
	if err != nil {
		r.err = cmp.Or(r.err, err)
		return
	}
	if r.home = cmp.Or(r.home, f); !slices.Contains(r.own, f.source) {
		r.own = append(r.own, f.source)
	}
}

func (r *reach) doubtThat(reason string) { r.doubt = cmp.Or(r.doubt, reason) }

var (
	literalName   = regexp.MustCompile(`\.(func)?\d+$`)
	typeArguments = regexp.MustCompile(`\[.*\]`)
)

// addFunction adds a compiled function, and returns text that tells it from others.
func (r *reach) addFunction(frame runtime.Frame) string {
	name := typeArguments.ReplaceAllString(frame.Function, "")
	if !literalName.MatchString(name) {
		slash := strings.LastIndex(name, "/") + 1
		owner, _, _ := strings.Cut(name[slash:], ".")
		r.addMember(name[:slash]+owner, strings.TrimSuffix(name[strings.LastIndex(name, ".")+1:], "-fm"))
		return name
	}
	// A literal is named after the function that it was inlined in, which may
	// be of any package, so only its file tells where it belongs.
	f := parsed[frame.File]
	if f == nil || !slices.Contains(r.own, f.source) {
		if !isStandard(frame.File) {
			r.packages[filepath.Dir(frame.File)] = true
		}
		return fmt.Sprint(filepath.Base(frame.File), frame.Line)
	}
	var hashes []string
	for _, literal := range f.literalsAt(frame.Line) {
		r.add(literal)
		hashes = append(hashes, r.nodes[literal])
	}
	switch len(hashes) {
	case 0:
		r.err = cmp.Or(r.err, fmt.Errorf("line %d of %s has no function", frame.Line, frame.File))
	case 1:
		return hashes[0]
	}
	return fmt.Sprint(hashes, name)
}

// literalsAt returns the function literals that begin on a line or, if there
// are none, the innermost one around it.
func (f *file) literalsAt(line int) []code {
	var beginning, around []code
	for node := range ast.Preorder(f.File) {
		_, ok := node.(*ast.FuncLit)
		switch c := (code{node, f}); {
		case !ok || c.line() > line || f.lines.Line(c.End()) < line:
		case c.line() == line:
			beginning = append(beginning, c)
		default:
			around = []code{c}
		}
	}
	if len(beginning) > 0 {
		return beginning
	}
	return around
}

// addType adds the methods that a value of the type brings with it.
func (r *reach) addType(t reflect.Type) {
	if t.PkgPath() != "" && !r.types[t] {
		r.types[t] = true
		r.addMember(t.PkgPath(), typeArguments.ReplaceAllString(t.Name(), ""))
	}
}

// addMember adds a function, method or type, given the path of its package.
func (r *reach) addMember(path, name string) {
	path = strings.ReplaceAll(path, "%2e", ".") // as the linker writes it
	whole := path != "main" && path != "go.shape" && path != "command-line-arguments" && !strings.HasSuffix(path, "_test")
	for _, s := range r.own {
		if own := s.files[0].Name.Name; own == filepath.Base(path) || own == "main" && (!whole || path == mainPath()) {
			r.addName(s, name)
			whole = whole && own != "main"
		}
	}
	if whole {
		r.packages[path] = true
	} else if len(r.own) == 0 {
		r.err = cmp.Or(r.err, fmt.Errorf("the folder of package %s is not known", path))
	}
}

func (r *reach) addName(s *source, name string) {
	for _, c := range slices.Concat(s.byName[name], s.methods[name]) {
		r.add(c)
	}
}

// add adds a piece of code and all that it names.
func (r *reach) add(c code) {
	if _, ok := r.nodes[c]; ok {
		return
	}
	r.nodes[c] = c.hash()
	for _, path := range c.file.unnamed {
		r.packages[path] = true
	}
	var visit func(ast.Node) bool
	visit = func(node ast.Node) bool {
		r.addInput(code{node, c.file})
		switch n := node.(type) {
		case *ast.SelectorExpr:
			if path, _ := c.file.imported(n); path != "" {
				r.packages[path] = true
				return false
			}
			for _, member := range c.file.source.byName[n.Sel.Name] {
				if function, ok := member.Node.(*ast.FuncDecl); ok && function.Recv != nil {
					r.add(member)
				}
			}
			ast.Inspect(n.X, visit)
			return false
		case *ast.Field:
			ast.Inspect(n.Type, visit)
			return false
		case *ast.Ident:
			if declaration := c.file.local(n); declaration == nil {
				r.addName(c.file.source, n.Name)
			} else if !c.contains(declaration.Pos()) {
				r.addOuterLocal(code{declaration, c.file}, n.Name)
			}
		}
		return true
	}
	ast.Inspect(c.Node, visit)
}

// addOuterLocal adds a constant or a type of an enclosing function. A variable
// counts by its value instead, unless it is given a function literal, which the
// compiler may inline.
func (r *reach) addOuterLocal(declaration code, name string) {
	switch d := declaration.Node.(type) {
	case *ast.TypeSpec:
		r.add(declaration)
	case *ast.ValueSpec:
		for node := range ast.Preorder(declaration.file.File) {
			if group, ok := node.(*ast.GenDecl); ok && group.Tok == token.CONST && slices.Contains(group.Specs, ast.Spec(d)) {
				r.add(code{definition(group, d), declaration.file})
			}
		}
	case *ast.AssignStmt:
		for i, value := range d.Rhs {
			if _, ok := value.(*ast.FuncLit); ok && mentions(d.Lhs[i], name) {
				r.add(code{value, declaration.file})
			}
		}
	}
}
