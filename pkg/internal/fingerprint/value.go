package fingerprint

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// values hashes data by content, and tells code of the functions and types in it.
type values struct {
	hash hash.Hash
	code *reach
	seen map[reference]int // in order of meeting, which ends cycles
}

type reference struct {
	address unsafe.Pointer
	length  int
	t       reflect.Type
}

func newValues(code *reach) *values {
	return &values{hash: sha256.New(), code: code, seen: map[reference]int{}}
}

// machinery lists the packages whose values steer a program but not its results.
var machinery = []string{"context", "internal/sync", "log", "log/slog", "os", "reflect", "sync", "testing"}

func (h *values) add(v reflect.Value) {
	t := v.Type()
	if slices.Contains(machinery, t.PkgPath()) {
		return
	}
	h.code.addType(t)
	switch v.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Slice, reflect.Func, reflect.Interface:
		if v.IsNil() {
			h.number(-1)
			return
		}
	default:
	}
	switch v.Kind() {
	case reflect.String:
		h.number(v.Len())
		h.hash.Write([]byte(v.String()))
	case reflect.Interface:
		if !slices.Contains(machinery, v.Elem().Type().PkgPath()) {
			fmt.Fprintln(h.hash, v.Elem().Type())
		}
		h.add(v.Elem())
	case reflect.Pointer:
		if t.PkgPath() == "go.shape" { // generic code has one type for all pointers
			h.code.doubtThat("it captures a pointer whose type is a type parameter, which cannot be followed; give it a concrete type")
		} else if h.firstVisit(v.UnsafePointer(), 0, t) {
			h.add(v.Elem())
		}
	case reflect.Slice:
		if h.number(v.Len()); v.Len() > 0 && h.firstVisit(v.UnsafePointer(), v.Len(), t) {
			h.addElements(v)
		}
	case reflect.Array:
		h.addElements(addressable(v))
	case reflect.Map:
		if h.firstVisit(v.UnsafePointer(), 0, t) {
			h.addEntries(v)
		}
	case reflect.Struct:
		h.addFields(addressable(v))
	case reflect.Func:
		h.addFunction(v)
	case reflect.UnsafePointer:
		if !v.IsNil() {
			h.code.doubtThat("it captures an atomic or unsafe pointer, which cannot be followed; capture the value instead")
		}
	case reflect.Chan, reflect.Uintptr: // an address differs from run to run
	default:
		h.addMemory(addressable(v), 1)
	}
}

func (h *values) number(n int) { h.hash.Write(binary.AppendVarint(nil, int64(n))) }

func (h *values) firstVisit(address unsafe.Pointer, length int, t reflect.Type) bool {
	r := reference{address, length, t}
	order := h.seen[r]
	if h.number(order); order == 0 {
		h.seen[r] = len(h.seen) + 1
	}
	return order == 0
}

// addMemory adds the n numbers that begin at first.
func (h *values) addMemory(first reflect.Value, n int) {
	h.number(int(first.Kind()))
	h.hash.Write(unsafe.Slice((*byte)(first.Addr().UnsafePointer()), n*int(first.Type().Size())))
}

func (h *values) addElements(v reflect.Value) {
	element := v.Type().Elem()
	if v.Len() > 0 && element.Kind() <= reflect.Complex128 && element.Kind() != reflect.Uintptr {
		h.code.addType(element)
		h.addMemory(v.Index(0), v.Len())
		return
	}
	for i := range v.Len() {
		h.add(v.Index(i))
	}
}

// addEntries adds a map's entries in the order of their keys' hashes.
func (h *values) addEntries(v reflect.Value) {
	type entry struct {
		key   []byte
		value reflect.Value
	}
	var entries []entry
	for key, value := range v.Seq2() {
		keyHash := newValues(h.code)
		keyHash.seen[reference{v.UnsafePointer(), 0, v.Type()}] = 1
		keyHash.add(key)
		entries = append(entries, entry{keyHash.hash.Sum(nil), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
	h.number(len(entries))
	for _, e := range entries {
		h.hash.Write(e.key)
		h.add(e.value)
	}
}

// addFields leaves out a Progress function, and fields tagged `fingerprint:"-"`.
func (h *values) addFields(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *atomic.Int32:
		fmt.Fprintln(h.hash, p.Load())
	case *atomic.Int64:
		fmt.Fprintln(h.hash, p.Load())
	case *atomic.Uint32:
		fmt.Fprintln(h.hash, p.Load())
	case *atomic.Uint64:
		fmt.Fprintln(h.hash, p.Load())
	case *atomic.Bool:
		fmt.Fprintln(h.hash, p.Load())
	case *time.Time:
		fmt.Fprintln(h.hash, p.UnixNano())
	default:
		for i := range v.NumField() {
			defer hold(field(v, i))()
		}
		for i := range v.NumField() {
			about := v.Type().Field(i)
			if about.Tag.Get("fingerprint") != "-" && (about.Name != "Progress" || about.Type.Kind() != reflect.Func) {
				h.add(field(v, i))
			}
		}
	}
}

// hold locks v if it is a mutex, since it may guard the fields beside it from
// another goroutine. It gives up on one that stays locked: the caller may hold it.
func hold(v reflect.Value) (release func()) {
	type mutex interface {
		sync.Locker
		TryLock() bool
	}
	if v = reflect.Indirect(v); v.IsValid() && v.Type().PkgPath() == "sync" {
		m, ok := reflect.TypeAssert[mutex](v.Addr())
		for try := 0; ok && try < 100; try++ {
			if m.TryLock() {
				return m.Unlock
			}
			time.Sleep(100 * time.Microsecond)
		}
	}
	return func() {}
}

func (h *values) addFunction(f reflect.Value) {
	fmt.Fprintln(h.hash, h.code.addFunction(frameAt(f.Pointer())))
	variables, ok := captured(f)
	switch {
	case !ok:
		h.code.doubtThat("the variables that it captures cannot be read in this build")
	case variables.IsValid() && h.firstVisit(variables.Addr().UnsafePointer(), 0, variables.Type()):
		h.addFields(variables)
	}
}

// field returns a field of an addressable struct, readable even if unexported.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}
