# The release, and the tests of the whole. The root Makefile includes this file.

IMAGES := $(patsubst boards/%/board.toml,%,$(wildcard boards/*/board.toml))

.PHONY: dist test-dist soak soak-net

dist: build firmware ## the whole release in dist/: binaries, images, Debian packages, completions, notices, checksums
	for board in $(IMAGES); do $(MKBOARD) image $$board || exit 1; done
	go run ./tools/mkdist '$(VERSION)'

test-dist: ## after make dist: run the demo from the package and from a fresh clone
	go test -tags dist -count=1 -v ./tools/e2e/dist

soak: soak-net soak-board ## both long tests

soak-net: build ## every service on a bad network for 20 minutes, or FOR
	FIELDGATE_BIN=$(CURDIR)/bin go test -tags soak -count=1 -timeout 0 -v ./tools/e2e/soak -for $(or $(FOR),20m) -seed $(SEED)
