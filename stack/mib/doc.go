// Package mib reads and writes the MIB Broadcast Stream, version 1.0: typed
// data elements, and the Device Data Record that carries monitor points.
//
// [Record.Decode] and [Element.Decode] check every byte once. A [Cursor] then
// reads or skips the elements in place and cannot fail. A [Builder] appends
// elements to the caller's buffer and refuses whatever Decode would refuse.
// None of them allocates, on good input or bad.
package mib
