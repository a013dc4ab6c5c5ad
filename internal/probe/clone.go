package probe

import "reflect"

// Cloner returns a function that copies a value of the same concrete type as v,
// or nil if that type has no Clone method that returns it. A Clone that is only
// inherited returns the embedded type, and so does not count. No interface can
// ask this, since the method's type differs from one system to the next.
func Cloner[T any](v T) func(T) T {
	method, ok := reflect.TypeOf(v).MethodByName("Clone")
	if !ok || method.Type.NumIn() != 1 || method.Type.NumOut() != 1 {
		return nil
	}
	clone := func(v T) T {
		copied, _ := reflect.TypeAssert[T](method.Func.Call([]reflect.Value{reflect.ValueOf(v)})[0])
		return copied
	}
	// A Clone that returns an interface shows its type only when it is called.
	if out := method.Type.Out(0); out != reflect.TypeOf(v) && (out.Kind() != reflect.Interface || reflect.TypeOf(clone(v)) != reflect.TypeOf(v)) {
		return nil
	}
	return clone
}
