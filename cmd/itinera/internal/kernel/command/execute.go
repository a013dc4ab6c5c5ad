//go:build ignore

package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/janpfeifer/gonb/common"
	"github.com/janpfeifer/gonb/internal/goexec"
	"github.com/janpfeifer/gonb/internal/kernel"
	"github.com/janpfeifer/gonb/internal/specialcmd"

	"github.com/janpfeifer/gonb/itinera/failure"
)

// startedSource is part of every cell's program. Its file sorts after main.go,
// so the mark is left once the cells' variables and init functions have run.
// The ballast is never touched. It keeps a small heap from being collected every 4 MB.
const startedSource = `package main

import _os "os"

var _ballast []byte

func init() {
	_ballast = make([]byte, 16<<20)
	if dir := _os.Getenv("GONB_TMP_DIR"); dir != "" {
		_ = _os.WriteFile(dir+"/started", nil, 0o600)
	}
}
`

// execute runs a cell. If it fails, the cells that wait behind it are not run.
func (s *server) execute(msg kernel.Message) {
	r := decode(msg)
	if r.StoreHistory {
		s.kernel.ExecCounter++
	}
	count := s.kernel.ExecCounter
	if !r.Silent {
		_ = kernel.PublishExecuteInput(msg, r.Code)
	}
	s.kernel.Interrupted.Store(false)
	c := newCell(msg)
	s.latest.Store(c)

	reply := object{"status": "ok", "user_expressions": object{}}
	err := recovering(func() error { return s.run(c, count, strings.Split(r.Code, "\n")) })
	if err != nil {
		reply = errorContent(err.Error())
		_ = c.Publish("error", object{"ename": reply["ename"], "evalue": reply["evalue"], "traceback": reply["traceback"]})
	}
	reply["execution_count"] = count
	var waiting []kernel.Message
	if r.StopOnError && (err != nil || s.kernel.Interrupted.Load()) {
		waiting = s.drain()
	}
	c.end(reply)
	for _, msg := range waiting {
		if kind(msg) == "execute_request" {
			abort(msg)
		} else {
			s.answerInTurn(msg)
		}
	}
}

// abort answers a request for a cell that is not run.
func abort(msg kernel.Message) {
	_ = kernel.PublishKernelStatus(msg, kernel.StatusBusy)
	_ = msg.Reply("execute_reply", object{"status": "aborted", "execution_count": nil})
	_ = kernel.PublishKernelStatus(msg, kernel.StatusIdle)
}

// drain empties the queue. Run All may still be sending when its first cell fails.
func (s *server) drain() (waiting []kernel.Message) {
	for {
		select {
		case msg := <-s.queue:
			waiting = append(waiting, msg)
		case <-time.After(200 * time.Millisecond):
			return waiting
		}
	}
}

func errorContent(text string) object {
	return object{"status": "error", "ename": "ERROR", "evalue": text, "traceback": strings.Split(text, "\n")}
}

// recovering turns a panic of GoNB's into an error, so that the declarations survive it.
func recovering(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("GoNB could not read this cell (%v). Check its lines that begin with %% or !.", cause)
		}
	}()
	return f()
}

// run runs a cell's lines. Its error is the whole text to show.
func (s *server) run(c *cell, count int, lines []string) error {
	defer s.state.PostExecuteCell()
	s.sources[count] = lines
	if special, err := specialcmd.ExecuteSpecialCell(c, s.state, lines); special {
		return err
	}
	if err := failure.CheckOneBody(lines); err != nil { // GoNB would panic where we cannot recover
		return err
	}
	magic := common.MakeSet[int]()
	if err := specialcmd.Parse(c, s.state, true, lines, magic); err != nil {
		return err
	}
	if s.kernel.Interrupted.Load() || goexec.IsEmptyLines(lines, magic) && !s.state.CellIsTest {
		return nil
	}

	mark := filepath.Join(s.state.TempDir, "started")
	_ = os.Remove(mark)
	before := s.state.Definitions
	if onlyAdds(before, lines) {
		_ = os.Setenv(idleVariable, "1")
		defer os.Unsetenv(idleVariable)
		defer os.Remove(s.state.BinaryPath())
	}
	output := newProgramOutput(c, s.state)
	err := s.state.ExecuteCell(output, count, lines, magic)
	exit, exited := errors.AsType[*exec.ExitError](err)
	stderr := output.close(exited)
	if err == nil {
		return nil
	}

	notebook := failure.Notebook{Cell: count, Sources: s.sources, Declarations: declarations(s.state.Definitions)}
	if rejected, ok := errors.AsType[*goexec.GonbError](err); ok {
		return errors.New(notebook.ExplainBuild(problems(rejected)))
	}
	if !exited {
		return err
	}
	_, err = os.Stat(mark)
	if err != nil { // or what failed would fail again in every later cell
		s.state.Definitions = before
	}
	return errors.New(notebook.ExplainExit(failure.Exit{
		Status: exit.String(), Stderr: stderr, Started: err == nil, Interrupted: s.kernel.Interrupted.Load(),
	}))
}

// onlyAdds reports whether a cell is nothing but new constants, types and functions,
// so that its program would do just what earlier cells' variables have done.
func onlyAdds(known *goexec.Declarations, lines []string) bool {
	file, err := parser.ParseFile(token.NewFileSet(), "", "package main\n"+strings.Join(lines, "\n"), 0)
	if err != nil {
		return false
	}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.GenDecl:
			if d.Tok == token.VAR || d.Tok == token.IMPORT {
				return false
			}
		case *ast.FuncDecl:
			// GoNB knows a method as Type~name.
			isKnown := func(key string) bool { return key[strings.LastIndex(key, "~")+1:] == d.Name.Name }
			if d.Name.Name == "main" || strings.HasPrefix(d.Name.Name, "init") || slices.ContainsFunc(common.SortedKeys(known.Functions), isKnown) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(common.SortedKeys(file.Scope.Objects), func(name string) bool {
		return known.Constants[name] != nil || known.Types[name] != nil
	})
}

func problems(rejected *goexec.GonbError) []failure.Problem {
	raw := strings.Split(rejected.Error(), "\n")
	var list []failure.Problem
	for i, line := range rejected.Lines {
		p := failure.Problem{Text: raw[i]}
		// GoNB also takes a library's domain.go for the cells' main.go.
		if name, _, _ := strings.Cut(filepath.Base(strings.TrimSpace(line.Location)), ":"); name == goexec.MainGo || name == goexec.MainTestGo {
			p.Text = line.Message
			_, _ = fmt.Sscanf(line.CellInfo, "Cell[%d]: Line %d", &p.Cell, &p.Line) // not every line comes from a cell
		}
		list = append(list, p)
	}
	return list
}

func declarations(d *goexec.Declarations) []failure.Declaration {
	var list []failure.Declaration
	add := func(name string, at goexec.CellLines, runs bool) {
		if len(at.Lines) > 0 {
			list = append(list, failure.Declaration{Name: name, Cell: at.Id, First: at.Lines[0] + 1, Last: slices.Max(at.Lines) + 1, Runs: runs})
		}
	}
	for name, v := range d.Variables {
		add(name, v.CellLines, strings.ContainsAny(v.ValueDefinition, "(["))
	}
	for name, f := range d.Functions {
		add(name, f.CellLines, name == "init" || strings.HasPrefix(name, goexec.InitFunctionPrefix))
	}
	for name, t := range d.Types {
		add(name, t.CellLines, false)
	}
	for name, c := range d.Constants {
		add(name, c.CellLines, false)
	}
	for name, i := range d.Imports {
		add(name, i.CellLines, false)
	}
	slices.SortFunc(list, func(a, b failure.Declaration) int { return strings.Compare(a.Name, b.Name) })
	return list
}
