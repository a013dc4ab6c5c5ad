//go:build (amd64 || arm64) && (linux || darwin) && !purego

package jit

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"

	"example.org/itinera/pkg/internal/kernel"
)

// newMachine returns nil where the interpreter is to run.
func newMachine(shape Shape) machine {
	switch isa := kernel.Active(); {
	case isa == kernel.NEON:
		return neon{min(2, 1+int(shape))}
	case isa == kernel.Go:
		return nil
	case shape == Single:
		return x86{lanes: 1}
	case isa == kernel.AVX2:
		return x86{lanes: 4}
	}
	return x86{lanes: 8}
}

// executable is machine code, which is unmapped when it is no longer reachable.
type executable struct{ code []byte }

// newExecutable returns nil if the system refuses.
func newExecutable(code []byte) *executable {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	e := &executable{memory}
	runtime.AddCleanup(e, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	copy(memory, code)
	if unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC) != nil {
		return nil
	}
	return e
}

func (e *executable) address(offset int) uintptr { return uintptr(unsafe.Pointer(&e.code[offset])) }

func (e *executable) call(entry uintptr, rows, constants *float64, lanes, repeats int) {
	jump(entry, rows, constants, lanes, repeats)
	runtime.KeepAlive(e)
}

// jump puts its arguments where the generated function expects them. That uses
// no stack, and returns to jump's caller.
//
//go:noescape
func jump(entry uintptr, rows, constants *float64, lanes, repeats int)
