package sweep

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"sync"

	"github.com/google/renameio/v2/maybe"

	"example.org/itinera/pkg/internal/fingerprint"
	"example.org/itinera/pkg/internal/guard"
)

// The author of a points file is the function that computed it. The file's name
// ends with the author's fingerprint, unless an early library wrote it.
const (
	authorPrefix = "-by-"
	aliasSuffix  = ".alias"
)

var (
	authorInName = regexp.MustCompile(authorPrefix + `([0-9a-f]{16})\` + pointsSuffix + `$`)
	aliasContent = regexp.MustCompile(`^[0-9a-f]{16}\n$`)
)

// authorOf returns the author of the named points file, or "" if it has none.
func authorOf(name string) string {
	if match := authorInName.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}

// author is the function of a run, as a store knows it.
type author struct {
	id          string
	fingerprint fingerprint.Fingerprint
}

// doubtfulRuns counts this program's runs by store and fingerprint.
var doubtfulRuns = struct {
	sync.Mutex
	count map[string]int
}{count: map[string]int{}}

func identify(ctx context.Context, function any, store string) author {
	a := author{fingerprint: fingerprint.Of(ctx, function)}
	a.id = a.fingerprint.ID
	if a.fingerprint.Doubt != "" {
		// What the fingerprint cannot see may change from one run of a program
		// to its next, as in a loop, so each counts as another function.
		doubtfulRuns.Lock()
		defer doubtfulRuns.Unlock()
		key := store + a.id
		doubtfulRuns.count[key]++
		sum := sha256.Sum256(fmt.Append(nil, a.id, doubtfulRuns.count[key]))
		a.id = fmt.Sprintf("%x", sum[:8])
	} else if target, err := os.ReadFile(filepath.Join(store, a.id+aliasSuffix)); err == nil && aliasContent.Match(target) {
		a.id = string(target[:len(target)-1])
	}
	return a
}

// recordAlias notes the fingerprint that the function has after a run. One that
// counts its calls, or fills a cache, is still the same function.
func (a author) recordAlias(ctx context.Context, store string) {
	if a.fingerprint.Doubt != "" {
		return
	}
	after := a.fingerprint.Retake(context.WithoutCancel(ctx))
	if after.ID != a.fingerprint.ID && after.ID != a.id {
		// Without this file, points are only checked again.
		_ = maybe.WriteFile(filepath.Join(store, after.ID+aliasSuffix), []byte(a.id+"\n"), 0o666)
	}
}

// notices is a variable so that tests can read it.
var notices io.Writer = os.Stderr

// notify tells the user at once of something that a Result would tell too late,
// or too quietly.
func notify(format string, args ...any) {
	fmt.Fprintln(notices, guard.Printable("sweep: "+fmt.Sprintf(format, args...)))
}

// warn is notify for what belongs in the Warnings too.
func (s *sheet) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
	notify("WARNING: "+format, args...)
}
