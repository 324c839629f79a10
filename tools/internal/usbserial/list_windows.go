package usbserial

import "go.bug.st/serial/enumerator"

// List returns the ports.
func List() (ports []Port, _ error) {
	all, err := enumerator.GetDetailedPortsList()
	for _, p := range all {
		if p.IsUSB {
			ports = append(ports, newPort(p.Name, p.VID, p.PID, p.SerialNumber))
		}
	}
	return ports, err
}
