VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX  ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
ROLE    ?= soldier
BENCH   ?= .
SEED    ?= 1
LDFLAGS := -s -w -X github.com/fieldgate/fieldgate/firmware/node.version=$(VERSION)
# Building, testing and linting share these tags, so that each package is compiled once.
TAGS    := netgo,osusergo
# The packages that have benchmarks.
BENCHED = $(sort $(dir $(shell grep -rl --include='*_test.go' '^func Benchmark' ./drivers ./firmware ./stack ./tools)))
# Checks the packages $2 as system $1 builds them. There, some code is unused and some calls always fail.
LINT_FOR  = GOOS=$1 go vet $2 && staticcheck=$$(go tool -n staticcheck) && GOOS=$1 $$staticcheck -checks inherit,-U1000,-SA4023 $2

.DEFAULT_GOAL := build
.PHONY: build run test lint lint-laptops bench fuzz install clean help

build: ## bin/fieldgate and bin/fieldctl, for this machine
	@command -v go >/dev/null || { echo "Go is missing: install it from https://go.dev/dl" >&2; exit 1; }
	go build -tags $(TAGS) -ldflags '$(LDFLAGS)' -o bin/ ./firmware/fieldgate ./tools/fieldctl

run: build ## gateways on loopback; FOR=20s ends it, ROLE=soldier|antenna|range picks the job
	@bin/fieldctl demo --role $(ROLE) $(if $(FOR),--for $(FOR))

test: build ## every test that needs no root and no emulator; SEED=0 gives the property tests new seeds
	FIELDGATE_BIN=$(CURDIR)/bin RAPID_SEED=$(SEED) go test -tags $(TAGS) -count=1 ./...

lint: ## gofmt, go vet and staticcheck, on tests too
	@files=$$(gofmt -l boards drivers firmware stack tools); test -z "$$files" || { echo "run gofmt -w on: $$files" >&2; exit 1; }
	go vet -tags $(TAGS),board,dist,soak ./...
	go tool staticcheck -tags $(TAGS),board,dist,soak ./...
	if pkg-config --exists libusb-1.0; then go vet -tags $(TAGS),libusb ./drivers/usb && go tool staticcheck -tags $(TAGS),libusb ./drivers/usb; fi

lint-laptops: ## go vet and staticcheck on what only Windows and macOS build
	$(call LINT_FOR,windows,./drivers/... ./firmware/... ./tools/fieldctl ./tools/internal/...)
	$(call LINT_FOR,darwin,./drivers/udp ./tools/internal/usbserial)

bench: build ## every benchmark beside its baseline; BENCH=regexp picks some
	FIELDGATE_BIN=$(CURDIR)/bin go test -tags $(TAGS) -p 1 -run '^$$' -bench '$(BENCH)' -timeout 60m $(BENCHED)

fuzz: ## each fuzz target in turn, for FOR (default 30s)
	@grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' drivers firmware stack tools | while IFS=': ' read -r file _ target; do \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(or $(FOR),30s) -fuzzminimizetime 1s "./$$(dirname "$$file")" || exit 1; done

install: build ## copy both programs to PREFIX/bin
	install -d $(DESTDIR)$(PREFIX)/bin
	install bin/fieldgate bin/fieldctl $(DESTDIR)$(PREFIX)/bin

clean: ## remove what was built
	rm -rf bin dist

help: ## list these targets
	@grep -hE '^[a-z-]+:.* ## ' $(MAKEFILE_LIST) | sed -E 's/:.* ## /\t/' | expand -t 13

include $(wildcard boards/*.mk tools/*.mk)
