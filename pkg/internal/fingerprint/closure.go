package fingerprint

import (
	"encoding/binary"
	"iter"
	"reflect"
	"runtime"
	"runtime/debug"
	"sort"
	"sync"
	"unsafe"
)

// A function value points to a struct of the code's address and the captured
// variables. Package reflect does not give that struct's type, but the code that
// makes a closure does: it loads the type's address to allocate the struct, and
// the next address that it loads is the function's. The tests hold this to each
// version of Go, and where it fails the fingerprint has a Doubt.

// captured returns the struct behind a function value, or the zero Value if it
// captures nothing. ok is false if the struct's type cannot be found.
func captured(f reflect.Value) (variables reflect.Value, ok bool) {
	closure := *(*unsafe.Pointer)(addressable(f).Addr().UnsafePointer())
	entry := f.UnsafePointer()
	t, known := closureTypes[entry]
	// One that lies in the binary, and not in the heap, captures nothing.
	if distance := int64(uintptr(closure)) - int64(uintptr(entry)); unsafe.Sizeof(entry) == 8 && distance > 0 && distance < 1<<31 {
		return reflect.Value{}, true
	}
	if !known {
		t = findClosureType(entry)
		closureTypes[entry] = t
	}
	if t == nil {
		return reflect.Value{}, false
	}
	return reflect.NewAt(t, closure).Elem(), true
}

var closureTypes = map[unsafe.Pointer]reflect.Type{}

func findClosureType(entry unsafe.Pointer) reflect.Type {
	code := machineCode()
	start := unsafe.Pointer(unsafe.SliceData(code))
	wanted, previous := int(uintptr(entry)-uintptr(start)), 0
	for offset := range addressLoads(code) {
		if offset == wanted && previous >= len(code) {
			if t := closureTypeAt(unsafe.Add(start, previous)); t != nil {
				return t
			}
		}
		previous = offset
	}
	return nil
}

// machineCode returns the code of all the program's Go functions.
var machineCode = sync.OnceValue(func() []byte {
	inside := reflect.ValueOf(runtime.GC).UnsafePointer()
	extent := func(direction int) int {
		return sort.Search(1<<30, func(n int) bool { return runtime.FuncForPC(uintptr(inside)+uintptr(direction*n)) == nil })
	}
	before := (extent(-1) - 1) &^ 3
	return unsafe.Slice((*byte)(unsafe.Add(inside, -before)), before+extent(1))
})

// addressLoads yields, in order, the addresses that the code loads into
// registers, counted from its start. It knows amd64 and arm64.
func addressLoads(code []byte) iter.Seq[int] {
	start := int(uintptr(unsafe.Pointer(unsafe.SliceData(code))) % 4096)
	return func(yield func(int) bool) {
		for i := 0; runtime.GOARCH == "amd64" && i+7 <= len(code); i++ {
			isLEA := code[i+1] == 0x8d && code[i]&0xfb == 0x48 && code[i+2]&0xc7 == 5 // LEAQ offset(IP), register
			if isLEA && !yield(i+7+int(int32(binary.LittleEndian.Uint32(code[i+3:])))) {
				return
			}
		}
		for i := 0; runtime.GOARCH == "arm64" && i+8 <= len(code); i += 4 {
			adrp, add := binary.LittleEndian.Uint32(code[i:]), binary.LittleEndian.Uint32(code[i+4:])
			if adrp&0x9f000000 != 0x90000000 || add&0xffc00000 != 0x91000000 {
				continue
			}
			pages := int(int32(adrp>>5<<13|adrp>>29&3<<11) >> 11)
			if !yield((start+i)&^4095 - start + pages<<12 + int(add>>10&4095)) {
				return
			}
		}
	}
}

// closureTypeAt returns the type described at p if it is a closure's, or nil.
func closureTypeAt(p unsafe.Pointer) (t reflect.Type) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil { // p is not a type
			t = nil
		}
	}()
	var value any
	*(*unsafe.Pointer)(unsafe.Pointer(&value)) = p // an interface begins with its type
	t = reflect.TypeOf(value)
	if t.Kind() != reflect.Struct || t.Field(0).Type != reflect.TypeFor[uintptr]() || t.Field(0).Name != "F" {
		return nil
	}
	return t
}
