package kernel

import (
	"fmt"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/cpu"
)

// NoteMissingFMA says, once, that this processor leaves fused multiply-adds to
// software. Whatever is about to need many of them calls it.
var NoteMissingFMA = sync.OnceFunc(func() {
	if runtime.GOARCH == "amd64" && !cpu.X86.HasFMA {
		fmt.Fprintln(os.Stderr, "itinera: this processor has no fused multiply-add (FMA), so networks and typed maps give the same results "+
			"many times more slowly; in a virtual machine, pass the host's processor type through")
	}
})
