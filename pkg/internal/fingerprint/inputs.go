package fingerprint

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/token"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// input is something outside the program that its code names.
type input struct{ kind, name string }

const (
	fileInput     = "file"
	variableInput = "environment variable"
	flagInput     = "flags"
)

func compareInputs(a, b input) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.name, b.name))
}

// readerKind says what a function of the standard library or of this one reads.
func readerKind(imported, member string) string {
	switch name := path.Base(imported); {
	case imported == "flag" || name == "pflag" || imported == "os" && member == "Args":
		return flagInput
	case imported == "os" && (member == "Getenv" || member == "LookupEnv"):
		return variableInput
	case imported == "os" && (member == "Open" || member == "ReadFile"), name == "sweep" && member == "Open",
		(name == "table" || name == "pattern") && strings.HasPrefix(member, "Read") && member != "Read":
		return fileInput
	}
	return ""
}

// addInput notes what a piece of code reads from outside the program.
func (r *reach) addInput(c code) {
	if readerKind(c.file.imported(c.Node)) == flagInput {
		r.inputs[input{kind: flagInput}] = true
	}
	switch n := c.Node.(type) {
	case *ast.ValueSpec:
		if len(n.Values) == 0 && embeds(c) {
			r.packages[filepath.Dir(c.file.lines.Name())] = true
		}
	case *ast.CallExpr:
		kind := readerKind(c.file.imported(n.Fun))
		if kind == "" || kind == flagInput {
			return
		}
		named := false
		for _, argument := range n.Args {
			if name, ok := c.file.stringValue(argument); ok {
				r.inputs[input{kind, name}], named = true, true
			}
		}
		if !named {
			r.doubtThat(fmt.Sprintf("it reads a %s whose name is worked out as it runs; "+
				"read that before the sweep, into a local variable%s", kind, c.site()))
		}
	}
}

// embeds reports whether a go:embed line stands just above c.
func embeds(c code) bool {
	return slices.ContainsFunc(c.file.Comments, func(group *ast.CommentGroup) bool {
		return c.file.lines.Line(group.End()) == c.line()-1 &&
			slices.ContainsFunc(group.List, func(line *ast.Comment) bool { return strings.HasPrefix(line.Text, "//go:embed") })
	})
}

// stringValue returns the value of a string literal, or of a constant that is one.
func (f *file) stringValue(e ast.Expr) (string, bool) {
	if id, ok := e.(*ast.Ident); ok && id.Obj != nil && id.Obj.Kind == ast.Con {
		if spec, ok := id.Obj.Decl.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
			e = spec.Values[0]
		}
	}
	literal, ok := e.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return "", false
	}
	text, err := strconv.Unquote(literal.Value)
	return text, err == nil
}

// read returns a hash of the input. A file's name may be a folder's, or a pattern.
func (in input) read(ctx context.Context) []byte {
	sum := sha256.New()
	switch in.kind {
	case flagInput:
		fmt.Fprintf(sum, "%q", os.Args[1:])
	case variableInput:
		fmt.Fprint(sum, os.Getenv(in.name))
	case fileInput:
		matches, _ := filepath.Glob(in.name) // a name need not be a pattern
		within, _ := filepath.Glob(filepath.Join(in.name, "*"))
		for _, name := range slices.Compact(slices.Concat([]string{in.name}, matches, within)) {
			fmt.Fprintln(sum, name, copyFile(ctx, sum, name))
		}
	}
	return sum.Sum(nil)
}

// copyFile returns the number of bytes copied. It leaves pipes and devices
// alone. If a file cannot be read, the function will say so.
func copyFile(ctx context.Context, dst io.Writer, name string) (size int64) {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return 0
	}
	file, err := os.Open(name)
	if err != nil {
		return 0
	}
	defer file.Close()
	for err == nil && ctx.Err() == nil {
		var n int64
		n, err = io.CopyN(dst, file, 1<<20)
		size += n
	}
	return size
}
