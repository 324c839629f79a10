# Firmware, images and the tests that boot them. The root Makefile includes this file.
#   LIBUSB=DIR  link with the libusb source in DIR instead of Debian's
#   REFRESH=1   fetch Debian's newest packages instead of using the cached ones

BOARD_PACKAGES := gcc-arm-linux-gnueabihf libc6-dev-armhf-cross gcc-aarch64-linux-gnu libc6-dev-arm64-cross \
	pkg-config bzip2 xz-utils mtools e2fsprogs debian-archive-keyring qemu-system-arm qemu-user
MKBOARD = go run ./tools/mkboard $(if $(VERSION),-version '$(VERSION)') $(if $(LIBUSB),-libusb '$(LIBUSB)') $(if $(REFRESH),-refresh)
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: deps firmware image sources test-board

deps: ## install the Debian packages that firmware, image and test-board need
	$(AS_ROOT) apt-get update
	$(AS_ROOT) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(BOARD_PACKAGES)

firmware: ## build the static ARMv7 and ARM64 binaries in dist/, and check their size
	$(MKBOARD) firmware

image: ## build dist/fieldgate-BOARD.img; BOARD is nanopi-neo, beaglebone-black or qemu-virt
	$(MKBOARD) image '$(BOARD)'

sources: ## fetch the source of the GPL and LGPL parts of the images into dist/sources
	$(MKBOARD) sources

test-board: ## boot the images in QEMU, and run the stack tests as 32-bit ARM code
	go test -tags board -count=1 -parallel 4 -timeout 60m -v ./tools/boardtest
