GOLANGCI_LINT ?= golangci-lint

.PHONY: build test test-long test-portable test-dist lint generate bench dist clean

build:
	go build -o ebit ./cmd/ebit

test:
	go test ./...

# The same tests, with the larger sizes that take minutes.
test-long:
	EBIT_LONG=1 go test -timeout 60m ./...

# The same seeds must give the same results without AVX2 and on arm64. Needs qemu-user-static.
test-portable:
	.ci/portable

# The main job from an archive and after go install, and the README's example from another module.
test-dist: dist
	.ci/installed

lint:
	$(GOLANGCI_LINT) run ./...
	cd tableau/bitvec/asmgen && $(GOLANGCI_LINT) run ./...

generate:
	go generate ./...

# Set STIM to a Stim binary for the comparisons with it.
bench:
	go test ./bench -run '^$$' -bench . -timeout 60m

dist:
	.ci/dist

clean:
	rm -rf ebit dist
