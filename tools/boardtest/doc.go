// Package boardtest boots the images in QEMU. Its tests have the build tag "board", and
// `make test-board` runs them.
package boardtest
