CARGO ?= cargo
CARGO_TARGET_DIR ?= target

.PHONY: all test header figures compare simulate

include ffi/install/rules.mk

# The Rust tests, then the C examples and tests.
test:
	$(CARGO) test --all-features
	$(MAKE) -C c-examples run
	$(MAKE) -C ffi test

# Regenerates include/shardweave.h.
header:
	SHARDWEAVE_WRITE_HEADER=1 $(CARGO) test --package shardweave-ffi --test header

# Regenerates the manual's tables of speeds, and the charts, from benches/results.
figures:
	SHARDWEAVE_WRITE_FIGURES=1 $(CARGO) test --package shardweave-manual --test figures

# Speed beside other libraries; docs/performance.md says what it needs.
compare:
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal --package shardweave-benches \
		--features shardweave-benches/peers --lib --bin compare
	"$(CARGO_TARGET_DIR)/release/compare" $(ARGS)

# The seeded simulations of docs/circ.md and docs/cd.md; it redraws the chart.
simulate:
	$(CARGO) run --release --package shardweave-benches --bin simulate -- docs/circ.svg
