// Package exi encodes and decodes Efficient XML Interchange 1.0 (Second Edition).
//
// An [Encoder] turns XML text or events into a stream, and a [Decoder] turns a
// stream into events or XML text. Both work on whole documents in memory, and
// allocate nothing per document once warm. Neither may be used by two goroutines
// at once; a [Grammar] may be shared by any number.
//
// Streams are schema-less unless [Options] name a Grammar, which [Compile] builds
// from schemas that package xsd has read. Both ends need the same grammar, and
// [Grammar.Fingerprint] tells whether they have it.
//
// A value that the schema types comes back with the same value, but perhaps
// another spelling: +05.10 as 5.1. Prefixes, comments and white space between
// elements are dropped. [Preserve] keeps any of these.
//
// Self-contained elements, datatype representation maps and the EXI Profile are
// refused with [errors.ErrUnsupported].
package exi
