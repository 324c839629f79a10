// Package serial opens a Linux serial port for raw bytes: 8 bits, no parity, no flow control.
package serial
