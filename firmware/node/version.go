package node

// version is set by the Makefile, with the linker's -X flag.
var version = "dev"

// Version returns the version of this build.
func Version() string { return version }
