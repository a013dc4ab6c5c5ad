package fingerprint

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// source is the parsed source of a package, with its test files in a test.
type source struct {
	files   []*file
	byName  map[string][]code // package-level declarations, and methods by their names
	methods map[string][]code // exported methods, by their receiver's type
}

type file struct {
	*ast.File
	source  *source
	lines   *token.File
	text    []byte
	imports map[string]string // paths by name
	unnamed []string          // imports that cannot be told by a name
}

// code is a piece of a file.
type code struct {
	ast.Node
	file *file
}

func (c code) line() int { return c.file.lines.Line(c.Pos()) }

func (c code) contains(pos token.Pos) bool { return c.Pos() <= pos && pos < c.End() }

// hash is blind to comments and spacing.
func (c code) hash() string {
	text := c.file.text[c.file.lines.Offset(c.Pos()):c.file.lines.Offset(c.End())]
	var tokens scanner.Scanner
	tokens.Init(token.NewFileSet().AddFile("", -1, len(text)), text, nil, 0)
	sum := sha256.New()
	for _, kind, literal := tokens.Scan(); kind != token.EOF; _, kind, literal = tokens.Scan() {
		if kind == token.SEMICOLON {
			literal = "" // it may be a line's end
		}
		fmt.Fprintf(sum, "%v %q\n", kind, literal)
	}
	return string(sum.Sum(nil))
}

var (
	positions = token.NewFileSet()
	parsed    = map[string]*file{} // by path
)

// parse returns the file at path, having parsed its whole package.
func parse(path string) (*file, error) {
	if f := parsed[path]; f != nil {
		return f, nil
	}
	if !filepath.IsAbs(path) {
		return nil, fmt.Errorf("the program does not say where %s is, as after go build -trimpath", path)
	}
	wanted, err := packageName(path)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	s := &source{byName: map[string][]code{}, methods: map[string][]code{}}
	for _, entry := range entries {
		other := filepath.Join(filepath.Dir(path), entry.Name())
		unlinked := strings.HasSuffix(other, "_test.go") && !strings.HasSuffix(buildInfo().Path, ".test")
		if unlinked || !strings.HasSuffix(other, ".go") || strings.ContainsAny(entry.Name()[:1], "._") {
			continue
		}
		if name, _ := packageName(other); name == wanted {
			if err := s.addFile(other); err != nil {
				return nil, err
			}
		}
	}
	for _, f := range s.files {
		parsed[f.lines.Name()] = f
	}
	if parsed[path] == nil {
		return nil, fmt.Errorf("%s is not a Go file of its folder", path)
	}
	return parsed[path], nil
}

func packageName(path string) (string, error) {
	syntax, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.PackageClauseOnly)
	if err != nil {
		return "", err
	}
	return syntax.Name.Name, nil
}

func (s *source) addFile(path string) error {
	text, err := readSource(path)
	if err != nil {
		return err
	}
	syntax, err := parser.ParseFile(positions, path, text, parser.ParseComments)
	if err != nil {
		return err
	}
	f := &file{File: syntax, source: s, lines: positions.File(syntax.Pos()), text: text, imports: map[string]string{}}
	s.files = append(s.files, f)
	f.nameImports()
	for _, declaration := range f.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			s.declare(d.Name, code{d, f})
			if d.Recv != nil && len(d.Recv.List) == 1 && d.Name.IsExported() {
				if receiver := root(d.Recv.List[0].Type); receiver != nil {
					s.methods[receiver.Name] = append(s.methods[receiver.Name], code{d, f})
				}
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				for _, name := range declaredNames(spec) {
					s.declare(name, code{definition(d, spec), f})
				}
			}
		}
	}
	return nil
}

func (s *source) declare(name *ast.Ident, c code) {
	if name.Name != "_" && name.Name != "main" && name.Name != "init" {
		s.byName[name.Name] = append(s.byName[name.Name], c)
	}
}

func declaredNames(spec ast.Spec) []*ast.Ident {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		return spec.Names
	case *ast.TypeSpec:
		return []*ast.Ident{spec.Name}
	}
	return nil
}

// definition returns spec, or its whole group if its place there sets its value.
func definition(group *ast.GenDecl, spec ast.Spec) ast.Node {
	if constant, ok := spec.(*ast.ValueSpec); ok && group.Tok == token.CONST {
		if len(constant.Values) == 0 || mentions(spec, "iota") {
			return group
		}
	}
	return spec
}

func mentions(node ast.Node, name string) bool {
	for n := range ast.Preorder(node) {
		if id, ok := n.(*ast.Ident); ok && id.Name == name {
			return true
		}
	}
	return false
}

var majorVersion = regexp.MustCompile(`[/.]v\d+$`)

// nameImports takes a package's name to be the end of its path, if the file
// uses that name.
func (f *file) nameImports() {
	for _, spec := range f.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		name := path.Base(majorVersion.ReplaceAllString(imported, ""))
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if name == "." || name == "_" || !slices.ContainsFunc(f.Unresolved, func(id *ast.Ident) bool { return id.Name == name }) {
			f.unnamed = append(f.unnamed, imported)
		} else {
			f.imports[name] = imported
		}
	}
}

// imported returns the path and the member of an expression such as math.Pi.
func (f *file) imported(e ast.Node) (path, member string) {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		if id, ok := selector.X.(*ast.Ident); ok && f.local(id) == nil && f.imports[id.Name] != "" {
			return f.imports[id.Name], selector.Sel.Name
		}
	}
	return "", ""
}

// local returns the declaration of id, if that lies inside a function. The
// parser's resolution is enough for that, and go/types would need every import.
func (f *file) local(id *ast.Ident) ast.Node {
	if id.Obj == nil || f.Scope.Lookup(id.Name) == id.Obj {
		return nil
	}
	declaration, _ := id.Obj.Decl.(ast.Node)
	return declaration
}

// root returns the x of x, x.f, x[i], x[i:], *x and &x, or nil.
func root(e ast.Expr) *ast.Ident {
	for {
		switch outer := e.(type) {
		case *ast.Ident:
			return outer
		case *ast.SelectorExpr:
			e = outer.X
		case *ast.IndexExpr:
			e = outer.X
		case *ast.IndexListExpr:
			e = outer.X
		case *ast.SliceExpr:
			e = outer.X
		case *ast.StarExpr:
			e = outer.X
		case *ast.UnaryExpr:
			e = outer.X
		case *ast.ParenExpr:
			e = outer.X
		default:
			return nil
		}
	}
}
