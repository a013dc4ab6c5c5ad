// Package fingerprint identifies a function value by all that it reaches, so
// that stored results can be tied to the function that computed them.
//
// A fingerprint is a hash of:
//
//   - the tokens of the function, and of the declarations of its package that
//     it reaches, directly or not (reach.go);
//   - the files of the other packages that those import (library.go);
//   - the present values of the variables that it captures (value.go);
//   - the files, environment variables and flags that its code names (inputs.go);
//   - the version of Go.
//
// It does not depend on comments, line numbers, the program's folder, or code
// that the function does not reach. Where the source is not at hand, the
// program's whole binary stands for the code.
package fingerprint

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"
)

// Fingerprint identifies a function.
type Fingerprint struct {
	// ID is 16 hexadecimal digits.
	ID string
	// Doubt, if it is not empty, says why the function may give other values
	// though its ID is the same, and what would remove the doubt.
	Doubt string

	function reflect.Value
	inputs   map[input][]byte // as they were first read
}

// analysis guards the caches of source files, packages and closure types.
var analysis sync.Mutex

// Of returns the fingerprint of f, which must be a function and not nil. If ctx
// is cancelled, the result must not be used.
func Of[F any](ctx context.Context, f F) Fingerprint {
	return Fingerprint{function: reflect.ValueOf(f), inputs: map[input][]byte{}}.Retake(ctx)
}

// Retake returns the fingerprint that the function has now. It differs if the
// function has changed what it captures, such as a counter or a cache. Files
// and the environment are not read again.
func (p Fingerprint) Retake(ctx context.Context) Fingerprint {
	analysis.Lock()
	defer analysis.Unlock()
	code := newReach(frameAt(p.function.Pointer()).File)
	values := newValues(code)
	values.add(p.function)
	code.addWrites()
	library, err := libraryHash(ctx, code)
	sum := sha256.New()
	fmt.Fprintf(sum, "%s %q %x %x\n", runtime.Version(), linkedValues(), values.hash.Sum(nil), library)
	for _, hash := range slices.Sorted(maps.Values(code.nodes)) {
		fmt.Fprintln(sum, hash)
	}
	for _, in := range slices.SortedFunc(maps.Keys(code.inputs), compareInputs) {
		if _, ok := p.inputs[in]; !ok {
			p.inputs[in] = in.read(ctx)
		}
		fmt.Fprintf(sum, "%q %x\n", in, p.inputs[in])
	}
	p.Doubt = code.doubt
	if err != nil {
		fmt.Fprintln(sum, programHash())
		p.Doubt = fmt.Sprintf("its source cannot be examined (%v), so a change in a package-level variable or a file would go unseen", err)
	}
	p.ID = fmt.Sprintf("%x", sum.Sum(nil)[:8])
	return p
}

// frameAt describes the function that begins at pc, not one inlined there.
func frameAt(pc uintptr) runtime.Frame {
	// A frame is looked up by its return address, and inlined frames are
	// expanded only if another address follows.
	frames := runtime.CallersFrames([]uintptr{pc + 1, 0})
	for {
		if frame, more := frames.Next(); frame.Func != nil || !more {
			return frame
		}
	}
}

// linkedValues returns the build's tags, and the variables that the linker set.
func linkedValues() (values []string) {
	for _, s := range buildInfo().Settings {
		if s.Key == "-tags" || s.Key == "-ldflags" && strings.Contains(s.Value, "-X") {
			values = append(values, s.Value)
		}
	}
	return values
}

// OpenProgram opens the running binary. On Linux that works even if its file
// has been replaced, as a notebook's is at each cell.
func OpenProgram() (*os.File, error) {
	if file, err := os.Open("/proc/self/exe"); err == nil {
		return file, nil
	}
	name, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return os.Open(name)
}

var (
	started      = time.Now()
	inBuildCache = regexp.MustCompile(`[0-9a-f]{64}-d$`)
)

// builtAt is the last time at which the binary is known to have matched its source.
var builtAt = sync.OnceValues(func() (time.Time, error) {
	if name, err := os.Executable(); err == nil && inBuildCache.MatchString(filepath.Dir(name)) {
		return started, nil // "go run" has just found it up to date
	}
	file, err := OpenProgram()
	if err != nil {
		return time.Time{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
})

// programHash identifies the binary or, if that cannot be read, the process.
var programHash = sync.OnceValue(func() string {
	sum := sha256.New()
	file, err := OpenProgram()
	if err == nil {
		defer file.Close()
		_, err = io.Copy(sum, file)
	}
	if err != nil {
		return fmt.Sprint(os.Getpid())
	}
	return string(sum.Sum(nil))
})

// readSource reads a file that the program was built from. One that has been
// edited since no longer says what the program does.
func readSource(path string) ([]byte, error) {
	built, err := builtAt()
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err != nil || info.ModTime().After(built) {
		return nil, fmt.Errorf("%s is newer than the program", path)
	}
	return text, nil
}
