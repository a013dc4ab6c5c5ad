package fingerprint

import (
	"fmt"
	"go/ast"
	"go/token"
	"path"
	"path/filepath"
	"slices"

	"example.org/itinera/pkg/internal/guard"
)

// A binary does not say where its package-level variables are, so they count by
// their declarations. That is the whole truth unless other code changes them.

// addWrites adds the statements that change a variable that is reached, and
// notes a doubt: the source does not say whether they have run, or how often.
func (r *reach) addWrites() {
	for count := -1; count != len(r.nodes); {
		count = len(r.nodes)
		for _, s := range r.own {
			for _, f := range s.files {
				for _, declaration := range f.Decls {
					r.addWritesIn(code{declaration, f})
				}
			}
		}
	}
}

func (r *reach) addWritesIn(declaration code) {
	f := declaration.file
	ast.Inspect(declaration.Node, func(node ast.Node) bool {
		if _, reached := r.nodes[code{node, f}]; reached {
			return false
		}
		for _, target := range f.targets(node) {
			name := r.variableBehind(target, f)
			if name == "" {
				continue
			}
			if function, ok := declaration.Node.(*ast.FuncDecl); ok && function.Name.Name == "init" {
				r.add(declaration)
				return false
			}
			write := code{node, f}
			if loop, ok := node.(*ast.RangeStmt); ok {
				write.Node = loop.X
			}
			r.add(write)
			r.doubtThat(fmt.Sprintf("it reads the package-level variable %s, which the program changes as it runs; "+
				"make that a local variable%s", name, write.site()))
			break
		}
		return true
	})
}

func (c code) site() string {
	if c.file.Name.Name == "main" {
		return guard.Site(c.file.lines.Name(), c.line())
	}
	return guard.Site(filepath.Base(c.file.lines.Name()), c.line())
}

// A target is an expression that a statement may change.
type target struct {
	ast.Expr
	byReference bool // only through a slice, map or pointer that it holds
}

// targets returns what a node assigns to, takes the address of, or passes to a
// call that is made for its effect.
func (f *file) targets(node ast.Node) (targets []target) {
	switch n := node.(type) {
	case *ast.AssignStmt:
		for _, e := range n.Lhs {
			targets = append(targets, target{Expr: e})
		}
		if last := root(n.Lhs[len(n.Lhs)-1]); len(n.Lhs) == 1 && last != nil && (last.Name == "err" || last.Name == "_") {
			targets = append(targets, f.operands(n.Rhs[0])...)
		}
	case *ast.IncDecStmt:
		targets = []target{{Expr: n.X}}
	case *ast.RangeStmt:
		targets = []target{{Expr: n.Key}, {Expr: n.Value}}
	case *ast.CallExpr:
		for _, argument := range n.Args {
			if address, ok := argument.(*ast.UnaryExpr); ok && address.Op == token.AND {
				targets = append(targets, target{Expr: address.X})
			}
		}
	case *ast.ExprStmt:
		targets = f.operands(n.X)
	}
	return targets
}

// printers lists the packages whose functions only read their arguments.
var printers = []string{"figure", "fmt", "log", "notebook"}

// operands returns the receiver and the arguments of a call.
func (f *file) operands(e ast.Expr) (targets []target) {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return nil
	}
	imported, member := f.imported(call.Fun)
	if member == "Check" && len(call.Args) == 1 {
		return f.operands(call.Args[0])
	}
	if slices.Contains(printers, path.Base(imported)) {
		return nil
	}
	if method, ok := call.Fun.(*ast.SelectorExpr); ok && imported == "" {
		targets = append(targets, target{Expr: method.X})
	}
	for _, argument := range call.Args {
		targets = append(targets, target{Expr: argument, byReference: true})
	}
	return targets
}

// variableBehind names the reached package-level variable that t is a part of,
// or returns "".
func (r *reach) variableBehind(t target, f *file) string {
	id := root(t.Expr)
	if id == nil {
		return ""
	}
	if declaration := f.local(id); declaration != nil {
		if shared := aliased(declaration, id.Name, t); shared != nil {
			return r.variableBehind(target{Expr: shared, byReference: true}, f)
		}
		return ""
	}
	if imported, member := f.imported(t.Expr); r.packages[imported] && !isStandardPath(imported) && !t.byReference {
		return id.Name + "." + member
	}
	for _, c := range f.source.byName[id.Name] {
		spec, isValue := c.Node.(*ast.ValueSpec)
		if _, reached := r.nodes[c]; reached && isValue && !c.file.isMachinery(spec) &&
			(!t.byReference || mayShare(spec)) && !r.isCounter(id.Name) {
			return id.Name
		}
	}
	return ""
}

// isCounter reports whether the reached code counts in the named variable. It is
// then the function's output, which other code may reset.
func (r *reach) isCounter(name string) bool {
	isIt := func(e ast.Expr) bool { id, ok := e.(*ast.Ident); return ok && id.Name == name }
	for c := range r.nodes {
		if _, isLoneStatement := c.Node.(ast.Stmt); isLoneStatement {
			continue // it is a write from outside
		}
		for node := range ast.Preorder(c.Node) {
			switch n := node.(type) {
			case *ast.IncDecStmt:
				if isIt(n.X) && c.file.local(root(n.X)) == nil {
					return true
				}
			case *ast.SelectorExpr:
				if isIt(n.X) && n.Sel.Name == "Add" && c.file.isAtomic(name) {
					return true
				}
			}
		}
	}
	return false
}

func (f *file) isAtomic(name string) bool {
	return slices.ContainsFunc(f.source.byName[name], func(c code) bool {
		spec, ok := c.Node.(*ast.ValueSpec)
		return ok && spec.Type != nil && mentions(spec.Type, "atomic")
	})
}

// aliased returns v if the local variable was declared as "name := v", and t
// changes what the two share.
func aliased(declaration ast.Node, name string, t target) ast.Expr {
	assignment, ok := declaration.(*ast.AssignStmt)
	if !ok || len(assignment.Lhs) != len(assignment.Rhs) {
		return nil
	}
	i := slices.IndexFunc(assignment.Lhs, func(e ast.Expr) bool { return mentions(e, name) })
	if i < 0 {
		return nil
	}
	_, isElement := t.Expr.(*ast.IndexExpr)
	_, isPointee := t.Expr.(*ast.StarExpr)
	if address, ok := assignment.Rhs[i].(*ast.UnaryExpr); isElement || isPointee || ok && address.Op == token.AND {
		return assignment.Rhs[i]
	}
	return nil
}

// mayShare reports whether a copy of the variable might share memory with it.
func mayShare(spec *ast.ValueSpec) bool {
	if id := spec.Names[0]; id.Obj != nil && id.Obj.Kind == ast.Con {
		return false
	}
	return len(spec.Values) == 0 || slices.ContainsFunc(spec.Values, func(e ast.Expr) bool {
		switch e.(type) {
		case *ast.BasicLit, *ast.BinaryExpr, *ast.FuncLit:
			return false
		}
		return true
	})
}

// isMachinery reports whether a variable is a context, a lock or the like.
func (f *file) isMachinery(spec *ast.ValueSpec) bool {
	e := spec.Type
	if len(spec.Values) == 1 {
		if call, ok := spec.Values[0].(*ast.CallExpr); ok {
			e = call.Fun
		}
	}
	imported, member := f.imported(e)
	return slices.Contains(machinery, imported) && imported != "os" || member == "Context" || member == "NotifyContext"
}
