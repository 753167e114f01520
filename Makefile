# Each target sets up what it needs, in .venv/ and build/. It takes Python 3.10 or later, Rust and make.

PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip --quiet
OLD_PGMPY := 0.1.26 1.0.0
RUST := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*.rs')

export PYO3_PYTHON := $(BIN)/python

.PHONY: demo test test-rust test-python test-old-pgmpy test-bnlearn test-spark browser lint format \
    bench bench-speed bench-accuracy bench-ablation bench-kernels check-install check-crate pictures clean

demo: $(VENV)/.package
	@echo "The arrows of the well-known Asia network, which ships with pgmpy:"
	@$(BIN)/compelled label --counts "$$($(BIN)/python -c 'import importlib.metadata as m; \
	    print(m.distribution("pgmpy").locate_file("pgmpy/utils/example_models/asia.bif.gz"))')"
	@echo; echo "Next, try: $(VENV)/bin/compelled label examples/lawn.bif"

test: lint test-rust test-old-pgmpy test-bnlearn test-python

test-rust:
	cargo test --locked
	cargo run --locked --quiet --profile test --example classes

test-python: $(VENV)/.test browser
	$(BIN)/python -m pytest -n auto --dist loadgroup

# The report's tests drive Chromium. Without one they are skipped, unless REQUIRE_BROWSER is set.
browser:
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
	    || { [ "$$(id -u)" = 0 ] && command -v apt-get && apt-get -qq update \
	        && apt-get -qq install --no-install-recommends chromium fonts-dejavu-core; } \
	    || echo "There is no Chromium, so the report's browser tests will be skipped."

test-old-pgmpy: $(VENV)/.test $(OLD_PGMPY:%=build/pgmpy-%)
	for version in $(OLD_PGMPY); do \
	    PYTHONPATH=build/pgmpy-$$version:tests/placeholders $(BIN)/python -m pytest -m every_pgmpy || exit; \
	done

test-bnlearn: $(VENV)/.test build/bnlearn
	PYTHONPATH=build/bnlearn $(BIN)/python -c 'import bnlearn'
	PYTHONPATH=build/bnlearn $(BIN)/python -m pytest -m bnlearn tests/graphs

# Not a part of `make test`, since it needs Java and a large download.
test-spark:
	@"$${JAVA_HOME:+$$JAVA_HOME/bin/}java" -version 2>/dev/null \
	    || { echo "Spark needs Java 17 or later, and there is none. Install it, or set JAVA_HOME."; exit 1; }
	$(MAKE) $(VENV)/.test build/pyspark
	PYTHONPATH=$(abspath build/pyspark) $(BIN)/python -c 'import pyspark'
	PYTHONPATH=$(abspath build/pyspark) $(BIN)/python -m pytest -m spark tests/frames

lint: $(VENV)/.test $(VENV)/.lint
	cargo fmt --version && cargo clippy --version || rustup component add rustfmt clippy
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml compelled._core

format: $(VENV)/.lint
	cargo fmt --all
	$(BIN)/ruff format

bench: bench-speed $(if $(ONLY),,bench-accuracy)

bench-accuracy: $(VENV)/.test $(VENV)/.bench
	mkdir -p build
	$(BIN)/python benches/accuracy.py --json build/calibration.json
	$(BIN)/python benches/directions.py

bench-ablation: $(VENV)/.test $(VENV)/.bench
	$(BIN)/python benches/ablation.py

# `make bench ONLY=munin` runs the jobs that match a pattern.
bench-speed: $(VENV)/.test $(VENV)/.bench
	mkdir -p build
	$(BIN)/python benches/run.py --json build/bench.json "$(ONLY)"

# The core's hot loops alone, each beside its last run.
bench-kernels:
	cargo bench --locked -p compelled-kernels -- "$(ONLY)"

# The charts need a whole `make bench` first.
pictures: $(VENV)/.test $(VENV)/.bench
	$(BIN)/compelled label examples/lawn.bif --counts --draw docs/lawn.svg
	$(BIN)/python benches/chart.py speed build/bench.json docs/speed.svg
	$(BIN)/python benches/chart.py calibration build/calibration.json docs/calibration.svg

check-crate:
	cargo package --locked --allow-dirty -p compelled-core

check-install: $(VENV)/.release check-crate
	$(BIN)/python tests/check_install.py

clean:
	rm -rf $(VENV) build dist target python/compelled/*.so

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install 'pip>=25.1'
	touch $@

$(VENV)/.package: $(VENV)/.pip pyproject.toml $(RUST)
	@echo "Building compelled. The first time takes a few minutes."
	$(PIP) install --editable '.[draw,tables]'
	touch $@

$(addprefix $(VENV)/.,test lint bench release): $(VENV)/.%: $(VENV)/.package
	$(PIP) install --group $*
	touch $@

# Without its dependencies, since these releases would bring gigabytes of PyTorch.
build/pgmpy-%: | $(VENV)/.pip
	$(PIP) install --no-deps --target $@ pgmpy==$*

build/bnlearn: | $(VENV)/.pip
	$(PIP) install --no-deps --target $@ --group bnlearn

build/pyspark: | $(VENV)/.pip
	$(PIP) install --target $@ --group spark
