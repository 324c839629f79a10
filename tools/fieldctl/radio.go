package main

import (
	"fmt"
	"strings"

	"github.com/fieldgate/fieldgate/firmware/control"
	"github.com/fieldgate/fieldgate/firmware/service/radio"
	"github.com/fieldgate/fieldgate/tools/internal/display"
)

func init() { register("radio", "Look into the radio's connection.", &radioCmd{}) }

type radioCmd struct {
	USB radioUSBCmd `cmd:"" name:"usb" help:"List the node's USB devices; with --json, their descriptors."`
}

type radioUSBCmd struct{}

func (radioUSBCmd) Run(a *app) error {
	result, err := call[radio.USBResult](a, "radio.usb", control.None{})
	if err != nil {
		return err
	}
	if a.JSON {
		return printJSON(a, result)
	}
	rows := [][]string{{"PORT", "VENDOR", "PRODUCT", "SERIAL", "NAME", "ETHERNET (CONFIGURATION)"}}
	for _, d := range result.Devices {
		var functions []string
		for _, f := range d.Functions() {
			functions = append(functions, fmt.Sprintf("%s (%d)", f.Class, f.Config))
		}
		name := strings.TrimSpace(d.Manufacturer + " " + d.Name)
		rows = append(rows, []string{d.Port, d.Vendor.String(), d.Product.String(), d.Serial, name, strings.Join(functions, ", ")})
	}
	return display.Table(a.out, rows)
}
