//go:build !((amd64 || arm64) && (linux || darwin)) || purego

package jit

func newMachine(Shape) machine { return nil }

type executable struct{}

func newExecutable([]byte) *executable                         { return nil }
func (*executable) address(int) uintptr                        { return 0 }
func (*executable) call(uintptr, *float64, *float64, int, int) {}
