# Firmware, images and the tests that boot them. The root Makefile includes this file.
#   LIBUSB=DIR  link with the libusb source in DIR instead of Debian's
#   REFRESH=1   fetch Debian's newest packages instead of using the cached ones

BOARD_PACKAGES := gcc-arm-linux-gnueabihf libc6-dev-armhf-cross gcc-aarch64-linux-gnu libc6-dev-arm64-cross \
	pkg-config bzip2 xz-utils zstd zip mtools e2fsprogs debian-archive-keyring qemu-system-arm qemu-user
MKBOARD = go run ./tools/mkboard $(if $(VERSION),-version '$(VERSION)') $(if $(LIBUSB),-libusb '$(LIBUSB)') $(if $(REFRESH),-refresh)
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: deps firmware image bundle sources test-board bench-arm soak-board

deps: ## install the Debian packages that firmware, image and test-board need
	$(AS_ROOT) apt-get update
	$(AS_ROOT) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(BOARD_PACKAGES)

firmware: ## build the static ARMv7 and ARM64 binaries in dist/, and check their size
	$(MKBOARD) firmware

image: ## build dist/fieldgate-BOARD.img; BOARD is nanopi-neo, beaglebone-black or qemu-virt
	$(MKBOARD) image '$(BOARD)'

bundle: ## build the update dist/fieldgate-BOARD.bundle, signed with the private key in the file KEY
	$(MKBOARD) bundle '$(BOARD)' '$(KEY)'

sources: ## fetch the source of the GPL and LGPL parts of the images into dist/sources
	$(MKBOARD) sources

test-board: ## boot the images in QEMU, and run the stack tests as 32-bit ARM code; ALL=1 adds the long tests
	go test $(if $(ALL),,-short) -tags $(TAGS),board -count=1 -parallel 4 -timeout 60m -v ./tools/boardtest

bench-arm: ## the benchmarks of stack/ as the firmware's ARMv7 code, in QEMU; BENCH=regexp picks some
	$(MKBOARD) bench '$(BENCH)'

soak-board: ## cut the power 100 times in QEMU, half in config writes and half in updates; SEED picks the moments
	FIELDGATE_CUTS=50 FIELDGATE_SEED=$(or $(SEED),1) go test -tags board -count=1 -parallel 4 -timeout 6h -v -run 'PowerCuts' ./tools/boardtest
