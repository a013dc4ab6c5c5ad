// Package imports gives a cell's program the imports that it needs. Unlike
// goimports, it looks only where a cell can import from, in a fixed order, so it
// is quick, needs no network, and chooses alike on every machine.
package imports

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Fix returns the source of a main package without its unused imports, and with
// those that it lacks. If it uses ctx and does not declare it, ctx is declared
// as the context that an interrupt cancels. A name that no package has is left
// for the compiler to report.
func Fix(filename string, source []byte, w Workspace) ([]byte, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, filename, source, 0)
	if err != nil {
		return nil, err
	}
	wanted, usesContext := undeclared(file)

	var fixed bytes.Buffer
	fixed.WriteString("package main\n\n")
	keep := func(spec *ast.ImportSpec) {
		fmt.Fprintf(&fixed, "import %s\n", source[files.Position(spec.Pos()).Offset:files.Position(spec.End()).Offset])
	}
	var unused []*ast.ImportSpec
	for _, spec := range file.Imports {
		if name := importName(spec); name == "_" || name == "." || wanted[name] != nil {
			keep(spec)
			delete(wanted, name)
		} else if spec.Name == nil {
			unused = append(unused, spec)
		}
	}
	index := newIndex(w)
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if found := index.find(name, wanted[name]); found != "" {
			// GoNB tells imports apart by alias, or else by the last element, which can be "v2".
			fmt.Fprintf(&fixed, "import %s %q\n", name, found)
			continue
		}
		for _, spec := range unused { // a package need not be named as its path suggests
			if w.packageName(importPath(spec)) == name {
				keep(spec)
			}
		}
	}
	if usesContext {
		fmt.Fprintf(&fixed, "import _notebook %q\n\nvar ctx = _notebook.Context()\n", w.Module()+"/pkg/notebook")
	}

	end := file.Name.End()
	for _, decl := range file.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			end = d.End()
		}
	}
	fixed.Write(bytes.TrimLeft(source[files.Position(end).Offset:], "; \t"))
	return fixed.Bytes(), nil
}

// undeclared returns the names that file selects from each identifier that it
// does not declare, and whether it uses an undeclared ctx.
func undeclared(file *ast.File) (selected map[string][]string, usesContext bool) {
	free := map[*ast.Ident]bool{}
	for _, name := range file.Unresolved { // go/types would need the imports that are being sought
		free[name] = name.Name != "ctx"
		usesContext = usesContext || name.Name == "ctx"
	}
	selected = map[string][]string{}
	ast.Inspect(file, func(node ast.Node) bool {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if x, ok := selector.X.(*ast.Ident); ok && free[x] && !slices.Contains(selected[x.Name], selector.Sel.Name) {
				selected[x.Name] = append(selected[x.Name], selector.Sel.Name)
			}
		}
		return true
	})
	return selected, usesContext
}

func importPath(spec *ast.ImportSpec) string {
	unquoted, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return unquoted
}

func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	return assumedName(importPath(spec))
}

var majorVersion = regexp.MustCompile(`[./]v\d+$`)

// assumedName returns the name that a package has by convention.
func assumedName(importPath string) string {
	return strings.TrimPrefix(path.Base(majorVersion.ReplaceAllString(importPath, "")), "go-")
}
