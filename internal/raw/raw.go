// Package raw views memory as another type, without copying it. No type given to it may hold pointers.
package raw

import "unsafe"

// Size is the bytes that one value takes.
func Size[T any]() int {
	var value T
	return int(unsafe.Sizeof(value))
}

// Bytes is the memory of a slice.
func Bytes[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*Size[T]())
}

// Of is the memory of one value.
func Of[T any](value *T) []byte { return Bytes(unsafe.Slice(value, 1)) }

// String is data as a string, which must not be kept.
func String(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }
